// Sorting without branches. No value may be NaN.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

// Both functions need room for the number of rows rounded up to a multiple of this, and fill the
// spare places with infinity.
inline constexpr std::size_t row_padding = 4;

// Sorts each lane of `count` rows on its own.
void sort_lanes(Real* rows, std::size_t count);

// Sorts the first `count` doubles of `rows` as one sequence.
void sort_flat(std::vector<Real>& rows, std::size_t count);

}  // namespace floodlab::core
