// L-moments (Hosking, 1990), which are linear in the probability-weighted moments.
#include "distributions/families.hpp"
#include "estimators/matching.hpp"
#include "estimators/options.hpp"
#include "samples/statistics.hpp"

namespace floodlab::core {
namespace {

constexpr std::array options{pwm_position_option};

template <MatchesLMoments F>
void solve(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const OptionValue& position = estimator.options[0];
  const double datum = is_set(estimator.fixed[0]) ? estimator.fixed[0] : 0;
  Summary summary = is_set(position.first) ? plotting_position_lmoments(sample, position, datum)
                                           : sample.lmoments();
  summary.skew = where(abs(summary.skew) < largest_lskew, summary.skew, nan);
  Population population{.standard = F::standard_lmoments,
                        .location_is_lower_bound = LocationIsLowerBound<F>};
  if constexpr (HasShape<F>) {
    population.shapes = [](double /*order*/) { return F::lmoment_shapes(); };
    population.shape_from_skew = F::shape_from_lskew;
  }
  match(summary, population, estimator.fixed, estimate);
}

const Registration registration([](Methods& methods) {
  Families::for_each([&]<class F> {
    if constexpr (MatchesLMoments<F>) {
      methods.push_back({.info = {.name = "lmom",
                                  .summary = "L-moments",
                                  .source = "Hosking (1990)",
                                  .options = options,
                                  .fixable = every_parameter,
                                  .family = Families::index_of<F>()},
                         .solve = solve<F>});
    }
  });
});

}  // namespace
}  // namespace floodlab::core
