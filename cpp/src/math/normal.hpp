// The standard normal distribution, with full relative accuracy in both tails.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

inline constexpr double log_root_two_pi = 0.91893853320467274178;

inline Real normal_log_density(Real z) { return fma(-0.5 * z, z, -log_root_two_pi); }

Real normal_sf(Real z);
inline Real normal_cdf(Real z) { return normal_sf(-z); }

// The survival function over the density. It does not underflow; below z = -37 it overflows.
Real mills_ratio(Real z);

// Infinite at 0 and 1. The inverse of normal_sf is its negative.
Real normal_quantile(Real probability);

}  // namespace floodlab::core
