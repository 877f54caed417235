// A block of sorted, possibly censored, samples: what every estimator reads.
#pragma once

#include "contract/data.hpp"
#include "math/lanes.hpp"

namespace floodlab::core {

enum class Layout : std::uint8_t {
  across,  // each lane is a sample, and row i holds their i-th smallest values
  along,   // one long sample fills the rows, and every lane carries the same result
};

// `count` observations, possibly none, that lie between two flows.
struct Interval {
  Real lower;
  Real upper;
  Real count;
};

// Three numbers that behave as a location, a scale and a shape do.
struct Summary {
  Real centre;
  Real spread;
  Real skew;
};

class Sample {
 public:
  // A view of sorted rows that hold `count` values a sample. `groups` join every sample.
  Sample(const Real* rows, Layout layout, Real count, std::span<const CensoredGroup> groups = {});
  // The same, with intervals whose counts may differ between lanes.
  Sample(const Real* rows, Layout layout, Real count, std::vector<Interval> intervals);

  // A view of the same rows with more hidden. Not for samples with censored groups.
  Sample hiding(const Censor& censor) const;

  // A copy with an increasing function applied to each flow and each finite interval end.
  template <class Function>
  FLOODLAB_HOT Sample mapped(Function function) const {
    Sample result = view();
    result.storage_.assign(rows_, rows_ + end_row_);
    for (Real& row : std::span(result.storage_).subspan(begin_row_)) row = function(row);
    result.rows_ = result.storage_.data();
    for (Interval& interval : result.intervals_) {
      interval.lower = where(is_finite(interval.lower), function(interval.lower), interval.lower);
      interval.upper = where(is_finite(interval.upper), function(interval.upper), interval.upper);
    }
    result.smallest_ = function(smallest_);
    result.largest_ = function(largest_);
    return result;
  }

  // Sums term(x, rank), a Vector, over the exact values. Their ranks count from 0.
  template <class Term>
  FLOODLAB_HOT auto sum(Term term) const {
    return sum_rows([](std::size_t /*first*/, std::size_t /*end*/) {}, end_row_,
                    [&](std::size_t row, Real rank) { return term(value_in(row), rank); });
  }

  // Sums last(a, b) for a = first(x) and b = second(a), in a loop for each. The CPU looks only a
  // few dozen operations ahead, so it overlaps the rows of a short loop but waits on those of a
  // long one.
  template <class First, class Second, class Last>
  FLOODLAB_HOT auto sum_in_steps(First first, Second second, Last last) const {
    constexpr std::size_t run = 64;  // few enough rows for the first cache
    std::array<decltype(first(Real())), run> a;
    std::array<decltype(second(a[0])), run> b;
    const auto prepare = [&](std::size_t begin, std::size_t end) {
      for (std::size_t row = begin; row < end; ++row) a[row % run] = first(value_in(row));
      for (std::size_t row = begin; row < end; ++row) b[row % run] = second(a[row % run]);
    };
    return sum_rows(prepare, run, [&](std::size_t row, Real /*rank*/) {
      return last(a[row % run], b[row % run]);
    });
  }

  // The sum of ln f(x) over the exact values, for f between 1e-38 and 1e38. It takes one logarithm
  // of each product of eight.
  template <class Function>
  FLOODLAB_HOT Real sum_of_logs(Function f) const {
    constexpr std::size_t run = 8;
    Real total = 0.0;
    for (std::size_t begin = begin_row_ / run * run; begin < end_row_; begin += run) {
      Real product = 1.0;
      for (std::size_t row = std::max(begin, begin_row_); row < std::min(begin + run, end_row_);
           ++row) {
        const Real factor = f(rows_[row]);
        product *= is_full(row) ? factor : where(is_exact(rank_in(row)), factor, 1.0);
      }
      total += log(product);
    }
    return layout_ == Layout::along ? Real(xsimd::reduce_add(total)) : total;
  }

  // The rows that hold any exact value, and the lanes in which the i-th of them does.
  std::span<const Real> rows() const { return {rows_ + begin_row_, end_row_ - begin_row_}; }
  Mask exact_in(std::size_t i) const { return is_exact(rank_in(begin_row_ + i)); }
  bool all_exact_in(std::size_t i) const { return is_full(begin_row_ + i); }
  Layout layout() const { return layout_; }

  // The exact value of this rank; NaN if there is none.
  Real at(Real rank) const;
  Real median() const { return at(floor(0.5 * kept())); }    // the upper one of an even count
  std::vector<double> exact_values(std::size_t lane) const;  // in ascending order
  Real smallest() const { return smallest_; }
  Real largest() const { return largest_; }

  Real size() const { return size_; }           // all observations
  Real kept() const { return last_ - first_; }  // the exact ones
  Real below() const { return below_; }         // the censored ones under every exact one
  Real above() const { return above_; }         // and those over every exact one
  Real censored() const { return size_ - kept(); }
  std::span<const Interval> intervals() const { return intervals_; }

  // Some observation is at least `highest_floor`, and some at most `lowest_ceiling`. A support
  // must reach both.
  Real highest_floor() const;
  Real lowest_ceiling() const;

  // Of the exact values, computed once for all the estimators that ask.
  const Summary& lmoments() const;  // l1, l2, l3/l2
  const Summary& moments() const;   // mean, standard deviation and skewness, with divisor n
  const Sample& logs() const;       // natural logarithms

 private:
  friend class LaneCollector;

  Sample() = default;
  Sample view() const;
  void find_extent();

  bool is_full(std::size_t row) const { return row - begin_full_ < full_rows_; }
  Mask is_exact(Real rank) const { return (rank >= 0.0) & (rank < kept()); }
  Real rank_in(std::size_t row) const {
    const auto place = static_cast<double>(row);
    return (layout_ == Layout::along ? lane_numbers() + place * lane_count : Real(place)) - first_;
  }
  // Lanes with no exact value in this row get a harmless one.
  Real value_in(std::size_t row) const {
    return is_full(row) ? rows_[row] : where(is_exact(rank_in(row)), rows_[row], smallest_);
  }

  // Sums terms_of(row, rank) a run of rows at a time, having called prepare(begin, end) for each.
  template <class Prepare, class Terms>
  auto sum_rows(const Prepare& prepare, std::size_t run, const Terms& terms_of) const {
    using Result = decltype(terms_of(0, Real()));
    constexpr std::size_t size = std::tuple_size_v<Result>;
    Result total = filled<size>(0.0);
    const Real stride = layout_ == Layout::along ? double{lane_count} : 1.0;
    Real rank = rank_in(begin_row_);
    for (std::size_t begin = begin_row_; begin < end_row_; begin += run) {
      const std::size_t end = std::min(begin + run, end_row_);
      prepare(begin, end);
      for (std::size_t row = begin; row < end; ++row, rank += stride) {
        Result terms = terms_of(row, rank);
        if (!is_full(row)) [[unlikely]] {
          terms = where(is_exact(rank), terms, filled<size>(0.0));
        }
#pragma GCC unroll 32
        for (std::size_t i = 0; i < size; ++i) total[i] += terms[i];
      }
    }
    if (layout_ == Layout::along) {
      for (Real& partial : total) partial = xsimd::reduce_add(partial);
    }
    return total;
  }

  Real first_, last_;  // the exact values' positions in storage
  Real size_, below_, above_, smallest_, largest_;
  mutable std::optional<Summary> lmoments_, moments_;
  mutable std::unique_ptr<Sample> logs_;
  std::vector<Interval> intervals_;
  std::vector<Real> storage_;
  const Real* rows_ = nullptr;
  std::size_t begin_row_ = 0;
  std::size_t end_row_ = 0;
  std::size_t begin_full_ = 0;  // the rows with an exact value in every lane
  std::size_t full_rows_ = 0;
  Layout layout_ = Layout::across;
};

}  // namespace floodlab::core
