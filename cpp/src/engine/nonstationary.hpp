// The engine's functions for fits with covariates.
#pragma once

#include "contract/nonstationary.hpp"
#include "engine/engine.hpp"

namespace floodlab {

// Indices into families().
FLOODLAB_API std::span<const std::size_t> nonstationary_families();

// Checks the model, and counts its coefficients, the fixed ones among them.
FLOODLAB_API std::size_t coefficient_count(const NonstationaryModel& model);

// Fits each series and answers the query. No answer depends on the others asked for.
FLOODLAB_API void fit_nonstationary(const OrderedSeries& source, const NonstationaryModel& model,
                                    const NonstationaryQuery& query,
                                    const NonstationaryOutput& output,
                                    const Execution& execution = {});

}  // namespace floodlab
