// Blocks from strided arrays of any numeric type.
#include <cstring>

#include "kernels/blocks.hpp"
#include "math/sort.hpp"
#include "math/transpose.hpp"

namespace floodlab::core {
namespace {

using Starts = std::array<const char*, lane_count>;

void prefetch([[maybe_unused]] const char* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

// Nothing is assumed about alignment.
template <class T>
double read_one(const char* address) {
  T value;
  std::memcpy(&value, address, sizeof value);
  return static_cast<double>(value);
}

template <class T>
Real read_adjacent(const char* address) {
  Lanes lanes;
  for (std::size_t i = 0; i < lane_count; ++i) lanes[i] = read_one<T>(address + i * sizeof(T));
  return pack(lanes);
}

template <class T>
FLOODLAB_HOT void read_rows(const Starts& starts, std::ptrdiff_t stride, std::span<Real> rows) {
  constexpr auto size = static_cast<std::ptrdiff_t>(sizeof(T));
  constexpr auto lanes = static_cast<std::ptrdiff_t>(lane_count);
  const auto offset = [&](std::size_t row) { return static_cast<std::ptrdiff_t>(row) * stride; };
  const std::ptrdiff_t next_block = lanes * (starts[1] - starts[0]);
  if (stride == size && rows.size() >= lane_count) {
    for (std::size_t row = 0; row < rows.size(); row += lane_count) {
      const std::size_t first = std::min(row, rows.size() - lane_count);  // the last tile overlaps
      Vector<lane_count> tile;
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < lane_count; ++lane) {
        tile[lane] = read_adjacent<T>(starts[lane] + offset(first));
        prefetch(starts[lane] + offset(first) + next_block);
      }
      transpose(tile);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < lane_count; ++i) rows[first + i] = tile[i];
    }
  } else if (std::ranges::adjacent_find(starts, [](auto a, auto b) { return b - a != size; }) ==
             starts.end()) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      rows[row] = read_adjacent<T>(starts[0] + offset(row));
      prefetch(starts[0] + offset(row) + 2 * next_block);
    }
  } else {
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      for (std::size_t row = 0; row < rows.size(); ++row) {
        flat(rows.data())[row * lane_count + lane] = read_one<T>(starts[lane] + offset(row));
      }
    }
  }
}

template <class T>
void read_series(const char* start, std::ptrdiff_t stride, std::span<double> values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = read_one<T>(start + static_cast<std::ptrdiff_t>(i) * stride);
  }
}

template <class... T>
struct Readers {
  static constexpr std::array rows{&read_rows<T>...};
  static constexpr std::array series{&read_series<T>...};
};
// In the order of ValueType.
using Typed = Readers<double, float, std::int64_t, std::int32_t, std::int16_t, std::int8_t,
                      std::uint64_t, std::uint32_t, std::uint16_t, std::uint8_t>;

const char* start_of(const Strided& array, std::span<const std::size_t> shape, std::size_t series) {
  std::ptrdiff_t offset = 0;
  for (std::size_t axis = shape.size() - 1; axis-- > 0;) {
    const std::size_t outer = axis == 0 ? 0 : series / shape[axis];
    offset += static_cast<std::ptrdiff_t>(series - outer * shape[axis]) * array.strides[axis];
    series = outer;
  }
  return static_cast<const char*>(array.data) + offset;
}

// Spare lanes repeat the first series, so that they take no more iterations than it does.
Starts starts_of(const Strided& array, std::span<const std::size_t> shape, const Places& places) {
  Starts starts;
  starts.fill(start_of(array, shape, places.series[0]));
  for (std::size_t lane = 1; lane < places.used; ++lane) {
    starts[lane] = start_of(array, shape, places.series[lane]);
  }
  return starts;
}

// `unseen` years lie below the array's perception threshold.
Sample sample_of(const Real* rows, Layout layout, Real count, Real unseen,
                 const SeriesArray& array) {
  if (std::isnan(array.perception)) return {rows, layout, count, array.censored};
  std::vector<Interval> intervals{{.lower = -infinity, .upper = array.perception, .count = unseen}};
  for (const auto& [lower, upper, years] : array.censored) {
    intervals.push_back({.lower = lower, .upper = upper, .count = years});
  }
  return {rows, layout, count, std::move(intervals)};
}

// Missing values sort to the end. Adding zero makes -0 and 0 one value.
void sort_and_visit(std::vector<Real>& rows, std::size_t length, const SeriesArray& array,
                    const Places& places, const BlockVisitor& visit) {
  Real unseen = 0.0;
  for (Real& row : std::span(rows).first(std::isnan(array.perception) ? 0 : length)) {
    unseen += one_if(row == -infinity);
    row = where(row == -infinity, nan, row);
  }
  Mask gaps(false);
  for (Real& row : std::span(rows).first(length)) {
    row += 0.0;
    gaps = gaps | is_nan(row);
  }
  Real count = static_cast<double>(length);
  for (Real& row : std::span(rows).first(any(gaps) ? length : 0)) {
    count -= one_if(is_nan(row));
    row = where(is_nan(row), infinity, row);
  }
  sort_lanes(rows.data(), length);
  visit(sample_of(rows.data(), Layout::across, count, unseen, array), places);
}

void visit_short_series(const SeriesArray& array, Chunk series, const BlockVisitor& visit) {
  const std::size_t length = array.shape.back();
  std::vector<Real> rows(round_up(length + 1, row_padding));
  for (std::size_t first = series.begin; first < series.end; first += lane_count) {
    const Places places = Places::from(first, series.end);
    read_in_order(array, places, std::span(rows).first(length));
    sort_and_visit(rows, length, array, places, visit);
  }
}

// Returns how many values are present, having moved them to the front.
std::size_t read_present(const SeriesArray& array, std::size_t series, std::span<double> values) {
  Typed::series[static_cast<std::size_t>(array.type)](start_of(array.values, array.shape, series),
                                                      array.values.strides.back(), values);
  const char* mask =
      array.mask.data == nullptr ? nullptr : start_of(array.mask, array.shape, series);
  std::size_t count = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const bool masked =
        mask != nullptr && mask[static_cast<std::ptrdiff_t>(i) * array.mask.strides.back()] != 0;
    const double value = values[i] + 0.0;
    values[count] = value;
    count += static_cast<std::size_t>(!masked && !std::isnan(value));
  }
  return count;
}

// A long row may hold a short series, which must get the result that it would get unpadded.
void visit_long_series(const SeriesArray& array, Chunk series, const BlockVisitor& visit) {
  const std::size_t length = array.shape.back();
  std::vector<Real> line(round_up(length, lane_count * row_padding) / lane_count);
  std::vector<Real> waiting(longest_across, Real(nan));
  Places places;
  std::size_t longest_waiting = 0;
  for (std::size_t index = series.begin; index < series.end; ++index) {
    const std::size_t count = read_present(array, index, {flat(line.data()), length});
    if (count > longest_across) {
      const std::span values(flat(line.data()), std::isnan(array.perception) ? 0 : count);
      const std::size_t unseen =
          std::ranges::remove(values, -std::numeric_limits<double>::infinity()).size();
      sort_flat(line, count - unseen);
      visit(sample_of(line.data(), Layout::along, static_cast<double>(count - unseen),
                      static_cast<double>(unseen), array),
            Places::from(index, index + 1));
    } else {
      for (std::size_t i = 0; i < count; ++i) {
        flat(waiting.data())[i * lane_count + places.used] = flat(line.data())[i];
      }
      places.series[places.used++] = index;
      longest_waiting = std::max(longest_waiting, count);
    }
    if (places.used == lane_count || (places.used > 0 && index + 1 == series.end)) {
      sort_and_visit(waiting, longest_waiting, array, places, visit);
      std::ranges::fill(waiting, Real(nan));
      places.used = longest_waiting = 0;
    }
  }
}

}  // namespace

void read_in_order(const SeriesArray& array, const Places& places, std::span<Real> rows) {
  Typed::rows[static_cast<std::size_t>(array.type)](starts_of(array.values, array.shape, places),
                                                    array.values.strides.back(), rows);
  if (array.mask.data == nullptr) return;
  std::vector<Real> masked(rows.size());
  read_rows<std::uint8_t>(starts_of(array.mask, array.shape, places), array.mask.strides.back(),
                          masked);
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = where(masked[i] == 0.0, rows[i], nan);
}

void for_each_block(const SeriesArray& array, Chunk series, const BlockVisitor& visit) {
  (array.shape.back() <= longest_across ? visit_short_series : visit_long_series)(array, series,
                                                                                  visit);
}

}  // namespace floodlab::core
