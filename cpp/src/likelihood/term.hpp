// The log-likelihood of one observation, exact or censored.
#pragma once

#include "likelihood/model.hpp"

namespace floodlab::core {

// A flow between two ends, either of which may be infinite. Lanes may differ in which.
struct Observation {
  Real lower;
  Real upper;
  Mask exact{false};  // the flow is `lower`
};

// ln P(lower < flow < upper), for a distribution that gives log_cdf(x), log_sf(x), and for an
// interval log_between(lower, upper).
template <class Flows>
auto log_probability(const Flows& flows, Real lower, Real upper) {
  const Mask open_below = lower == -infinity;
  const Mask open_above = upper == infinity;
  const Mask under = open_below & !open_above;
  if (all(under)) return flows.log_cdf(upper);
  const Mask over = open_above & !open_below;
  const Mask closed = !(open_below | open_above);
  auto result = decltype(flows.log_cdf(upper))::constant(0.0);
  if (any(under)) result = where(under, flows.log_cdf(upper), result);
  if (any(over)) result = where(over, flows.log_sf(lower), result);
  if (any(closed)) result = where(closed, flows.log_between(lower, upper), result);
  return result;
}

// Narrower than this many scales, a difference of probabilities is less accurate than the midpoint
// rule.
inline constexpr double narrow_interval = 1e-4;

// ln(A - B) from ln A and ln B.
template <std::size_t N>
Jet<N> log_difference(const Jet<N>& larger, const Jet<N>& smaller) {
  const Jet<N> gap = larger - smaller;
  return where((smaller.value() == -infinity) | (gap.value() > 1e3), larger,
               larger + compose(log_one_minus_exp(gap.value()), gap));
}

// ln P(lower < flow < upper) from the nearer tail, where the difference keeps its digits.
template <class Flows>
auto log_between_from_tails(const Flows& flows, Real lower, Real upper) {
  auto result = flows.log_cdf(lower);
  const Mask upper_half = result.value() > -ln2;
  if (!all(upper_half)) result = log_difference(flows.log_cdf(upper), result);
  if (any(upper_half)) {
    result = where(upper_half, log_difference(flows.log_sf(lower), flows.log_sf(upper)), result);
  }
  return result;
}

// Adds term(observation) to `total` for each censored observation of the sample.
template <std::size_t N, class Term>
Jet<N> add_censored(Jet<N> total, const Sample& sample, const Term& term) {
  for (const auto& [lower, upper, count] : sample.intervals()) {
    const Mask counted = count > 0.0;
    if (any(counted)) {
      total = where(counted, total + count * term(Observation{lower, upper}), total);
    }
  }
  return total;
}

// Adds the density's factor 1/scale, `count` times.
template <std::size_t N>
Jet<N> divided_by_scale(Jet<N> jet, Real count, Real scale) {
  jet.value() -= count * log(scale);
  jet.d(1) -= count;
  jet.dd(1, 1) += count;
  return jet;
}

// The logarithm of the observation's density or probability. Derivatives are with respect to
// location and scale, both in units of the scale, and the shape.
template <std::size_t N>
Jet<N> term(const Model<N>& model, const Vector<N>& p, const Observation& observation);

}  // namespace floodlab::core
