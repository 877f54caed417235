#include "estimators/window/expectations.hpp"

#include "math/special.hpp"

namespace floodlab::core {

template <class Visitor>
void Expectations::for_each_window(Mask lanes, Visitor visit) const {
  while (any(lanes)) {
    const auto lane = static_cast<std::size_t>(std::countr_zero(lanes.mask()));
    const Window window{.kind = windows_.kind,
                        .variate = variate_,
                        .size = unpack(windows_.size)[lane],
                        .below = unpack(windows_.below)[lane],
                        .above = unpack(windows_.above)[lane]};
    const Mask alike = lanes & (windows_.size == window.size) & (windows_.below == window.below) &
                       (windows_.above == window.above);
    visit(alike, window);
    lanes = lanes & !alike;
  }
}

Expectations::Expectations(Variate variate, const Windows& windows, Mask active)
    : windows_(windows),
      per_decay_(1.0 / tail_decay(windows.kind, windows.above)),
      active_(active),
      variate_(variate) {
  series_.fill(filled<3>(0.0));
  for_each_window(active, [&](Mask lanes, const Window& window) {
    const WindowTable& table = table_for(window);
    origin_ = where(lanes, table.origin, origin_);
    interpolated_ = {.low = where(lanes, table.low, interpolated_.low),
                     .high = where(lanes, table.high, interpolated_.high)};
    for (std::size_t j = 0; j < series_terms; ++j) {
      for (std::size_t r = 0; r < 3; ++r) {
        series_[j][r] = where(lanes, table.series[j][r], series_[j][r]);
      }
    }
  });
}

Summary Expectations::operator()(Real k) const {
  // Clenshaw's recurrence.
  const auto& [low, high] = interpolated_;
  const Real x = ((k - low) - (high - k)) / (high - low);
  const Real twice = x + x;
  Vector<3> next = filled<3>(0.0);
  Vector<3> after = next;
  for (std::size_t j = series_terms - 1; j > 0; --j) {
#pragma GCC unroll 3
    for (std::size_t r = 0; r < 3; ++r) {
      const Real current = fma(twice, next[r], series_[j][r] - after[r]);
      after[r] = next[r];
      next[r] = current;
    }
  }
  const Real pole = 1.0 / fma(k, per_decay_, 1.0);
  Vector<3> sums;
  for (std::size_t r = 0; r < 3; ++r) sums[r] = pole * fma(x, next[r], series_[0][r] - after[r]);
  for_each_window(active_ & (abs(x) > 1.0), [&](Mask lanes, const Window& window) {
    sums = where(lanes, rule_for(window)(k), sums);
  });

  // bend(origin + offset) = bend(origin) + exp(-k origin) bend(offset), and only the first
  // statistic sees the constant.
  const Real unit = exp(-k * origin_);
  return {.centre = fma(unit, sums[0], bend(origin_, k)),
          .spread = unit * sums[1],
          .skew = sums[2] / sums[1]};
}

// A large k under left censoring puts the location so far below the flows that they are the
// difference of two huge numbers.
void match_window(const Summary& sample, const Population& population, const Parameters& fixed,
                  Estimate& estimate) {
  constexpr double farthest_location = 1e10;  // in spreads
  match(sample, population, fixed, estimate);
  if (is_set(fixed[0]) || is_set(fixed[1])) return;
  estimate.fail(abs(estimate.parameters[0] - sample.centre) > farthest_location * sample.spread,
                Status::no_solution);
}

}  // namespace floodlab::core
