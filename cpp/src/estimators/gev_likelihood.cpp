// The GEV's likelihood with its shape restrained: by a prior, or by Akaike's criterion.
#include "distributions/families.hpp"
#include "estimators/likelihood/maximise.hpp"

namespace floodlab::core {
namespace {

constexpr auto gev = model_of<Gev>();
constexpr auto gumbel = model_of<Gumbel>();
constexpr ParameterSet location_and_scale = 0b011;

// Beta(6, 9) on (-1/2, 1/2), less its constant: mean -0.1, standard deviation 0.122.
Local geophysical_prior(Real k) {
  const Real left = 0.5 + k;
  const Real right = 0.5 - k;
  return {.value = 5.0 * log(left) + 8.0 * log(right),
          .slope = 5.0 / left - 8.0 / right,
          .curvature = -5.0 / square(left) - 8.0 / square(right)};
}

void generalized_likelihood(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  maximise_likelihood(gev, sample, estimator.fixed,
                      {.prior = geophysical_prior, .shapes = {.low = -0.5, .high = 0.5}}, estimate);
}

// The shape must earn more than one unit of log-likelihood. If either model has no maximum there is
// nothing to compare, and the fit fails.
void lowest_aic(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  Estimate simple = estimate;
  simple.limits = nullptr;  // the GEV's allow for the doubt about the choice
  std::array<AnyParameters, max_parameters> covariance;
  if (estimate.covariance != nullptr) {
    covariance.fill(filled<max_parameters>(0.0));
    simple.covariance = &covariance;
  }
  maximise_likelihood(gumbel, sample, estimator.fixed, {}, simple);
  simple.parameters[2] = 0.0;
  simple.dropped_parameters = 1.0;
  maximise_likelihood(gev, sample, estimator.fixed, {}, estimate);
  estimate.adopt(
      estimate.ok() & !(simple.ok() & (estimate.log_likelihood > simple.log_likelihood + 1.0)),
      simple);
}

const Registration registration([](Methods& methods) {
  const auto add = [&](MethodInfo info, Solver solve) {
    info.censoring = Censoring::any;
    info.fixable = location_and_scale;
    info.likelihood = true;
    info.profile = Profiled::everything;
    info.family = Families::index_of<Gev>();
    methods.push_back({.info = info, .solve = solve});
  };
  add({.name = "gml",
       .summary = "generalized maximum likelihood, with a Beta(6, 9) prior on k",
       .source = "Martins and Stedinger (2000)"},
      generalized_likelihood);
  add({.name = "ml_aic",
       .summary = "maximum likelihood, with k = 0 unless a free shape has the lower AIC",
       .source = "Phien and Fang (1989)"},
      lowest_aic);
});

}  // namespace
}  // namespace floodlab::core
