// Product moments: the mean, the standard deviation and the skewness.
#include "distributions/families.hpp"
#include "estimators/matching.hpp"
#include "estimators/options.hpp"
#include "samples/statistics.hpp"

namespace floodlab::core {
namespace {

template <class F>
constexpr std::array options{ddof_option([] {
  if constexpr (requires { F::default_ddof; }) return F::default_ddof;
  return 1.0;
}())};

template <MatchesMoments F>
void solve(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  Population population{.standard = F::standard_moments,
                        .location_is_lower_bound = LocationIsLowerBound<F>};
  if constexpr (HasShape<F>) population.shapes = F::moment_shapes;
  match(product_moments(sample, estimator.options[0].first), population, estimator.fixed, estimate);
}

const Registration registration([](Methods& methods) {
  Families::for_each([&]<class F> {
    if constexpr (MatchesMoments<F>) {
      methods.push_back({.info = {.name = "mom",
                                  .summary = "product moments",
                                  .source = "Pearson (1894)",
                                  .options = options<F>,
                                  .fixable = every_parameter,
                                  .family = Families::index_of<F>()},
                         .solve = solve<F>});
    }
  });
});

}  // namespace
}  // namespace floodlab::core
