// Normal: F(x) = Phi((x - loc)/scale), on the whole line.
#pragma once

#include "distributions/location_scale.hpp"
#include "math/normal.hpp"
#include "math/single.hpp"

namespace floodlab::core {

struct StandardNormal {
  static constexpr double lowest = -infinity;

  static Real cdf(Real y) { return normal_cdf(y); }
  static Real sf(Real y) { return normal_sf(y); }
  static Real ppf(Real f) { return normal_quantile(f); }
  static Real isf(Real q) { return -normal_quantile(q); }

  static Local log_density(Real y) {
    return {.value = normal_log_density(y), .slope = -y, .curvature = -1.0};
  }
  static single::Slopes rough_slopes(Single y) { return {.slope = -y, .curvature = -1.0F}; }
  static Local log_cdf(Real y) { return mirrored(log_sf(-y)); }
  static Local log_sf(Real y);
};

struct Normal : LocationScale<StandardNormal> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 370},
      ParameterInfo{.name = "scale", .positive = true, .example = 80}};
  static constexpr FamilyInfo info{.name = "normal", .title = "normal", .parameters = parameters};

  static Summary standard_lmoments(Real /*shape*/) {
    return {.centre = 0.0, .spread = std::numbers::inv_sqrtpi, .skew = 0.0};
  }
  static Vector<4> moments(const Parameters& p) { return {p[0], p[1], 0.0, 0.0}; }
  static Vector<5> lmoments(const Parameters& p) {
    const Real l2 = p[1] * std::numbers::inv_sqrtpi;
    return {p[0], l2, 0.0, l2 * (30 / pi * std::atan(std::numbers::sqrt2) - 9), 0.0};
  }
};

}  // namespace floodlab::core
