#include "estimators/ema.hpp"

#include "estimators/pearson.hpp"
#include "math/broyden.hpp"
#include "math/newton.hpp"

namespace floodlab::core {
namespace {

constexpr int max_steps = 20000;
constexpr int undamped_steps = 1000;
constexpr double tolerance = 1e-12;
constexpr double loose_tolerance = 1e-9;  // for steps that rounding keeps from shrinking

// The years that are not exact. If `pooled`, the lanes hold different intervals of one sample.
struct Censored {
  std::span<const Interval> intervals;
  bool pooled;

  // The sums of the first three powers of their distance from the fit's mean, expected under it.
  Vector<3> sums(const Summary& fit, Real datum, Mask active) const {
    Vector<3> total = filled<3>(0.0);
    for (const auto& [lower, upper, count] : intervals) {
      const Mask present = active & (count > 0.0);
      if (none(present)) continue;
      // The other lanes get the cheapest of intervals.
      const auto standard = [&](Real x, Real otherwise) {
        return where(present, (x - datum - fit.centre) / fit.spread, otherwise);
      };
      const Vector<3> powers = given_interval(standard(lower, -infinity), standard(upper, 0.0),
                                              where(present, fit.skew, 0.0))
                                   .raw_moments(0.0, fit.spread);
      for (std::size_t j = 0; j < 3; ++j) total[j] += where(present, count * powers[j], 0.0);
    }
    if (pooled) {
      for (Real& sum : total) sum = xsimd::reduce_add(sum);
    }
    return total;
  }
};

// One step, with means measured from that of the exact values. The corrections for bias apply to
// the exact values alone, and go by their number.
Summary step(const Summary& fit, const Summary& exact, const Sample& logs, const Censored& censored,
             const OutsideSkew& outside, Mask active) {
  const Real n = logs.size();
  const Real kept = logs.kept();
  const Real others = n - kept;
  const auto [first, second, third] = censored.sums(fit, exact.centre, active);
  const Real mean = fma(others, fit.centre, first) / n;
  const Real d = fit.centre - mean;
  const Real exact_variance = square(exact.spread);
  const Real squares = kept * kept / (kept - 1.0) * fma(mean, mean, exact_variance) + second +
                       d * (2.0 * first + d * others);
  const Real sd = sqrt(squares / n);
  if (outside.years == infinity) return {.centre = mean, .spread = sd, .skew = outside.skew};
  const Real exact_cubes =
      exact_variance * (exact.spread * exact.skew - 3.0 * mean) - mean * mean * mean;
  const Real cubes = kept * kept * kept / ((kept - 1.0) * (kept - 2.0)) * exact_cubes + third +
                     d * (3.0 * second + d * (3.0 * first + d * others));
  const Real skew = (cubes / (sd * sd * sd) + outside.years * outside.skew) / (n + outside.years);
  return {.centre = mean, .spread = sd, .skew = clamp(skew, least_skew, infinity)};
}

Summary moments_of_exact(const Sample& logs) {
  const Mask varied = logs.largest() > logs.smallest();
  return {.centre = logs.moments().centre,
          .spread = where(varied, logs.moments().spread, 0.0),
          .skew = where(varied, logs.moments().skew, 0.0)};
}

Real distance(const Summary& fit, const Summary& next) {
  return (abs(next.centre - fit.centre) + abs(next.spread - fit.spread)) / next.spread +
         abs(next.skew - fit.skew);
}

// The covariances of the terms by which a standardised flow moves the mean, sd and skew: z, z^2/2
// and z^3 - 3 z - 3 skew z^2/2. They are the Hessian of the result.
Jet<3> term_covariance(const Vector<7>& m, Real skew) {
  const auto c = [&](std::size_t i, std::size_t j) { return m[i + j] - m[i] * m[j]; };
  const auto third = [&](std::size_t i) { return c(i, 3) - 3.0 * c(i, 1) - 1.5 * skew * c(i, 2); };
  return {{0.0, 0.0, 0.0, 0.0, c(1, 1), 0.5 * c(1, 2), 0.25 * c(2, 2), third(1), 0.5 * third(2),
           third(3) - 3.0 * third(1) - 1.5 * skew * third(2)}};
}

// A step leaves about the share of the error that is the share of the information that censoring
// hides. This is the whole information over what is left of it.
Broyden::Matrix acceleration(const Sample& logs, const Summary& fit, bool free_skew, Mask active) {
  const Real skew = where(active, fit.skew, 0.0);
  const Jet<3> whole = term_covariance(given_interval(-infinity, infinity, skew).moments, skew);
  Jet<3> hidden = Jet<3>::constant(0.0);
  for (const auto& [lower, upper, count] : logs.intervals()) {
    const Conditional z =
        given_interval((lower - fit.centre) / fit.spread, (upper - fit.centre) / fit.spread, skew);
    hidden =
        where(count > 0.0, hidden + count / logs.size() * term_covariance(z.moments, skew), hidden);
  }
  const Curvature<3> left(hidden - whole, {Mask(true), Mask(true), Mask(free_skew)});
  Broyden::Matrix result;
  for (std::size_t i = 0; i < 3; ++i) {
    result[i] = left.solve({whole.dd(i, 0), whole.dd(i, 1), whole.dd(i, 2)});
  }
  if (!free_skew) result[2] = {0.0, 0.0, 1.0};
  return result;
}

// From a guess near the solution this takes about ten steps, where plain ones may take thousands.
// It is NaN in the lanes that do not arrive.
Vector<3> from_guess(const Sample& logs, const OutsideSkew& outside, Summary fit, Mask active) {
  constexpr int max_broyden_steps = 40;
  const Summary exact = moments_of_exact(logs);
  const Real unit = fit.spread;
  const Real per_unit = 1.0 / unit;
  Broyden broyden(acceleration(logs, fit, outside.years < infinity, active));
  fit.centre -= exact.centre;
  active = active & (unit > 0.0);
  Vector<3> result = filled<3>(nan);
  for (int i = 0; i < max_broyden_steps && any(active); ++i) {
    const Summary next = step(fit, exact, logs, {logs.intervals(), false}, outside, active);
    const auto [centre, spread, skew] =
        broyden.step({(next.centre - fit.centre) * per_unit, (next.spread - fit.spread) * per_unit,
                      next.skew - fit.skew});
    const Real length = abs(centre) + abs(spread) + abs(skew);
    fit = {.centre = fma(centre, unit, fit.centre),
           .spread = fma(spread, unit, fit.spread),
           .skew = fit.skew + skew};
    const Mask arrived =
        active & (length < loose_tolerance) & (distance(fit, next) < 2 * loose_tolerance);
    result = where(arrived,
                   Vector<3>{exact.centre + fit.centre, fit.spread,
                             where(next.skew == least_skew, least_skew, max(fit.skew, least_skew))},
                   result);
    active = active & !arrived & (length < 3.0) & (fit.spread > 0.0);
  }
  return result;
}

// Plain iteration from PeakFQ's start, so that where there are several solutions it finds PeakFQ's.
Summary iterate(const Sample& logs, const Censored& censored, const OutsideSkew& outside,
                Mask active) {
  const Summary exact = moments_of_exact(logs);
  Summary fit{.centre = -exact.centre, .spread = std::numbers::ln10, .skew = 0.0};
  Mask converged(false);
  Real change = infinity;
  Real skew_step = 0.0;
  Real lag = 0.0;  // the share of a step that is not taken
  for (int i = 1; i <= max_steps && any(active); ++i) {
    const Summary next = step(fit, exact, logs, censored, outside, active);
    const Real before = change;
    change = distance(fit, next);
    // Steps that still reverse by now are going round a cycle, which shorter ones break.
    if (i > undamped_steps) {
      lag = where(skew_step * (next.skew - fit.skew) < 0.0, min(0.5 + 0.5 * lag, 0.875), lag);
    }
    skew_step = next.skew - fit.skew;
    const auto advance = [&](Real from, Real to) {
      return where(active, fma(lag, from - to, to), from);
    };
    fit = {.centre = advance(fit.centre, next.centre),
           .spread = advance(fit.spread, next.spread),
           .skew = advance(fit.skew, next.skew)};
    const Mask stalled = (change >= before) | Mask(i == max_steps);
    converged = converged | (active & (change < where(stalled, loose_tolerance, tolerance)));
    active = active & (!converged) & is_finite(change);
  }
  return {.centre = where(converged, exact.centre + fit.centre, nan),
          .spread = where(converged, fit.spread, nan),
          .skew = where(converged, fit.skew, nan)};
}

void ema(const Sample& logs, const Estimator& estimator, Estimate& estimate) {
  const bool fixed = is_set(estimator.fixed[2]);
  estimate.fail(logs.kept() < (fixed ? 2.0 : 3.0), Status::too_few_values);
  const OutsideSkew outside =
      fixed ? OutsideSkew{.skew = estimator.fixed[2], .years = infinity} : OutsideSkew{};
  Vector<3> fit = filled<3>(nan);
  if (estimate.guess != nullptr) {
    const auto [mean, sd, skew] = Lp3::natural(leading<3>(*estimate.guess));
    fit = from_guess(logs, outside, {mean, sd, skew}, estimate.ok() & (logs.censored() > 0.0));
    if (fixed) fit[2] = outside.skew;
  }
  if (const Mask left = estimate.ok() & is_nan(fit[0]); any(left)) {
    const Summary found = expected_moments(logs, outside, left);
    fit = where(left, Vector<3>{found.centre, found.spread, found.skew}, fit);
  }
  const auto [mean, sd, skew] = fit;
  estimate.fail(is_nan(mean), Status::not_converged);
  estimate.parameters[0] = mean;
  estimate.parameters[1] = sd;
  estimate.parameters[2] = skew;
}

const Registration registration([](Methods& methods) {
  methods.push_back({.info = {.name = "ema",
                              .summary = "expected moments of the logarithms, with skew >= -1.41",
                              .source = "Cohn, Lane and Baier (1997); Bulletin 17C",
                              .censoring = Censoring::any,
                              .fixable = 0b100,
                              .family = Families::index_of<Lp3>()},
                     .solve = on_logs<ema>});
});

}  // namespace

Vector<3> Conditional::raw_moments(Real offset, Real scale) const {
  const Real first = scale * moments[1];
  const Real second = scale * scale * moments[2];
  const Real third = scale * scale * scale * moments[3];
  return {offset + first, second + offset * (2.0 * first + offset),
          third + offset * (3.0 * second + offset * (3.0 * first + offset))};
}

// With H(z) = (1 + skew z/2) f(z), which is the density of the LogGammaVariate, H' = -z f. Partial
// integration then gives M[j + 1] = j M[j - 1] + j skew/2 M[j] - [z^j H]/P, at any skew.
Conditional given_interval(Real lower, Real upper, Real skew) {
  constexpr double narrow = 1e-4;  // the middle then serves better than a difference of tails
  // Mirrored into the lower tail, the probability does not cancel.
  const Mask mirrored = lower + upper > 0.0;
  const Pe3::Parameters standard{0.0, 1.0, where(mirrored, -skew, skew)};
  const LogGammaVariate variate = Pe3::variate(standard);
  const Vector<2> ends{where(mirrored, -upper, lower), where(mirrored, -lower, upper)};
  const Range support = Pe3::support(standard);
  Vector<2> below;
  Vector<2> height = filled<2>(0.0);
  for (std::size_t i = 0; i < 2; ++i) {
    below[i] = one_if(ends[i] > 0.0);
    if (all(abs(ends[i]) == infinity)) continue;
    // Infinities would take every function down its slow path.
    const Mask outside = (ends[i] <= support.low) | (ends[i] >= support.high);
    const Real v =
        where(outside, ends[i] * infinity, Pe3::reduce(standard, where(outside, 0.0, ends[i])));
    const Mask inside = is_finite(v);
    const auto [probability, density] = variate.cdf_and_density(where(inside, v, 0.0));
    below[i] = where(inside, probability, one_if(v > 0.0));
    height[i] = where(inside, density, 0.0);
  }

  Conditional result{.probability = below[1] - below[0], .moments = filled<7>(1.0)};
  const Mask thin = upper - lower < narrow;
  const Mask point = thin | (result.probability < 1e-290);
  const Real place = where(thin, 0.5 * (lower + upper), clamp(0.0, lower, upper));
  const Real from = where(is_finite(lower), lower, 0.0);
  const Real to = where(is_finite(upper), upper, 0.0);
  Real at_from = where(mirrored, height[1], height[0]) / result.probability;
  Real at_to = where(mirrored, height[0], height[1]) / result.probability;
  Real previous = 0.0;
  for (std::size_t j = 0; j < 6; ++j) {
    const Real current = result.moments[j];
    const Real next = static_cast<double>(j) * fma(0.5 * skew, current, previous) + at_from - at_to;
    result.moments[j + 1] = where(point, current * place, next);
    previous = current;
    at_from *= from;
    at_to *= to;
  }
  return result;
}

Summary expected_moments(const Sample& logs, const OutsideSkew& outside, Mask active) {
  return iterate(logs, {.intervals = logs.intervals(), .pooled = false}, outside, active);
}

Summary expected_moments_of_one(const Sample& logs, const OutsideSkew& outside) {
  const std::span<const Interval> intervals = logs.intervals();
  std::vector<Interval> packed(round_up(intervals.size(), lane_count) / lane_count,
                               {.lower = -infinity, .upper = infinity, .count = 0.0});
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    const Mask lane = lane_numbers() == static_cast<double>(i % lane_count);
    Interval& row = packed[i / lane_count];
    row = {.lower = where(lane, intervals[i].lower, row.lower),
           .upper = where(lane, intervals[i].upper, row.upper),
           .count = where(lane, intervals[i].count, row.count)};
  }
  return iterate(logs, {.intervals = packed, .pooled = true}, outside, Mask(true));
}

}  // namespace floodlab::core
