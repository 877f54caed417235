// A RatioPrior as a density of the generalized normal's loc, ln scale and k.
#pragma once

#include "posterior/member.hpp"

namespace floodlab::core::bayes {

struct Ratios {
  Real lcv;
  Real lskew;
  Real log_kernel;    // how far the prior's logarithm lies under its peak
  Real log_jacobian;  // with its constant
};

// With `smooth`, a member whose mean is not positive is made very unlikely, and not impossible.
Ratios ratios_of(const RatioPrior& prior, const Series& series, const Member& member, bool smooth);

}  // namespace floodlab::core::bayes
