// The sampling covariance of expected moments (Cohn, Lane and Stedinger, 2001), as in PeakFQ.
// A lane is a set of moments of the natural logarithms; all lanes share the perception ranges.
#pragma once

#include "contract/bulletin17c.hpp"
#include "estimators/bulletin17c/rule.hpp"

namespace floodlab::core {

// PeakFQ's stand-ins for flows of zero and infinity.
inline constexpr double least_flow = 1e-20;
inline constexpr double greatest_flow = 1e20;
// Nearer to zero than this skew, PeakFQ works from the two skews of this size.
inline constexpr double small_skew = 0.06324555;

using Perception = std::span<const CensoredGroup>;

// The covariance of the curve's estimator, were `moments` the truth.
Factor covariance(const bulletin17c::Curve& curve, Summary moments);

// The mean square error of the station skew.
Real skew_mse(const bulletin17c::Curve& curve, const Summary& moments);

// The share of the regional skew's weight that the HWN rule keeps. It is 1 without censoring.
Real hwn_factor(Perception perception, const Summary& moments);

}  // namespace floodlab::core
