#include "samples/sample.hpp"

#include "samples/low_outliers.hpp"

namespace floodlab::core {
namespace {

// floor(n f), where a product a few roundings short of an integer, as 100 * 0.29 is, counts as it.
Real count_from_fraction(Real n, double fraction) { return floor(n * fraction * (1.0 + 1e-14)); }

std::vector<Interval> in_every_lane(std::span<const CensoredGroup> groups) {
  std::vector<Interval> intervals;
  for (const auto& [lower, upper, count] : groups) {
    intervals.push_back({.lower = lower, .upper = upper, .count = count});
  }
  return intervals;
}

}  // namespace

Sample::Sample(const Real* rows, Layout layout, Real count, std::span<const CensoredGroup> groups)
    : Sample(rows, layout, count, in_every_lane(groups)) {}

Sample::Sample(const Real* rows, Layout layout, Real count, std::vector<Interval> intervals)
    : first_(0.0),
      last_(count),
      size_(count),
      below_(0.0),
      above_(0.0),
      intervals_(std::move(intervals)),
      rows_(rows),
      layout_(layout) {
  find_extent();
  for (const Interval& interval : intervals_) {
    size_ += interval.count;
    below_ += where(smallest_ >= interval.upper, interval.count, 0.0);
    above_ += where(largest_ <= interval.lower, interval.count, 0.0);
  }
}

Sample Sample::view() const {
  Sample result;
  result.first_ = first_;
  result.last_ = last_;
  result.size_ = size_;
  result.below_ = below_;
  result.above_ = above_;
  result.smallest_ = smallest_;
  result.largest_ = largest_;
  result.intervals_ = intervals_;
  result.rows_ = rows_;
  result.begin_row_ = begin_row_;
  result.end_row_ = end_row_;
  result.begin_full_ = begin_full_;
  result.full_rows_ = full_rows_;
  result.layout_ = layout_;
  return result;
}

void Sample::find_extent() {
  const bool along = layout_ == Layout::along;
  const auto row_of = [&](std::size_t position) {
    return along ? position / lane_count : position;
  };
  const std::size_t spare = along ? lane_count - 1 : 0;
  begin_row_ = row_of(lowest_count(first_));
  end_row_ = row_of(highest_count(last_) + spare);
  begin_full_ = row_of(highest_count(first_) + spare);
  full_rows_ = std::max(row_of(lowest_count(last_)), begin_full_) - begin_full_;
  if (!along && full_rows_ > 0 && full_rows_ == end_row_ - begin_row_) {
    smallest_ = rows_[begin_row_];
    largest_ = rows_[end_row_ - 1];
    return;
  }
  smallest_ = at(0.0);
  largest_ = at(kept() - 1.0);
}

Real Sample::at(Real rank) const {
  const Mask present = is_exact(rank);
  if (none(present)) return nan;
  const Lanes positions = unpack(where(present, first_ + rank, static_cast<double>(begin_row_)));
  const auto position = [&](std::size_t lane) { return static_cast<std::size_t>(positions[lane]); };
  if (layout_ == Layout::along) return flat(rows_)[position(0)];
  if (all(pack(positions) == positions[0])) return where(present, rows_[position(0)], nan);
  Lanes values;
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    values[lane] = flat(rows_)[position(lane) * lane_count + lane];
  }
  return where(present, pack(values), nan);
}

std::vector<double> Sample::exact_values(std::size_t lane) const {
  const auto first = static_cast<std::size_t>(unpack(first_)[lane]);
  std::vector<double> values(static_cast<std::size_t>(unpack(kept())[lane]));
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = flat(rows_)[layout_ == Layout::along ? first + i : (first + i) * lane_count + lane];
  }
  return values;
}

Sample Sample::hiding(const Censor& censor) const {
  // How many observations in all the cut puts on its side; `sign` is +1 for the upper side.
  const auto hidden = [&](const Cut& cut, Real already, double sign) -> Real {
    const auto beyond = [&](Real flow) {
      return sum(
          [&](Real x, Real /*rank*/) { return Vector<1>{one_if(sign * x > sign * flow)}; })[0];
    };
    switch (cut.kind) {
      case Cut::Kind::threshold:
        return already + beyond(cut.value);
      case Cut::Kind::low_outliers:
        return already + beyond(find_low_outliers(*this).ceiling);
      case Cut::Kind::count:
        return max(already, cut.value);
      case Cut::Kind::fraction:
        return max(already, count_from_fraction(size_, cut.value));
      case Cut::Kind::none:
        break;
    }
    return already;
  };
  Sample result = view();
  result.below_ = min(hidden(censor.lower, below_, -1), size_ - above_);
  result.above_ = min(hidden(censor.upper, above_, 1), size_ - result.below_);
  result.first_ = result.below_;
  result.last_ = size_ - result.above_;
  result.find_extent();

  // A cut by rank censors at the most extreme value kept. Earlier cuts left [lower, upper] here.
  Real ceiling = intervals_.empty() ? Real(-infinity) : intervals_[0].upper;
  Real floor = intervals_.empty() ? Real(infinity) : intervals_[1].lower;
  if (censor.lower.kind == Cut::Kind::threshold) {
    ceiling = max(ceiling, censor.lower.value);
  } else {
    ceiling = where(result.below_ > below_, result.smallest_, ceiling);
  }
  if (censor.upper.kind == Cut::Kind::threshold) {
    floor = min(floor, censor.upper.value);
  } else {
    floor = where(result.above_ > above_, result.largest_, floor);
  }
  result.intervals_ = {{.lower = -infinity, .upper = ceiling, .count = result.below_},
                       {.lower = floor, .upper = infinity, .count = result.above_}};
  return result;
}

Real Sample::highest_floor() const {
  Real result = where(kept() > 0.0, largest_, -infinity);
  for (const Interval& interval : intervals_) {
    result = where(interval.count > 0.0, max(result, interval.lower), result);
  }
  return result;
}

Real Sample::lowest_ceiling() const {
  Real result = where(kept() > 0.0, smallest_, infinity);
  for (const Interval& interval : intervals_) {
    result = where(interval.count > 0.0, min(result, interval.upper), result);
  }
  return result;
}

// The unbiased weights are discrete Legendre polynomials in v = 2 rank - (n - 1). Measuring from
// the smallest value keeps a large datum from costing digits.
FLOODLAB_HOT const Summary& Sample::lmoments() const {
  if (!lmoments_) {
    const Real n = kept();
    const Real last_rank = n - 1.0;
    const Real share = 1.0 / n;
    const auto terms = [&](Real x, Real v) {
      const Real d = (x - smallest_) * share;
      const Real dv = d * v;
      return Vector<3>{d, dv, dv * v};
    };
    Vector<3> sums = filled<3>(0.0);
    if (layout_ == Layout::across && full_rows_ == end_row_ - begin_row_) {
      // The same operations, less the tests of each row.
      Real v = -last_rank;
      for (const Real x : rows()) {
        const auto [d, dv, dvv] = terms(x, v);
        v += 2.0;
        sums = {sums[0] + d, sums[1] + dv, sums[2] + dvv};
      }
    } else {
      sums = sum([&](Real x, Real rank) { return terms(x, (rank + rank) - last_rank); });
    }
    const auto [s0, s1, s2] = sums;
    lmoments_ = Summary{.centre = smallest_ + s0,
                        .spread = s1 / last_rank,
                        .skew = (3.0 * s2 - (n * n - 1.0) * s0) / (2.0 * (n - 2.0) * s1)};
  }
  return *lmoments_;
}

const Summary& Sample::moments() const {
  if (!moments_) {
    const Real mean = lmoments().centre;
    const Real range = largest_ - smallest_;  // the unit, so that cubes cannot overflow
    const Real per_range = 1.0 / range;
    const Real n = kept();
    const auto [s1, s2, s3] = sum([&](Real x, Real /*rank*/) {
      const Real d = (x - mean) * per_range;
      return Vector<3>{d, d * d, d * d * d};
    });
    const Real shift = s1 / n;  // what rounding the mean left over
    const Real variance = s2 / n - shift * shift;
    const Real third = s3 / n - shift * (3.0 * variance + shift * shift);
    const Real deviation = sqrt(variance);
    moments_ = Summary{
        .centre = mean, .spread = range * deviation, .skew = third / (variance * deviation)};
  }
  return *moments_;
}

const Sample& Sample::logs() const {
  if (!logs_) {
    logs_ = std::make_unique<Sample>(mapped([](Real x) { return log(max(x, 0.0)); }));
  }
  return *logs_;
}

}  // namespace floodlab::core
