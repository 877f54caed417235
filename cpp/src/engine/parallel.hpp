// The library's only threads.
#pragma once

#include <functional>

#include "contract/kernels.hpp"
#include "engine/engine.hpp"

namespace floodlab {

// Runs `work` on chunks of `size` items that cover [0, count), in any order. The first exception
// stops the work and is thrown again on the calling thread.
void parallel_for(std::size_t count, std::size_t size, const Execution& execution,
                  const std::function<void(Chunk)>& work);

}  // namespace floodlab
