// Chebyshev series that stand in for a window's rule at ordinary shapes.
#pragma once

#include "estimators/window/rule.hpp"

namespace floodlab::core {

inline constexpr std::size_t series_terms = 40;

struct WindowTable {
  double origin = 0;  // the rule's
  // Between these shapes the series is rule(k) (1 + k/decay), which removes the nearest pole.
  double low = 0;
  double high = 0;
  std::array<std::array<double, 3>, series_terms> series{};
};

// Each thread remembers those it has made. A reference lasts until its next call of either.
const Rule& rule_for(const Window& window);
const WindowTable& table_for(const Window& window);

}  // namespace floodlab::core
