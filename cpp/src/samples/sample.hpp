// A block of sorted, possibly censored, samples: what every estimator reads.
#pragma once

#include "engine/data.hpp"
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
  Sample mapped(Function function) const {
    Sample result = view();
    result.storage_.resize(end_row_);
    for (std::size_t row = begin_row_; row < end_row_; ++row) {
      result.storage_[row] = function(rows_[row]);
    }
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
    using Result = decltype(term(Real(), Real()));
    constexpr std::size_t size = std::tuple_size_v<Result>;
    Result total = filled<size>(0.0);
    const bool along = layout_ == Layout::along;
    const double step = along ? lane_count : 1;
    const Real count = kept();
    Real rank =
        (along ? lane_numbers() : Real(0.0)) + step * static_cast<double>(begin_row_) - first_;
    for (std::size_t row = begin_row_; row < end_row_; ++row, rank += step) {
      const Mask present = (rank >= 0.0) & (rank < count);
      const Result terms = term(where(present, rows_[row], smallest_), rank);
#pragma GCC unroll 32
      for (std::size_t i = 0; i < size; ++i) total[i] += where(present, terms[i], 0.0);
    }
    if (along) {
      for (Real& partial : total) partial = xsimd::reduce_add(partial);
    }
    return total;
  }

  // The exact value of this rank; NaN if there is none.
  Real at(Real rank) const;
  Real median() const { return at(floor(0.5 * kept())); }  // the upper one of an even count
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
  Sample() = default;
  Sample view() const;
  void find_extent();

  Real first_, last_;  // the exact values' positions in storage
  Real size_, below_, above_, smallest_, largest_;
  mutable std::optional<Summary> lmoments_, moments_;
  mutable std::unique_ptr<Sample> logs_;
  std::vector<Interval> intervals_;
  std::vector<Real> storage_;
  const Real* rows_ = nullptr;
  std::size_t begin_row_ = 0;
  std::size_t end_row_ = 0;
  Layout layout_ = Layout::across;
};

}  // namespace floodlab::core
