// The size of a request.
#pragma once

#include "contract/data.hpp"

namespace floodlab {

// The memory for the tasks' results, and for sorting one series.
double memory_needed(const Source& source, std::span<const FitTask> tasks);

}  // namespace floodlab
