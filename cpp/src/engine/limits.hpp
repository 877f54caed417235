// The engine's functions for the confidence limits and predictive floods of fitted records.
#pragma once

#include "contract/limits.hpp"
#include "engine/engine.hpp"

namespace floodlab {

// How a record was observed, so that its replicates can be observed alike. Flows beyond `below` and
// `above` were censored. A finite interval's year is observed exactly in the replicates.
FLOODLAB_API std::vector<Stratum> scheme_of(std::span<const KnownYear> years, double below,
                                            double above);

// The method whose limits are calibrated, or failing that the least bad.
FLOODLAB_API IntervalMethod default_interval(const Estimator& estimator,
                                             std::span<const Target> targets);

// Whether pivotal limits and parents need the flows.
FLOODLAB_API bool pivots_need_flows(const FittedRecords& fitted);

// For the chosen records: the pivotal parents, or the bootstrap's estimates.
FLOODLAB_API Members simulate_members(const FittedRecords& fitted,
                                      std::span<const std::size_t> records, IntervalMethod method,
                                      const Simulation& simulation,
                                      const Execution& execution = {});

// One method's limits as it finds them, without findings. `rstar` needs the flows.
FLOODLAB_API Ends find_ends(const FittedRecords& fitted, std::span<const Target> targets,
                            double level, IntervalMethod method, const Simulation& simulation,
                            const Execution& execution = {});

// Where simulated records need shapes that the family lacks, a wider one gives the limits.
FLOODLAB_API Widening widening(const Estimator& estimator, std::span<const Target> targets,
                               std::span<const double> lost);

// Mends or withholds the limits that cannot be right, and adds to the findings. `estimates` is
// [target][record].
FLOODLAB_API void mend_limits(std::span<const double> estimates, std::span<const Target> targets,
                              Ends& ends);

// The four steps above together. It needs the flows.
FLOODLAB_API Ends default_limits(const FittedRecords& fitted, std::span<const Target> targets,
                                 double level, const Simulation& simulation,
                                 const Execution& execution = {});

// The flows whose mean chance of being exceeded is the nominal one. The mean is over the posterior
// under a flat prior for a likelihood method, and otherwise over the pivotal parents. It needs the
// flows.
FLOODLAB_API PredictiveFloods predictive_floods(const FittedRecords& fitted,
                                                std::span<const double> chances,
                                                const Simulation& simulation,
                                                const Execution& execution = {});

}  // namespace floodlab
