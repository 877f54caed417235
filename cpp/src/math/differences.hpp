// Derivatives that have no closed form.
#pragma once

#include "math/jet.hpp"

namespace floodlab::core {

// From five values at equal steps, with errors of the fourth order.
inline Local central_differences(const Vector<5>& f, Real step) {
  return {.value = f[2],
          .slope = (8.0 * (f[3] - f[1]) - (f[4] - f[0])) / (12.0 * step),
          .curvature = (16.0 * (f[3] + f[1]) - (f[4] + f[0]) - 30.0 * f[2]) / (12.0 * step * step)};
}

}  // namespace floodlab::core
