// Fits in which each series has settings of its own.
#pragma once

#include "contract/settings.hpp"
#include "engine/engine.hpp"

namespace floodlab {

// Each series gets the result of `fit` with its own settings, or if one is NaN, Status::no_data.
FLOODLAB_API void fit(const Source& source, const FitTask& task, const SeriesSettings& settings,
                      const Execution& execution = {});

}  // namespace floodlab
