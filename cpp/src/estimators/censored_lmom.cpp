// The L-moments of the kept values, matched to their exact expectations under the parent's order
// statistics. Censoring by threshold is treated as censoring of the same ranks.
#include "distributions/families.hpp"
#include "estimators/loggumbel_matching.hpp"
#include "estimators/window/expectations.hpp"

namespace floodlab::core {
namespace {

Windows kept_ranks(const Sample& sample) {
  return {.kind = WindowKind::ranks,
          .size = sample.size(),
          .below = sample.below(),
          .above = sample.above()};
}

template <class F, Variate variate>
void solve(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Windows windows = kept_ranks(sample);
  const Expectations expected(variate, windows, estimate.ok());
  Population population{.standard = std::cref(expected),
                        .location_is_lower_bound = LocationIsLowerBound<F>};
  if constexpr (HasShape<F>) population.shapes = [&](double /*order*/) { return windows.shapes(); };
  if constexpr (variate == Variate::exponential) {
    // Above any rank a Pareto sample is again one, with the same shape.
    population.shape_from_skew = [&](Real t3) {
      const Mask searched = estimate.ok() & (windows.above > 0.0);
      const Real direct = F::shape_from_lskew(t3);
      if (none(searched)) return direct;
      const auto mismatch = [&](Real k) { return expected(k).skew - t3; };
      return where(searched, monotone_root(mismatch, 0.0, 0.1, windows.shapes(), searched), direct);
    };
  }
  Summary summary = sample.lmoments();
  summary.skew = where(abs(summary.skew) < largest_lskew, summary.skew, nan);
  match_window(summary, population, estimator.fixed, estimate);
}

void solve_loggumbel(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Windows windows = kept_ranks(sample);
  const Expectations expected(Variate::gumbel, windows, estimate.ok());
  match_loggumbel(sample.lmoments(),
                  {.standard = [&](Real alpha) { return from_gev(expected(-alpha), alpha); },
                   .highest_alpha = -windows.shapes().low},
                  estimator.fixed, estimate);
}

const Registration registration([](Methods& methods) {
  const auto add = [&](std::size_t family, ParameterSet fixable, Solver solver) {
    methods.push_back({.info = {.name = "censored_lmom",
                                .summary = "L-moments of the kept values, by exact expectations",
                                .source = "floodlab, after Hosking (1995)",
                                .censoring = Censoring::tails,
                                .fixable = fixable,
                                .family = family},
                       .solve = solver});
  };
  add(Families::index_of<Gumbel>(), every_parameter, solve<Gumbel, Variate::gumbel>);
  add(Families::index_of<Gev>(), every_parameter, solve<Gev, Variate::gumbel>);
  add(Families::index_of<Gpa>(), every_parameter, solve<Gpa, Variate::exponential>);
  add(Families::index_of<LogGumbel>(), only_alpha, solve_loggumbel);
});

}  // namespace
}  // namespace floodlab::core
