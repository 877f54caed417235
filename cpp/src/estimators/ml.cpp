// Maximum likelihood for any mix of exact and censored observations.
#include "distributions/families.hpp"
#include "estimators/likelihood/maximise.hpp"

namespace floodlab::core {
namespace {

template <class F>
concept ThroughLogs = LogOfFamily<F> && HasLikelihood<typename F::Logs>;

// Such a family registers an `ml` with options of its own.
template <class F>
concept HasOwnMl = F::has_own_ml;

template <class F>
void solve(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  if constexpr (ThroughLogs<F>) {
    maximise_likelihood_of_logs<F>(sample, estimator.fixed, {}, estimate);
  } else {
    static constexpr auto model = model_of<F>();
    maximise_likelihood(model, sample, estimator.fixed, {}, estimate);
  }
}

const Registration registration([](Methods& methods) {
  Families::for_each([&]<class F> {
    if constexpr ((HasLikelihood<F> || ThroughLogs<F>) && !HasOwnMl<F>) {
      methods.push_back({.info = {.name = "ml",
                                  .summary = "maximum likelihood",
                                  .source = "Phien and Fang (1989)",
                                  .censoring = Censoring::any,
                                  .fixable = every_parameter,
                                  .likelihood = true,
                                  .profile = Profiled::everything,
                                  .family = Families::index_of<F>()},
                         .solve = solve<F>});
    }
  });
});

}  // namespace
}  // namespace floodlab::core
