// Pivotal limits: percentiles over the parents that would have given the record's estimates. Each
// replicate holds its uniform variates while the kernels move its parent until the estimates match.
#pragma once

#include "engine/designs.hpp"

namespace floodlab {

// `estimates` is [parameter][record], of records that share the design.
Members pivotal_parents(const Design& design, std::span<const double> estimates,
                        const Simulation& simulation, const Execution& execution);

// Each limit has a share `tail` of the parents beyond it.
Ends pivotal_ends(const Design& design, std::span<const double> estimates,
                  std::span<const Target> targets, double tail, const Simulation& simulation,
                  const Execution& execution);

}  // namespace floodlab
