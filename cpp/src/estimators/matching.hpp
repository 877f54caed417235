// Fits (location, scale[, shape]) by equating a sample's Summary with the population's.
#pragma once

#include "estimators/method.hpp"

namespace floodlab::core {

// All values but one tied give |t3| = 1, which no member has, give or take rounding.
inline constexpr double largest_lskew = 1 - 1e-10;

struct Population {
  // The Summary of the member with location 0, scale 1 and this shape.
  std::function<Summary(Real shape)> standard;
  // The shapes at which its first `order` numbers exist. Empty for a family without a shape.
  std::function<Range(double order)> shapes{};
  // The inverse of standard().skew; without it the root is searched for.
  Curve shape_from_skew{};
  bool location_is_lower_bound = false;
};

// The skew gives the shape, the spread the scale, and the centre the location; a fixed parameter
// drops its own equation. A known lower bound instead drops the highest equation that is left.
void match(const Summary& sample, const Population& population, const Parameters& fixed,
           Estimate& estimate);

}  // namespace floodlab::core
