// The engine's functions for posteriors.
#pragma once

#include "contract/posterior.hpp"
#include "engine/engine.hpp"

namespace floodlab {

FLOODLAB_API std::span<const PosteriorInfo> posterior_families();

// The model, checked, with the default prior added last for a free shape that has none.
FLOODLAB_API PosteriorModel completed(PosteriorModel model);

// Answers the query for each series. Nothing is kept, and no answer depends on the others asked
// for.
FLOODLAB_API void posterior(const Source& source, const PosteriorModel& model,
                            const PosteriorQuery& query, const PosteriorOutput& output,
                            const Execution& execution = {});

}  // namespace floodlab
