// PeakFQ's eight-point rule for the sampling distribution of the mean, variance and skew.
#pragma once

#include "samples/sample.hpp"

namespace floodlab::core {

using Matrix3 = std::array<Vector<3>, 3>;

// The Cholesky factor of the covariance of (variance, mean, skew), in units of the fitted spread.
struct Factor {
  Real vv;
  Real mv, mm;
  Real gv, gm, gg;
  Mask matched;  // else the search for it stalled
};

struct WeightedPoint {
  Summary moments;
  Real weight;
};

// A point of the rule that has this centre and covariance. The three bits of `index` choose between
// two gamma nodes for the variance, and two normal nodes each for the mean and the skew.
inline constexpr std::size_t rule_size = 8;
WeightedPoint rule_point(const Summary& centre, const Factor& factor, Real index);

// The factor whose rule about (0, 1, skew) gives the first three raw moments this covariance.
Factor matching_factor(const Matrix3& raw, Real skew);

}  // namespace floodlab::core
