// The highest interior local maximum of a censored likelihood.
#pragma once

#include "estimators/method.hpp"
#include "likelihood/censored.hpp"

namespace floodlab::core {

struct Search {
  ShapePrior prior = nullptr;  // steers the fit, but is left out of the log-likelihood
  Range shapes{};              // narrows the family's own range, which must still hold 0
  // Ranks the maxima in place of their log-likelihood; minus infinity rules one out. With it, every
  // maximum is looked for.
  std::function<Real(const AnyParameters& parameters, Real log_likelihood)> criterion{};
  // A family's own way to every maximum of a complete sample with no parameter fixed. It reports
  // as walk_profile does.
  Mask (*all_maxima)(const Likelihood<3>& likelihood, Mask active,
                     const std::function<void(const Maximum<3>&)>& visit) = nullptr;
};

template <std::size_t N>
void maximise_likelihood(const Model<N>& model, const Sample& sample, const Parameters& fixed,
                         const Search& search, Estimate& estimate);

// For a family of x from that of ln x. The criterion is given the parameters of F::Logs.
template <LogOfFamily F>
void maximise_likelihood_of_logs(const Sample& sample, Parameters fixed, const Search& search,
                                 Estimate& estimate) {
  constexpr std::size_t n = parameter_count<F>;
  static constexpr Model<n> model = model_of<typename F::Logs>();
  const Parameters given = fixed;
  for (std::size_t i = 0; i < n; ++i) {
    if (is_set(given[i])) fixed[i] = unpack(F::to_logs(i, given[i]))[0];
  }
  const Sample& logs = sample.logs();
  maximise_likelihood(model, logs, fixed, search, estimate);
  estimate.log_likelihood -= logs.sum([](Real y, Real /*rank*/) { return Vector<1>{y}; })[0];
  for (std::size_t i = 0; i < n; ++i) {
    const Local parameter = F::from_logs(i, estimate.parameters[i]);
    estimate.parameters[i] = is_set(given[i]) ? Real(given[i]) : parameter.value;
    for (std::size_t j = 0; j < n && estimate.covariance != nullptr; ++j) {
      (*estimate.covariance)[i][j] *= parameter.slope;
      (*estimate.covariance)[j][i] *= parameter.slope;
    }
  }
  if (estimate.limits == nullptr) return;
  for (std::size_t i = 0; i < estimate.limits->ends.size(); ++i) {
    const auto parameter = estimate.limits->request->targets[i].parameter;
    auto& [low, high] = estimate.limits->ends[i];
    const Real one = parameter ? F::from_logs(*parameter, low).value : exp(low);
    const Real other = parameter ? F::from_logs(*parameter, high).value : exp(high);
    low = where(other < one, other, one);
    high = where(other < one, one, other);
  }
}

}  // namespace floodlab::core
