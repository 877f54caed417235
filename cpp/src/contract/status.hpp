// How a fit ended.
#pragma once

#include <cstdint>

namespace floodlab {

// Anything but `ok` comes with NaN parameters.
enum class Status : std::uint8_t {
  ok = 0,
  no_data = 1,
  too_few_values = 2,
  constant = 3,
  infinite_value = 4,
  not_positive = 5,           // a logarithmic family met a flow <= 0
  censoring_unsupported = 6,  // the method cannot use this pattern of censoring
  no_solution = 7,            // the estimating equations have no root
  no_maximum = 8,             // the likelihood has no interior local maximum
  not_converged = 9,
  fixed_excludes_data = 10,  // the fixed parameters make an observation impossible
  overflow = 11,             // the result does not fit in a double
  improper = 12,             // a posterior has no finite integral
  missing_covariate = 13,    // in a year that has a flow
  collinear = 14,            // a covariate is constant, or a combination of others
};

// Bits that qualify a successful fit.
enum class Flag : std::uint8_t {
  excludes_data = 1,      // an observation lies outside the fitted support
  bound_at_data = 2,      // the lower bound was put at the smallest value and has no variance
  several_solutions = 4,  // the method's rule chose among several maxima or roots
  irregular = 8,          // asymptotic likelihood theory does not hold at this shape
  infinite_mean = 16,
  fallback = 32,  // the simpler model that the caller allowed was used
};

}  // namespace floodlab
