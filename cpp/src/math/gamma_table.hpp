// Quantiles of the LogGammaVariate from a table, for resampling, which needs millions.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

// Turns standard normal deviates into the variates of this k that have the same probabilities, to
// within about 1e-12.
void log_gamma_from_normal(Real k, std::span<Real> rows);

}  // namespace floodlab::core
