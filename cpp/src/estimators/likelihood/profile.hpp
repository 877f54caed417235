// Finds every local maximum of a likelihood by walking its profile over the shape.
#pragma once

#include "likelihood/censored.hpp"

namespace floodlab::core {

// Walks from `start` to each end of `shapes`, or until the profile falls below `cutoff()`, and
// gives `visit` each maximum. Returns the lanes in which the walk could not start, or saw a maximum
// that it could not reach.
Mask walk_profile(const Likelihood<3>& likelihood, const Vector<3>& start, const Free<3>& free,
                  const Range& shapes, Mask active,
                  const std::function<void(const Maximum<3>&)>& visit,
                  const std::function<Real()>& cutoff);

}  // namespace floodlab::core
