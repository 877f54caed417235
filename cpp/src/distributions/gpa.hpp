// Generalized Pareto: F(x) = 1 - (1 - k z)^(1/k), z = (x - loc)/scale, where z >= 0 and k z < 1.
#pragma once

#include "distributions/shaped.hpp"
#include "math/single.hpp"

namespace floodlab::core {

struct StandardExponential {
  static constexpr double lowest = 0;

  static Real cdf(Real y) { return where(y <= 0.0, 0.0, -expm1(-y)); }
  static Real sf(Real y) { return where(y <= 0.0, 1.0, exp(-y)); }
  static Real ppf(Real f) { return -log1p(-f); }
  static Real isf(Real q) { return -log(q); }

  static Local log_density(Real y) {
    return {.value = where(y < 0.0, -infinity, -y), .slope = -1.0, .curvature = 0.0};
  }
  static single::Slopes rough_slopes(Single /*y*/) { return {.slope = -1.0F, .curvature = 0.0F}; }
  static Local log_cdf(Real y) { return log_one_minus_exp(y); }
  static Local log_sf(Real y) {
    return {.value = where(y < 0.0, 0.0, -y), .slope = -one_if(y >= 0.0), .curvature = 0.0};
  }
};

struct Gpa : Shaped<StandardExponential> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 150},
      ParameterInfo{.name = "scale", .positive = true, .example = 200},
      ParameterInfo{.name = "k", .example = 0.1}};
  static constexpr FamilyInfo info{
      .name = "gpa", .title = "generalized Pareto", .parameters = parameters};
  static constexpr bool location_is_lower_bound = true;

  static Summary standard_lmoments(Real k) {
    const Real mean = 1.0 / (1.0 + k);
    return {.centre = mean, .spread = mean / (2.0 + k), .skew = (1.0 - k) / (3.0 + k)};
  }
  static Real shape_from_lskew(Real t3) { return (1.0 - 3.0 * t3) / (1.0 + t3); }

  static Summary standard_moments(Real k) {
    const Real mean = 1.0 / (1.0 + k);
    const Real root = sqrt(fma(k, 2.0, 1.0));
    return {
        .centre = mean, .spread = mean / root, .skew = 2.0 * (1.0 - k) * root / fma(k, 3.0, 1.0)};
  }

  static Vector<4> moments(const Parameters& p) {
    const auto& [loc, scale, k] = p;
    const Summary s = standard_moments(k);
    const Real kurtosis =
        3.0 * (1.0 + 2.0 * k) * (3.0 - k + 2.0 * k * k) / ((1.0 + 3.0 * k) * (1.0 + 4.0 * k));
    return existing_moments({fma(scale, s.centre, loc), scale * s.spread, s.skew, kurtosis - 3.0},
                            -k);
  }

  static Vector<5> lmoments(const Parameters& p) {
    const auto& [loc, scale, k] = p;
    Vector<5> l{loc + scale / (1.0 + k), scale / ((1.0 + k) * (2.0 + k))};
    for (std::size_t i = 2; i < 5; ++i) {
      const auto r = static_cast<double>(i);
      l[i] = l[i - 1] * (r - 1.0 - k) / (r + 1.0 + k);
    }
    return l;
  }
};

}  // namespace floodlab::core
