// Reads or draws series and hands them on, sorted, a block at a time.
#pragma once

#include "contract/kernels.hpp"
#include "samples/sample.hpp"

namespace floodlab::core {

// Which series the first `used` lanes hold, in ascending order.
struct Places {
  std::array<std::size_t, lane_count> series{};
  std::size_t used = 0;

  static Places from(std::size_t first, std::size_t end) {
    Places places{.used = std::min(lane_count, end - first)};
    for (std::size_t lane = 0; lane < lane_count; ++lane) places.series[lane] = first + lane;
    return places;
  }

  void store(Real values, double* by_series) const {
    if (used == lane_count && series.back() - series.front() == lane_count - 1) {
      values.store_unaligned(by_series + series.front());
      return;
    }
    const Lanes lanes = unpack(values);
    for (std::size_t lane = 0; lane < used; ++lane) by_series[series[lane]] = lanes[lane];
  }
};

// Calls `visit` with the sample less what `censor` hides.
template <class Visitor>
void with_hidden(const Sample& observed, const Censor& censor, const Visitor& visit) {
  if (censor == Censor{}) {
    visit(observed);
  } else {
    visit(observed.hiding(censor));
  }
}

// A block's values as they lie in the array, with NaN for those that are masked.
void read_in_order(const SeriesArray& array, const Places& places, std::span<Real> rows);

using BlockVisitor = std::function<void(const Sample&, const Places&)>;

// These two leave out the source's censor.
void for_each_block(const SeriesArray& array, Chunk series, const BlockVisitor& visit);
void for_each_block(const RandomSeries& random, Chunk series, const BlockVisitor& visit);

inline void for_each_block(const Source& source, Chunk series, const BlockVisitor& visit) {
  std::visit(
      [&](const auto& kind) {
        const auto censored = [&](const Sample& whole, const Places& places) {
          visit(whole.hiding(kind.censor), places);
        };
        for_each_block(kind, series, kind.censor == Censor{} ? visit : BlockVisitor(censored));
      },
      source);
}

}  // namespace floodlab::core
