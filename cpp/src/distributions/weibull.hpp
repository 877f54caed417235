// Weibull: F(x) = 1 - exp(-((x - loc)/scale)^shape), for x >= loc. It is the mirror image of a GEV
// with k = 1/shape.
#pragma once

#include "distributions/exponentiated.hpp"
#include "distributions/gev.hpp"

namespace floodlab::core {

// Minus a Gumbel variate, or the logarithm of an exponential one.
struct StandardGumbelOfMinima {
  static constexpr double lowest = -infinity;

  static Real cdf(Real y) { return StandardGumbel::sf(-y); }
  static Real sf(Real y) { return StandardGumbel::cdf(-y); }
  static Real ppf(Real f) { return -StandardGumbel::isf(f); }
  static Real isf(Real q) { return -StandardGumbel::ppf(q); }

  static Local log_density(Real y) { return mirrored(StandardGumbel::log_density(-y)); }
  static single::Slopes rough_slopes(Single y) {
    const auto [slope, curvature] = StandardGumbel::rough_slopes(-y);
    return {.slope = -slope, .curvature = curvature};
  }
  static Local log_cdf(Real y) { return mirrored(StandardGumbel::log_sf(-y)); }
  static Local log_sf(Real y) { return mirrored(StandardGumbel::log_cdf(-y)); }
};

inline ExponentialForm weibull_form(const Vector<3>& p) {
  return {.bound = p[0], .scale = p[1], .spread = 1.0 / p[2]};
}

struct Weibull : Exponentiated<StandardGumbelOfMinima, 3, weibull_form> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 100},
      ParameterInfo{.name = "scale", .positive = true, .example = 300},
      ParameterInfo{.name = "shape", .positive = true, .example = 2.2}};
  static constexpr FamilyInfo info{.name = "weibull", .title = "Weibull", .parameters = parameters};
  static constexpr ParameterSet lmoment_fixable = 0b101;

  // With k = 1/shape the mean lies scale Gamma(1 + k) above the bound, and l2 is 1 - 2^-k of that.
  static Parameters from_lmoments(const Ratios& l, const floodlab::Parameters& fixed) {
    const bool free_bound = std::isnan(fixed[0]);
    const Real height = l.l1 - fixed[0];
    Real shape = fixed[2];
    if (std::isnan(fixed[2])) {
      const Real k = free_bound ? Gev::shape_from_lskew(-l.t3) : log1p(-l.l2 / height) / -ln2;
      shape = where((k > (free_bound ? least_spread : 0)) & (k < infinity), 1.0 / k, nan);
    }
    const Real k = 1.0 / shape;
    const Real rise = free_bound ? -l.l2 / expm1(-ln2 * k) : where(height > 0.0, height, nan);
    return {free_bound ? l.l1 - rise : Real(fixed[0]), rise / gamma_near_one(k).value, shape};
  }

  static Vector<4> moments(const Parameters& p) {
    const auto [mean, sd, skew, kurtosis] = Gev::moments(mirror_image(p));
    return {-mean, sd, -skew, kurtosis};
  }
  static Vector<5> lmoments(const Parameters& p) {
    const Vector<5> l = Gev::lmoments(mirror_image(p));
    return {-l[0], l[1], -l[2], l[3], -l[4]};
  }

 private:
  static Vector<3> mirror_image(const Parameters& p) {
    const auto [loc, scale, k] = weibull_form(p).shaped();
    return {-loc, scale, -k};
  }
};

}  // namespace floodlab::core
