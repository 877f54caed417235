// Generalized logistic: F(x) = 1/(1 + (1 - k z)^(1/k)), z = (x - loc)/scale, where k z < 1.
#pragma once

#include "distributions/kappa.hpp"
#include "distributions/shaped.hpp"
#include "math/single.hpp"

namespace floodlab::core {

struct StandardLogistic {
  static constexpr double lowest = -infinity;

  static Real cdf(Real y) { return 1.0 / (1.0 + exp(-y)); }
  static Real sf(Real y) { return cdf(-y); }
  static Real ppf(Real f) { return log(f / (1.0 - f)); }
  static Real isf(Real q) { return -ppf(q); }

  static Local log_density(Real y) {
    const Real e = exp(-abs(y));
    const Real larger = 1.0 / (1.0 + e);  // the larger of the two tails
    return {.value = fma(2.0, log(larger), -abs(y)),
            .slope = copysign((1.0 - e) * larger, -y),
            .curvature = -2.0 * e * square(larger)};
  }
  static single::Slopes rough_slopes(Single y) {
    const Single e = single::exp(-y);
    const Single below = 1.0F / (1.0F + e);
    return {.slope = (e - 1.0F) * below, .curvature = -2.0F * (e * below) * below};
  }
  static Local log_cdf(Real y) {
    const Real e = exp(-abs(y));
    const Real larger = 1.0 / (1.0 + e);
    return {.value = min(y, 0.0) - log1p(e),
            .slope = where(y > 0.0, e * larger, larger),
            .curvature = -e * square(larger)};
  }
  static Local log_sf(Real y) { return mirrored(log_cdf(-y)); }
};

// Changing the sign of k reflects it, so each tail has the limits that a GEV's upper one has.
struct Glo : Shaped<StandardLogistic> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 340},
      ParameterInfo{.name = "scale", .positive = true, .example = 70},
      ParameterInfo{.name = "k", .example = -0.15}};
  static constexpr FamilyInfo info{
      .name = "glo", .title = "generalized logistic", .parameters = parameters};

  static Mask has_mean(const Parameters& p) { return abs(p[2]) < 1.0; }
  static Range lmoment_shapes() { return {.low = -1.0, .high = 1.0}; }
  static Mask regular(const Parameters& p) { return abs(p[2]) < 0.5; }
  static Range likelihood_shapes(const Sample& sample) {
    return {.low = lowest_likelihood_shape(sample), .high = highest_likelihood_shape(sample)};
  }

  // l2 = k pi/sin(k pi) = Gamma(1 + k) Gamma(1 - k), and l1 = (1 - l2)/k.
  static Summary standard_lmoments(Real k) {
    const GammaNearOne plus = gamma_near_one(k);
    const GammaNearOne minus = gamma_near_one(-k);
    return {.centre = fma(k * plus.drop, minus.drop, plus.drop - minus.drop),
            .spread = plus.value * minus.value,
            .skew = 0.0 - k};
  }
  static Real shape_from_lskew(Real t3) { return 0.0 - t3; }

  static Vector<4> moments(const Parameters& p) { return Kappa::moments({p[0], p[1], p[2], -1.0}); }
  static Vector<5> lmoments(const Parameters& p) {
    const auto& [loc, scale, k] = p;
    const Summary s = standard_lmoments(k);
    const Real l2 = scale * s.spread;
    return {fma(scale, s.centre, loc), l2, l2 * s.skew, l2 * fma(5.0 * k, k, 1.0) / 6.0,
            l2 * s.skew * fma(7.0 * k, k, 5.0) / 12.0};
  }
};

}  // namespace floodlab::core
