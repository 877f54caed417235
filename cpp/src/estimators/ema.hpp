// The Expected Moments Algorithm for Pearson III (Cohn, Lane and Baier, 1997), as in PeakFQ.
#pragma once

#include "samples/sample.hpp"

namespace floodlab::core {

inline constexpr double least_skew = -1.41;

// A standardised Pearson III variate Z, given that it lies in an interval.
struct Conditional {
  Real probability;
  Vector<7> moments;  // E[Z^j]

  // E[X], E[X^2] and E[X^3] for X = offset + scale Z.
  Vector<3> raw_moments(Real offset, Real scale) const;
};

// An interval of no probability stands for its end nearer the mean.
Conditional given_interval(Real lower, Real upper, Real skew);

// A skew that counts as so many years of record. Infinitely many fix the skew.
struct OutsideSkew {
  double skew = 0;
  double years = 0;
};

// The fit to natural logarithms with at least three exact values, or two if the skew is fixed.
// It is NaN where the iteration does not converge.
Summary expected_moments(const Sample& logs, const OutsideSkew& outside, Mask active);

// The same, faster, for a sample that every lane holds.
Summary expected_moments_of_one(const Sample& logs, const OutsideSkew& outside);

}  // namespace floodlab::core
