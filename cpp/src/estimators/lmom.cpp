// L-moments (Hosking, 1990), which are linear in the probability-weighted moments.
#include "estimators/lmom.hpp"

#include <utility>

#include "distributions/families.hpp"
#include "estimators/matching.hpp"
#include "estimators/options.hpp"
#include "samples/statistics.hpp"

namespace floodlab::core {
namespace {

constexpr std::array options{pwm_position_option};

template <class F>
concept HasLMom = MatchesLMoments<F> || InvertsLMoments<F>;

template <HasLMom F>
void invert(Ratios l, const Parameters& fixed, Estimate& estimate) {
  l.t3 = where(abs(l.t3) < largest_lskew, l.t3, nan);
  if constexpr (InvertsLMoments<F>) {
    estimate.fail(!is_finite(l.l1), Status::overflow);
    estimate.fail(!(l.l2 > 0.0), Status::no_solution);
    const ParametersOf<F> found = F::from_lmoments(l, fixed);
    for (std::size_t i = 0; i < found.size(); ++i) {
      estimate.fail(is_nan(found[i]), Status::no_solution);
      estimate.parameters[i] = found[i];
    }
  } else {
    Population population{.standard = F::standard_lmoments,
                          .location_is_lower_bound = LocationIsLowerBound<F>};
    if constexpr (HasShape<F>) {
      population.shapes = [](double /*order*/) { return F::lmoment_shapes(); };
      population.shape_from_skew = F::shape_from_lskew;
    }
    match({.centre = l.l1, .spread = l.l2, .skew = l.t3}, population, fixed, estimate);
  }
}

Ratios lmoments_for(const FamilyInfo& family, const Sample& sample, const Estimator& estimator) {
  const OptionValue& position = estimator.options[0];
  const double datum = is_set(estimator.fixed[0]) && !family.logarithmic ? estimator.fixed[0] : 0;
  if (family.parameters.size() > 3) return five_lmoments(sample, position, datum);
  const auto [l1, l2, t3] = is_set(position.first)
                                ? plotting_position_lmoments(sample, position, datum)
                                : sample.lmoments();
  return {.l1 = l1, .l2 = l2, .t3 = t3, .t4 = nan, .t5 = nan};
}

template <HasLMom F>
void solve(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  invert<F>(lmoments_for(F::info, sample, estimator), estimator.fixed, estimate);
}

const Registration registration([](Methods& methods) {
  Families::for_each([&]<class F> {
    if constexpr (HasLMom<F>) {
      ParameterSet fixable = every_parameter;
      if constexpr (InvertsLMoments<F>) fixable = F::lmoment_fixable;
      methods.push_back({.info = {.name = "lmom",
                                  .summary = "L-moments",
                                  .source = "Hosking (1990)",
                                  .options = options,
                                  .fixable = fixable,
                                  .family = Families::index_of<F>()},
                         .solve = solve<F>});
    }
  });
});

}  // namespace

// The weights are Legendre polynomials in v, which runs from -1 to 1, or for the unbiased ones
// their discrete kin. Their recurrence is applied to the sums of the powers of v.
Ratios five_lmoments(const Sample& sample, const OptionValue& position, double datum) {
  const bool unbiased = !is_set(position.first);
  const Real n = sample.kept();
  const Real origin = unbiased ? sample.smallest() : Real(datum);
  const Real share = 1.0 / n;
  const Real stride = 2.0 / (n + (unbiased ? -1 : position.second));
  const Real lowest = fma(stride, unbiased ? 0 : 1 - position.first, -1.0);
  Vector<5> sums = sample.sum([&](Real x, Real rank) {
    const Real v = fma(rank, stride, lowest);
    const Real d = (x - origin) * share;
    const Real dvv = d * square(v);
    return Vector<5>{d, d * v, dvv, dvv * v, dvv * square(v)};
  });
  Vector<5> before = filled<5>(0.0);
  Vector<5> l{sums[0]};
  for (std::size_t degree = 0; degree < 4; ++degree) {
    const auto r = static_cast<double>(degree);
    const Real divisor = 1.0 / ((r + 1) * (unbiased ? n - 1.0 - r : Real(1.0)));
    const Real up = (2 * r + 1) * (unbiased ? n - 1.0 : Real(1.0)) * divisor;
    const Real down = r * (unbiased ? n + r : Real(1.0)) * divisor;
    for (std::size_t j = 0; j + degree < 4; ++j) {
      before[j] = std::exchange(sums[j], up * sums[j + 1] - down * before[j]);
    }
    l[degree + 1] = where(n > r + 1, sums[0], nan);
  }
  return {.l1 = origin + l[0], .l2 = l[1], .t3 = l[2] / l[1], .t4 = l[3] / l[1], .t5 = l[4] / l[1]};
}

LMomentSolver lmoment_solver(std::size_t family) {
  LMomentSolver result = nullptr;
  Families::for_each([&]<class F> {
    if constexpr (HasLMom<F>) {
      if (family == Families::index_of<F>()) result = invert<F>;
    }
  });
  return result;
}

}  // namespace floodlab::core
