// Exponential: F(x) = 1 - exp(-(x - loc)/scale), for x >= loc.
#pragma once

#include "distributions/gpa.hpp"
#include "distributions/location_scale.hpp"

namespace floodlab::core {

struct Exponential : LocationScale<StandardExponential> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 200},
      ParameterInfo{.name = "scale", .positive = true, .example = 150}};
  static constexpr FamilyInfo info{
      .name = "exponential", .title = "exponential", .parameters = parameters};
  static constexpr bool location_is_lower_bound = true;

  static Summary standard_lmoments(Real /*shape*/) {
    return {.centre = 1.0, .spread = 0.5, .skew = 1.0 / 3};
  }
  static Vector<4> moments(const Parameters& p) { return {p[0] + p[1], p[1], 2.0, 6.0}; }
  static Vector<5> lmoments(const Parameters& p) { return Gpa::lmoments({p[0], p[1], 0.0}); }
};

}  // namespace floodlab::core
