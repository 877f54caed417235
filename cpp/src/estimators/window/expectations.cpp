#include "estimators/window/expectations.hpp"

#include "math/special.hpp"

namespace floodlab::core {
namespace {

// Shapes up to this size, which is nearly all of them, need far fewer nodes.
constexpr double usual_shape = 1.5;

}  // namespace

Expectations::Rules Expectations::gather(double lowest_shape, double highest_shape) const {
  const Lanes size = unpack(windows_.size);
  const Lanes below = unpack(windows_.below);
  const Lanes above = unpack(windows_.above);
  Rules rules;
  Mask waiting = active_;
  while (any(waiting)) {
    const auto lane = static_cast<std::size_t>(std::countr_zero(waiting.mask()));
    const Mask alike = waiting & (windows_.size == size[lane]) & (windows_.below == below[lane]) &
                       (windows_.above == above[lane]);
    const auto insert = [&](const Rule::Node& from, Node& to) {
      to.offset = where(alike, from.offset, to.offset);
      for (std::size_t r = 0; r < 3; ++r) {
        to.weights[r] = where(alike, from.weights[r], to.weights[r]);
      }
    };
    const Rule& rule = rule_for({.kind = windows_.kind,
                                 .variate = variate_,
                                 .size = size[lane],
                                 .below = below[lane],
                                 .above = above[lane],
                                 .lowest_shape = lowest_shape,
                                 .highest_shape = highest_shape});
    rules.origin = where(alike, rule.origin, rules.origin);
    insert(rule.tail, rules.tail);
    rules.nodes.resize(std::max(rules.nodes.size(), rule.nodes.size()));
    for (std::size_t i = 0; i < rule.nodes.size(); ++i) insert(rule.nodes[i], rules.nodes[i]);
    waiting = waiting & !alike;
  }
  return rules;
}

// bend(origin + offset) = bend(origin) + exp(-k origin) bend(offset), and only the first statistic
// sees the constant.
FLOODLAB_HOT Summary Expectations::integrate(const Rules& rules, Real k) const {
  const Real rate = where(abs(k) < 1e-100, 1e-100, -k);
  Vector<3> sums = filled<3>(0.0);
  for (const Node& node : rules.nodes) {
    const Real growth = expm1(rate * node.offset);
#pragma GCC unroll 3
    for (std::size_t r = 0; r < 3; ++r) sums[r] = fma(node.weights[r], growth, sums[r]);
  }
  const Real decay = tail_decay(windows_.kind, windows_.above);
  const Real tail = (1.0 / decay + bend(rules.tail.offset, k)) / (decay + k);
  for (std::size_t r = 0; r < 3; ++r) sums[r] = fma(rules.tail.weights[r], tail, sums[r] / rate);
  const Real unit = exp(rate * rules.origin);
  return {.centre = fma(unit, sums[0], bend(rules.origin, k)),
          .spread = unit * sums[1],
          .skew = sums[2] / sums[1]};
}

Summary Expectations::operator()(Real k) {
  if (!usual_) usual_ = gather(-usual_shape, usual_shape);
  const Summary usual = integrate(*usual_, k);
  const Mask far = active_ & (abs(k) > usual_shape);
  if (none(far)) return usual;
  if (!wide_) wide_ = gather(lowest_window_shape, highest_window_shape);
  const Summary wide = integrate(*wide_, k);
  return {.centre = where(far, wide.centre, usual.centre),
          .spread = where(far, wide.spread, usual.spread),
          .skew = where(far, wide.skew, usual.skew)};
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
