// The upper incomplete gamma function at orders up to one, zero and negative ones included.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

// exp(t) E_p(t) = exp(t) t^(p - 1) Gamma(1 - p, t), for p >= 0 and t > 0 (DLMF 8.19.1). Unlike
// Gamma(1 - p, t) itself, it stays near 1/(t + p) however large p and t are.
Real scaled_exponential_integral(Real p, Real t);

}  // namespace floodlab::core
