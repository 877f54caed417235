// With the bound at c, let w = (x - c)/(mean - c) = 1 + k z for the standardised z. Both methods
// solve R = ln a - digamma(a) + mean(ln w) = 0 for a gamma shape a that depends on c. The bound
// often lies very near the data, so the unknown is its depth u = -ln(w of the nearest value), which
// is 0 for the normal distribution.
#include "estimators/pearson_bound.hpp"

#include "math/digamma.hpp"
#include "math/remainders.hpp"

namespace floodlab::core {
namespace {

// The bounds below the data for sign +1, and above them for -1. z is reflected to match.
class Side {
 public:
  Side(const Sample& sample, Real sd, Real sign)
      : mean_(sample.moments().centre),
        nearest_(where(sign > 0.0, sample.smallest(), sample.largest())),
        per_sd_(sign / sd),
        reach_((mean_ - nearest_) * per_sd_),
        sample_(&sample) {}

  Real reach() const { return reach_; }  // -z of the nearest value
  Real k(Real depth) const { return -expm1(-depth) / reach_; }

  // The function x -> w.
  auto ratio(Real depth) const {
    return [rate = k(depth) * per_sd_, least = exp(-depth), nearest = nearest_](Real x) {
      return fma(rate, x - nearest, least);
    };
  }
  Real mean_log_ratio(Real depth) const {
    return sample_->sum_of_logs(ratio(depth)) / sample_->kept();
  }

  // The means of term(z, w).
  template <class Term>
  auto means(Real depth, Term term) const {
    const auto w = ratio(depth);
    auto totals =
        sample_->sum([&](Real x, Real /*rank*/) { return term((x - mean_) * per_sd_, w(x)); });
    for (Real& total : totals) total /= sample_->kept();
    return totals;
  }

 private:
  Real mean_, nearest_, per_sd_, reach_;
  const Sample* sample_;
};

struct Node {
  Real depth;
  Real residual;  // R/k^3, which rises through zero at a maximum of the likelihood
  Real slope;     // its derivative in the depth
  Real excess;    // mean(1/w) - 1, which is 1/(a - 1)

  Point point() const { return {.x = depth, .f = residual}; }
};

// The likelihood equations of the scale and the bound give a (Rao, 1986).
class LikelihoodEquation {
 public:
  LikelihoodEquation(const Sample& sample, Real sign, Real kurtosis)
      : side_(sample, sample.moments().spread, sign),
        at_zero_(sample.moments().skew * (-sign / 6.0)),
        rate_at_zero_(fma(0.25, kurtosis, -5.0 / 12)) {}

  const Side& side() const { return side_; }

  Node near_normal(Real depth) const {
    const Real k = side_.k(depth);
    return {.depth = depth,
            .residual = fma(rate_at_zero_, k, at_zero_),
            .slope = rate_at_zero_ / side_.reach(),
            .excess = k * k};
  }

  Node operator()(Real depth) const {
    const Real k = side_.k(depth);
    const auto [drift, excess, squares] = side_.means(depth, [&](Real z, Real w) {
      const Real t = k * z;
      const Real q = t / w;
      return Vector<3>{t, t * q, q * q};
    });
    const Real logs = side_.mean_log_ratio(depth) - drift;  // the drift is the mean's rounding
    const Real s = excess / (1.0 + excess);
    const Local error = stirling_error(s);
    const Real r = fma(s, fma(s, error.slope, 0.5), logs);
    const Real by_s = fma(s, fma(s, error.curvature, 2.0 * error.slope), 0.5);
    const Real by_log_k = by_s * (excess + squares) / square(1.0 + excess) - excess;
    const Real per_cube = 1.0 / (k * k * k);
    // Where R is lost in rounding, its series is near enough for Newton's method to finish.
    const Mask shallow = depth < 1e-3;
    const Node series = near_normal(depth);
    return {.depth = depth,
            .residual = where(shallow, series.residual, r * per_cube),
            .slope = where(shallow, series.slope, (by_log_k - 3.0 * r) * per_cube / expm1(depth)),
            .excess = where(shallow, series.excess, excess)};
  }

 private:
  Side side_;
  Real at_zero_, rate_at_zero_;
};

// Whether the residual turns between two nodes of one sign, steeply enough to have touched zero.
Mask may_hide_roots(const Node& a, const Node& b) {
  const Real span = 1.5 * (b.depth - a.depth);
  return (a.residual * b.residual >= 0.0) & (a.residual * fma(span, a.slope, a.residual) <= 0.0) &
         (b.residual * fma(-span, b.slope, b.residual) < 0.0);
}

// The depths on either side of a maximum.
struct Bracket {
  Point low;
  Point high;
  Real sign;
  Mask found;
};

Bracket bracket_between(const LikelihoodEquation& equation, double sign, const Node& a,
                        const Node& b, Mask active) {
  Point low = a.point();
  Point high = b.point();
  const Mask hidden = active & may_hide_roots(a, b);
  if (any(hidden)) {
    const Real depth =
        root_between([&](Real u) { return equation(u).slope; }, {.x = a.depth, .f = a.slope},
                     {.x = b.depth, .f = b.slope}, hidden);
    const Point turn = equation(depth).point();
    low = where(hidden & (b.residual > 0.0), turn, low);
    high = where(hidden & (b.residual < 0.0), turn, high);
  }
  return {
      .low = low, .high = high, .sign = sign, .found = active & (low.f <= 0.0) & (high.f > 0.0)};
}

// The parameters at the root, by Newton's method with bisection as its safeguard.
Vector<3> parameters_within(const Sample& sample, Real kurtosis, Bracket bracket) {
  constexpr int max_steps = 60;
  const LikelihoodEquation equation(sample, bracket.sign, kurtosis);
  auto& [low, high, sign, active] = bracket;
  Real depth = fma(low.f / (low.f - high.f), high.x - low.x, low.x);
  Real excess = nan;
  for (int i = 0; any(active); ++i) {
    const Node node = equation(depth);
    excess = where(active, node.excess, excess);
    low = where(node.residual <= 0.0, node.point(), low);
    high = where(node.residual > 0.0, node.point(), high);
    const Real step = node.residual / node.slope;
    active = active & (min(high.x - low.x, abs(step)) > 1e-9) & Mask(i < max_steps);
    const Mask within = (depth - step > low.x) & (depth - step < high.x) & Mask(i < 10);
    depth = where(active, where(within, depth - step, 0.5 * (low.x + high.x)), depth);
  }
  const Real k = equation.side().k(depth);
  const Real half_skew = sqrt(excess / (1.0 + excess));
  return {sample.moments().centre, sample.moments().spread * where(k > 1e-100, half_skew / k, 1.0),
          2.0 * sign * half_skew};
}

}  // namespace

Mask maxima_over_bound(const Likelihood<3>& likelihood, Mask active,
                       const std::function<void(const Maximum<3>&)>& visit) {
  constexpr int max_nodes = 100;
  const Sample& sample = likelihood.sample();
  const Real kurtosis =
      Side(sample, sample.moments().spread, 1.0).means(0.0, [](Real z, Real /*w*/) {
        return Vector<1>{square(z * z)};
      })[0];
  Mask unresolved(false);
  // Lanes pass their maxima at different nodes, so each waits to be refined with the others.
  Bracket waiting{.low = {nan, nan}, .high = {nan, nan}, .sign = 1.0, .found = Mask(false)};
  const auto refine = [&] {
    const Maximum<3> maximum = climb(likelihood, parameters_within(sample, kurtosis, waiting),
                                     {Mask(true), Mask(true), Mask(true)}, waiting.found,
                                     {.last_variable = {.low = -2.0, .high = 2.0}});
    unresolved = unresolved | (waiting.found & !maximum.found);
    visit(maximum);
    waiting.found = Mask(false);
  };
  for (const double sign : {1.0, -1.0}) {
    const LikelihoodEquation equation(sample, sign, kurtosis);
    const Real least_stride = min(0.4, 0.25 * equation.side().reach());
    Node here = equation.near_normal(0.0);
    Mask walking = active;
    for (int i = 0; i < max_nodes && any(walking); ++i) {
      const Node next = equation(here.depth + max(least_stride, 0.35 * here.depth));
      const Bracket peak = bracket_between(equation, sign, here, next, walking);
      if (any(peak.found & waiting.found)) refine();
      waiting = {.low = where(peak.found, peak.low, waiting.low),
                 .high = where(peak.found, peak.high, waiting.high),
                 .sign = where(peak.found, peak.sign, waiting.sign),
                 .found = peak.found | waiting.found};
      // Once the excess passes n, the nearest value's own logarithm makes R fall for good.
      walking = walking & (next.excess < sample.kept());
      here = next;
    }
  }
  if (any(waiting.found)) refine();
  return unresolved;
}

// The variance gives a = 1/k^2. R/k^2 is then ddof/(2n) at k = 0, and falls to minus infinity as
// the bound meets the data. For ddof = 0 the root k = 0 is divided out.
EntropyRoot pearson_entropy_root(const Sample& sample, Real sd, double ddof, Real sign,
                                 Mask active) {
  constexpr double deepest = 28;  // further on, the skew changes by under 1e-12
  const Side side(sample, sd, sign);
  const auto residual = [&](Real depth) {
    const Real k = side.k(depth);
    const Real difference = digamma_deficit(k * k) - side.means(depth, [&](Real z, Real w) {
      return Vector<1>{z * z * log_remainder(k * z, log(w))};
    })[0];
    return ddof == 0 ? difference / k : difference;
  };
  Point low{.x = 0.0, .f = ddof == 0 ? sign * sample.moments().skew / 3.0 : 0.5 / sample.kept()};
  active = active & (low.f >= 0.0);
  Point high{.x = 0.75, .f = residual(0.75)};
  Mask beyond = active & (high.f > 0.0);
  for (const double depth : {2.0, 6.0, deepest}) {
    if (none(beyond)) break;
    low = where(beyond, high, low);
    high = where(beyond, Point{.x = depth, .f = residual(depth)}, high);
    beyond = beyond & (high.f > 0.0);
  }
  const Real depth = where(beyond, deepest, root_between(residual, low, high, active & !beyond));
  return {.skew = 2.0 * sign * side.k(depth), .gap = side.reach() * sd / expm1(depth)};
}

}  // namespace floodlab::core
