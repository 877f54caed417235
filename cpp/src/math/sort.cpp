#include "math/sort.hpp"

#include <utility>

namespace floodlab::core {
namespace {

constexpr std::size_t largest_unrolled = 64;
constexpr std::size_t rows_per_run = 2048;  // beyond this, merging is cheaper than the network

inline void order(Real& low, Real& high) {
  const Real smaller = min(low, high);
  high = max(low, high);
  low = smaller;
}

// The same. Few of a CPU's units take minima and maxima, so this gives work to the others.
inline void order_by_bits(Real& low, Real& high) {
  const Real smaller = min(low, high);
  high = lane_count == 4 ? low ^ high ^ smaller : max(low, high);
  low = smaller;
}

// Batcher's odd-even merge sort, depth first so that most values stay in registers. Comparators
// that touch a row past `size` are dropped, as if those rows were infinite.
struct Network {
  std::size_t size;
  std::array<std::array<std::uint8_t, 2>, 543> pairs{};  // 543 sort 64 rows
  std::size_t count = 0;

  constexpr explicit Network(std::size_t rows) : size(rows) { sort(0, largest_unrolled); }

  constexpr void compare(std::size_t i, std::size_t j) {
    if (j < size) pairs[count++] = {static_cast<std::uint8_t>(i), static_cast<std::uint8_t>(j)};
  }
  constexpr void merge(std::size_t first, std::size_t span, std::size_t gap) {
    if (2 * gap >= span) {
      compare(first, first + gap);
      return;
    }
    merge(first, span, 2 * gap);
    merge(first + gap, span, 2 * gap);
    for (std::size_t i = first + gap; i + gap < first + span; i += 2 * gap) compare(i, i + gap);
  }
  constexpr void sort(std::size_t first, std::size_t span) {
    if (span < 2) return;
    sort(first, span / 2);
    sort(first + span / 2, span / 2);
    if (first + span / 2 < size) merge(first, span, 1);
  }
};

template <std::size_t Size>
constexpr Network network{Size};

template <std::size_t Size>
FLOODLAB_HOT void sort_unrolled(Real* rows) {
  constexpr std::size_t count = network<Size>.count;
#pragma GCC unroll 543
  for (std::size_t i = 0; i < count; ++i) {
    Real& low = rows[network<Size>.pairs[i][0]];
    Real& high = rows[network<Size>.pairs[i][1]];
    if (i % 2 == 0) {
      order_by_bits(low, high);
    } else {
      order(low, high);
    }
  }
}

template <std::size_t... I>
constexpr auto unrolled_sorts(std::index_sequence<I...> /*sizes*/) {
  return std::array{&sort_unrolled<(I + 1) * row_padding>...};
}

// The remaining stages of the same network, for sorted runs of `largest_unrolled` rows.
void merge_runs(Real* rows, std::size_t count) {
  for (std::size_t run = largest_unrolled; run < count; run *= 2) {
    for (std::size_t first = 0; first + run < count; first += 2 * run) {
      const std::size_t end = std::min(count, first + 2 * run);
      for (std::size_t gap = run; gap > 0; gap /= 2) {
        for (std::size_t start = first + gap % run; start + gap < end; start += 2 * gap) {
          const std::size_t stop = std::min(start + gap, end - gap);
          for (std::size_t i = start; i < stop; ++i) order(rows[i], rows[i + gap]);
        }
      }
    }
  }
}

// Merges two sorted runs from both ends at once, without branches.
class Merge {
 public:
  Merge(std::span<const double> a, std::span<const double> b, double* out)
      : a_front_(a.data()),
        a_back_(a.data() + a.size()),
        b_front_(b.data()),
        b_back_(b.data() + b.size()),
        front_(out),
        back_(out + a.size() + b.size()),
        safe_steps_(std::min(a.size(), b.size())) {}

  // Neither end can exhaust a run in fewer steps.
  std::size_t safe_steps() const { return safe_steps_; }

  void step(std::size_t i) {
    const auto b_first = static_cast<std::size_t>(*b_front_ < *a_front_);
    front_[i] = std::min(*a_front_, *b_front_);
    a_front_ += 1 - b_first;
    b_front_ += b_first;
    const auto a_last = static_cast<std::size_t>(b_back_[-1] < a_back_[-1]);
    *(back_ - 1 - i) = std::max(b_back_[-1], a_back_[-1]);
    a_back_ -= a_last;
    b_back_ -= 1 - a_last;
  }

  void finish(std::size_t steps_taken) {
    for (std::size_t i = steps_taken; i < safe_steps_; ++i) step(i);
    std::merge(a_front_, a_back_, b_front_, b_back_, front_ + safe_steps_);
  }

 private:
  const double* a_front_;
  const double* a_back_;
  const double* b_front_;
  const double* b_back_;
  double* front_;
  double* back_;
  std::size_t safe_steps_;
};

// Each load waits on the comparison before it, so the lower and upper halves take turns: with
// their two ends, that gives the CPU four independent chains.
FLOODLAB_HOT void merge_pair(std::span<const double> a, std::span<const double> b, double* out) {
  const std::size_t a_half = a.size() / 2;
  const auto b_half = static_cast<std::size_t>(std::ranges::lower_bound(b, a[a_half]) - b.begin());
  Merge lower(a.first(a_half), b.first(b_half), out);
  Merge upper(a.subspan(a_half), b.subspan(b_half), out + a_half + b_half);
  const std::size_t steps = std::min(lower.safe_steps(), upper.safe_steps());
  for (std::size_t i = 0; i < steps; ++i) {
    lower.step(i);
    upper.step(i);
  }
  lower.finish(steps);
  upper.finish(steps);
}

}  // namespace

void sort_lanes(Real* rows, std::size_t count) {
  static constexpr auto sorts =
      unrolled_sorts(std::make_index_sequence<largest_unrolled / row_padding>{});
  const std::size_t padded = round_up(count, row_padding);
  std::fill(rows + count, rows + padded, Real(infinity));
  for (std::size_t first = 0; first < padded; first += largest_unrolled) {
    sorts[std::min(largest_unrolled, padded - first) / row_padding - 1](rows + first);
  }
  merge_runs(rows, count);
}

// The network makes a sorted run of each lane of each slab of rows; then runs merge in pairs.
void sort_flat(std::vector<Real>& rows, std::size_t count) {
  const std::size_t row_count = round_up(count, lane_count * row_padding) / lane_count;
  std::fill(flat(rows.data()) + count, flat(rows.data() + row_count), infinity);
  std::vector<Real> spare(rows.size());
  std::vector<std::size_t> starts{0};
  for (std::size_t first = 0; first < row_count; first += rows_per_run) {
    const std::size_t run = std::min(rows_per_run, row_count - first);
    sort_lanes(rows.data() + first, run);
    const double* slab = flat(rows.data() + first);
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      double* out = flat(spare.data()) + starts.back();
      for (std::size_t i = 0; i < run; ++i) out[i] = slab[i * lane_count + lane];
      starts.push_back(starts.back() + run);
    }
  }
  rows.swap(spare);
  const std::size_t runs = starts.size() - 1;
  for (std::size_t width = 1; width < runs; width *= 2) {
    const double* in = flat(rows.data());
    for (std::size_t i = 0; i < runs; i += 2 * width) {
      const double* middle = in + starts[std::min(runs, i + width)];
      const double* end = in + starts[std::min(runs, i + 2 * width)];
      merge_pair({in + starts[i], middle}, {middle, end}, flat(spare.data()) + starts[i]);
    }
    rows.swap(spare);
  }
}

}  // namespace floodlab::core
