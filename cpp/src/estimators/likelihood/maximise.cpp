#include "estimators/likelihood/maximise.hpp"

#include "estimators/likelihood/limits.hpp"
#include "estimators/likelihood/profile.hpp"
#include "estimators/likelihood/rough_search.hpp"
#include "estimators/likelihood/start.hpp"

namespace floodlab::core {
namespace {

// Flows are measured from the median, in a power of two near their range.
class Units {
 public:
  explicit Units(const Sample& sample)
      : datum_(where(sample.kept() > 0.0, sample.median(), sample.lowest_ceiling())),
        unit_(max(Real(infinity) & (sample.highest_floor() - sample.lowest_ceiling()),
                  std::numeric_limits<double>::min())),
        per_unit_(1.0 / unit_) {}

  Real of(std::size_t parameter) const { return parameter < 2 ? unit_ : Real(1.0); }
  Real standardise(Real value, std::size_t parameter = 0) const {
    if (parameter == 0) return (value - datum_) * per_unit_;
    return parameter == 1 ? value * per_unit_ : value;
  }
  template <std::size_t N>
  AnyParameters restore(const Vector<N>& point) const {
    AnyParameters result = filled<max_parameters>(nan);
    for (std::size_t i = 0; i < N; ++i) result[i] = point[i] * of(i);
    result[0] += datum_;
    return result;
  }

 private:
  Real datum_, unit_, per_unit_;
};

// Of the exact values, by the discrete Legendre polynomial of degree 3.
Real lkurtosis(const Sample& sample) {
  const Real n = sample.kept();
  const Real offset = 0.2 * (3.0 * n * n - 7.0);
  const Real total = sample.sum([&](Real x, Real rank) {
    const Real v = (rank + rank) - (n - 1.0);
    return Vector<1>{x * v * fma(v, v, -offset)};
  })[0];
  return 2.5 * total / (n * (n - 1.0) * (n - 2.0) * (n - 3.0) * sample.lmoments().spread);
}

// Second maxima come from short samples, from those with two humps, which show as a low L-kurtosis
// or a flat maximum, and from values crowded at one end, which a bound can hug. The limits are
// empirical: the tests check them on mixtures against an exhaustive search.
Mask may_have_other_maxima(const Maximum<3>& maximum, const Free<3>& free, const Sample& sample) {
  constexpr double fewest_trusted = 25;
  constexpr double largest_trusted_variance = 0.4 * 0.4;
  const Real n = sample.kept();
  const Real variance = Curvature<3>(maximum.jet, free).solve({0.0, 0.0, 1.0})[2];
  const Real flatness = n * variance;  // about 1 for a sample from the family
  const Real l2 = sample.lmoments().spread;
  const Real quarter = floor(0.25 * n);
  return (n < fewest_trusted) | !(variance < largest_trusted_variance) |
         !(lkurtosis(sample) > 0.03 * (flatness - 3.0)) |
         ((sample.at(quarter) - sample.smallest() < 0.15 * l2) & (maximum.point[2] > -1.0)) |
         (sample.largest() - sample.at(n - 1.0 - quarter) < 0.4 * l2);
}

// Looks for maxima, in standardised units, and keeps the best.
template <std::size_t N>
class MaximumSearch {
 public:
  MaximumSearch(const Model<N>& model, const Sample& sample, const Search& search,
                const Units& units, Mask* postponed)
      : likelihood_(model, sample, search.prior),
        search_(&search),
        units_(&units),
        postponed_(postponed) {
    if constexpr (N == 3) {
      const Range own = model.shapes(sample);
      shapes_ = {.low = max(own.low, search.shapes.low), .high = min(own.high, search.shapes.high)};
    }
  }

  // With the location held at a flow where the likelihood may have a corner.
  void explore_corner(Vector<N> given, Free<N> free, Real flow, Mask active) {
    given[0] = units_->standardise(flow);
    free[0] = Mask(false);
    corner_flow_ = flow;
    explore(given, free, active);
    corner_flow_.reset();
  }

  void explore(Vector<N> given, const Free<N>& free, Mask active) {
    if constexpr (N == 3) active = active & !all_maxima(active & free[0] & free[1] & free[2]);
    if (none(active)) return;
    const Model<N>& model = likelihood_.model();
    const Sample& sample = likelihood_.sample();
    if constexpr (N == 3)
      given[2] = where(free[2], starting_shape(model, sample, shapes_), given[2]);
    const Vector<N> start = start_at_shape(model, sample, given, free);
    Maximum<N> spare = best_;
    spare.found = Mask(false);
    if constexpr (N == 3) active = left_by_rough_search(start, free, active, spare);
    if (none(active)) return;
    const Maximum<N> maximum = climb(likelihood_, start, free, active, {.last_variable = shapes_});
    const Mask possible = active & is_finite(maximum.jet.value());
    possible_ = possible_ | possible;
    offer(maximum);
    Mask stalled = possible & !maximum.found & (sample.kept() > 0.0);
    if constexpr (N == 3) {
      stalled = stalled & !free[2] & (given[2] < shapes_.high) & (given[2] > shapes_.low);
      Mask doubtful = active & free[2];
      if (!search_->criterion) {
        doubtful = doubtful & ((!maximum.found) | may_have_other_maxima(maximum, free, sample));
      }
      if (any(doubtful) && !postpone(doubtful)) {
        given[2] = 0.0;
        stalled = stalled | walk_profile(
                                likelihood_, start_at_shape(model, sample, given, free), free,
                                shapes_, doubtful, [&](const Maximum<3>& s) { offer(s); },
                                [&] { return cutoff(); });
      }
    }
    spare.found = spare.found & active & !best_.found;
    if (any(spare.found)) offer(spare);
    unresolved_ = unresolved_ | stalled;
  }

  void report(Free<N> free, Real observations, Estimate& estimate) const {
    const Mask missed = !best_.found;
    const bool all_free = std::ranges::all_of(free, [](Mask lanes) { return any(lanes); });
    if (!all_free) estimate.fail(missed & !possible_, Status::fixed_excludes_data);
    estimate.fail(missed & (unresolved_ | !possible_), Status::not_converged);
    estimate.fail(missed, Status::no_maximum);

    const Mask at_corner = !is_nan(best_corner_);
    estimate.flag(at_corner, Flag::bound_at_data);
    estimate.flag(several_, Flag::several_solutions);
    if constexpr (N == 3) estimate.flag(!likelihood_.model().regular(best_.point), Flag::irregular);
    estimate.parameters = units_->restore(best_.point);
    estimate.parameters[0] = where(at_corner, best_corner_, estimate.parameters[0]);
    estimate.log_likelihood = best_.jet.value() - observations * log(units_->of(1));
    if (search_->prior != nullptr)
      estimate.log_likelihood -= search_->prior(best_.point[N - 1]).value;
    free[0] = free[0] & !at_corner;
    if (estimate.limits != nullptr) report_limits(free, *estimate.limits);
    if (estimate.covariance == nullptr) return;

    const Curvature<N> information(best_.jet, free);
    for (std::size_t i = 0; i < N; ++i) {
      Vector<N> axis = filled<N>(0.0);
      axis[i] = 1.0;
      const Vector<N> column = information.solve(axis);
      for (std::size_t j = 0; j <= i; ++j) {
        (*estimate.covariance)[i][j] = column[j] * units_->of(i) * units_->of(j);
        (*estimate.covariance)[j][i] = (*estimate.covariance)[i][j];
      }
    }
  }

 private:
  void report_limits(const Free<N>& free, Limits& limits) const {
    for (std::size_t i = 0; i < limits.ends.size(); ++i) {
      const Target& target = limits.request->targets[i];
      const auto ends = profile_limits(likelihood_, best_, free, shapes_, *limits.request, target);
      for (std::size_t side = 0; side < 2; ++side) {
        const Vector<N> point = leading<N>(units_->restore(ends[side].point));
        limits.ends[i][side] = where(ends[side].unbounded, side == 0 ? -infinity : infinity,
                                     value_of(target, likelihood_.model(), point));
      }
    }
  }

  // A profile that has fallen this far is not followed to see whether it rises above the best
  // again.
  Real deepest_fall() const { return 3.0 + 0.3 * likelihood_.sample().size(); }
  Real cutoff() const {
    return search_->criterion ? Real(-infinity) : best_criterion_ - deepest_fall();
  }

  // Sets the lanes aside if they are few.
  bool postpone(Mask lanes) {
    if (postponed_ == nullptr || 2 * xsimd::count(lanes) > lane_count) return false;
    *postponed_ = *postponed_ | lanes;
    return true;
  }

  // Most likelihoods have one clear maximum, which single precision brings within a step of double
  // precision. Returns the other lanes, whose search starts afresh. `spare` is any maximum
  // found in those, in case that search reaches none.
  Mask left_by_rough_search(const Vector<3>& start, const Free<3>& free, Mask active,
                            Maximum<3>& spare)
    requires(N == 3)
  {
    const Sample& sample = likelihood_.sample();
    const Model<3>& model = likelihood_.model();
    // Released covariances of 25 to 44 values are kept to the digit, which takes the released
    // steps.
    const Mask suitable = free[1] & free[2] & (free[0] ^ Mask(model.location_is_lower_bound)) &
                          ((sample.size() < 25.0) | (sample.size() >= 45.0));
    if (model.variate == nullptr || search_->criterion || sample.layout() == Layout::along ||
        none(active & suitable)) {
      return active;
    }
    const RoughSearch rough(likelihood_, search_->prior, start, shapes_, active & suitable);
    Model<3> quick = model;
    quick.sum_log_density = model.variate->sum_log_density;
    const Likelihood<3> likelihood(quick, sample, search_->prior);
    const auto finish = [&](const Vector<3>& from, Mask lanes, double tolerance) {
      return climb(likelihood, from, free, lanes,
                   {.last_variable = shapes_, .precision = {tolerance, 4}});
    };
    if (none(rough.arrived())) return active;
    Maximum<3> maximum = finish(rough.parameters(), rough.arrived(), 1e-5);
    // The Hessian changes quickly in a short sample or next to the bound, so there it is taken
    // again after the last step.
    const Mask sharp =
        maximum.found & ((sample.size() < 45.0) | (model.margin(maximum.point, sample) < 0.1));
    if (any(sharp)) maximum = where(sharp, finish(maximum.point, sharp, 1e-6), maximum);
    const Mask doubtful = maximum.found & may_have_other_maxima(maximum, free, sample);
    if (any(doubtful)) {
      spare = maximum;
      spare.found = doubtful;
      if (postpone(doubtful)) {
        active = active & !doubtful;
      } else {
        maximum.found = (maximum.found & !doubtful) | rough.alone(doubtful, deepest_fall() + 2.0);
      }
    }
    possible_ = possible_ | maximum.found;
    offer(maximum);
    active = active & !maximum.found;
    return any(active) && postpone(active) ? Mask(false) : active;
  }

  // Returns the lanes that Search::all_maxima has dealt with.
  Mask all_maxima(Mask active)
    requires(N == 3)
  {
    active = active & (likelihood_.sample().censored() == 0.0);
    if (search_->all_maxima == nullptr || none(active)) return Mask(false);
    possible_ = possible_ | active;
    unresolved_ = unresolved_ |
                  search_->all_maxima(likelihood_, active, [&](const Maximum<3>& s) { offer(s); });
    return active;
  }

  // Whether the likelihood falls on both sides of a corner in the location.
  Mask falls_both_ways(Vector<N> point) const {
    const Real nudge = 1e-9 * point[1];
    point[0] -= nudge;
    const Mask from_below = likelihood_(point).d(0) >= 0.0;
    point[0] += 2.0 * nudge;
    const Jet<N> beyond = likelihood_(point);
    return from_below & !(is_finite(beyond.value()) & (beyond.d(0) > 0.0));
  }

  void offer(const Maximum<N>& maximum) {
    Mask found = maximum.found;
    const Mask censored = likelihood_.sample().censored() > 0.0;
    if (corner_flow_ && any(found & censored)) {
      found = found & ((!censored) | falls_both_ways(maximum.point));
    }
    Real criterion = maximum.jet.value();
    if (search_->criterion)
      criterion = search_->criterion(units_->restore(maximum.point), criterion);
    found = found & (criterion > -infinity);
    // The climb and the walk often reach the same maximum.
    found = found & !(best_.found & (abs(maximum.point[N - 1] - best_.point[N - 1]) < 1e-5));
    several_ = several_ | (found & best_.found);
    const Mask better = found & (criterion > best_criterion_);
    best_ = where(better, maximum, best_);
    best_criterion_ = where(better, criterion, best_criterion_);
    best_corner_ = where(better, corner_flow_.value_or(Real(nan)), best_corner_);
  }

  Likelihood<N> likelihood_;
  const Search* search_;
  const Units* units_;
  Mask* postponed_;
  Range shapes_;
  std::optional<Real> corner_flow_;
  Maximum<N> best_{.point = filled<N>(1.0), .jet = Jet<N>::constant(nan), .found = Mask(false)};
  Real best_criterion_ = -infinity;
  Real best_corner_ = nan;
  Mask several_{false};
  Mask possible_{false};    // some parameters give the data a positive likelihood
  Mask unresolved_{false};  // a maximum may have been missed
};

// Exact values push a free lower bound up until it meets the smallest. Only observations known to
// lie below some flow push back, and each interval's lower end makes another corner.
template <std::size_t N>
void explore_lower_bound(MaximumSearch<N>& maxima, const Sample& sample, const Vector<N>& given,
                         const Free<N>& free, Mask active) {
  Real ceiling = infinity;
  for (const Interval& interval : sample.intervals()) {
    ceiling = where(interval.count > 0.0, min(ceiling, interval.upper), ceiling);
  }
  maxima.explore_corner(given, free, sample.smallest(), active & (sample.smallest() < ceiling));
  for (const Interval& interval : sample.intervals()) {
    const Mask corner = is_finite(interval.lower) & (interval.lower < sample.lowest_ceiling());
    maxima.explore_corner(given, free, interval.lower, active & corner & (ceiling < infinity));
  }
  maxima.explore(given, free, active & (ceiling < infinity));
}

}  // namespace

template <std::size_t N>
void maximise_likelihood(const Model<N>& model, const Sample& sample, const Parameters& fixed,
                         const Search& search, Estimate& estimate) {
  const Units units(sample);
  estimate.fail(!is_finite(units.of(0)), Status::overflow);
  const Sample standardised = sample.mapped([&](Real x) { return units.standardise(x); });
  Vector<N> given;
  Free<N> free;
  for (std::size_t i = 0; i < N; ++i) {
    given[i] = units.standardise(fixed[i], i);
    free[i] = Mask(!is_set(fixed[i]));
  }
  MaximumSearch<N> maxima(model, standardised, search, units, estimate.postponed);
  if (model.location_is_lower_bound && !is_set(fixed[0])) {
    explore_lower_bound(maxima, sample, given, free, estimate.ok());
  } else {
    maxima.explore(given, free, estimate.ok());
  }
  maxima.report(free, sample.kept(), estimate);
  for (std::size_t i = 0; i < N; ++i) {
    if (is_set(fixed[i])) estimate.parameters[i] = fixed[i];
  }
}

template void maximise_likelihood(const Model<2>&, const Sample&, const Parameters&, const Search&,
                                  Estimate&);
template void maximise_likelihood(const Model<3>&, const Sample&, const Parameters&, const Search&,
                                  Estimate&);

}  // namespace floodlab::core
