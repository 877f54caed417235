// A fit's predictive floods: those whose mean chance of being exceeded is the nominal one.
#include <algorithm>
#include <cmath>

#include "engine/floating_point.hpp"
#include "engine/pivotal.hpp"
#include "engine/posterior.hpp"
#include "engine/requests.hpp"
#include "engine/rules.hpp"

namespace floodlab {
namespace {

// That of a method which has the options prior, prior_parameters and prior_bounds.
std::optional<Prior> methods_own_prior(const Estimator& estimator) {
  using enum Prior::Kind;
  const auto options = method_of(estimator).options;
  if (options.empty() || options[0].name != "prior") return {};
  const auto& [choice, numbers, bounds, unused] = estimator.options;
  const std::string_view name = options[0].choices[static_cast<std::size_t>(choice.first)];
  Prior prior{beta, numbers.first, numbers.second, bounds.first, bounds.second};
  if (name != "beta") prior.kind = name == "normal" ? normal : uniform;
  return prior;
}

// Flat, or nearly so, over the range of the family's default prior, or a `wide` one thrice as long.
Prior nearly_flat(const Estimator& estimator, std::size_t shape, Prior prior, bool wide) {
  if (const std::optional<Prior> own = methods_own_prior(estimator)) return *own;
  if (std::isinf(prior.high)) {
    if (wide) prior.low = 0;
    return prior;
  }
  const FamilyInfo& family = family_of(estimator);
  const double lowest = family.parameters[shape].positive ? 0 : -infinite;
  const double margin = wide ? prior.high - std::max(prior.low, lowest) : 0;
  // A record says more about the GEV's bounded tail than about a heavy one.
  const double tilt = family.name == "gev" ? 0.5 : 0;
  return {Prior::Kind::beta, 1 + tilt, 1, std::max(prior.low - margin, lowest),
          prior.high + margin};
}

void predict_by_posterior(const FittedRecords& fitted, const PosteriorInfo& info,
                          std::span<const double> chances, const Execution& execution,
                          PredictiveFloods& found) {
  const Estimator& estimator = fitted.estimator;
  const std::size_t count = fitted.sizes.size();
  const std::size_t shape = info.shape_prior ? info.shape_prior->target.parameter.value_or(0) : 0;
  const auto priors = [&](bool wide) -> std::vector<TargetPrior> {
    if (!info.shape_prior || !std::isnan(estimator.fixed[shape])) return {};
    return {
        {info.shape_prior->target, nearly_flat(estimator, shape, info.shape_prior->prior, wide)}};
  };
  const std::vector<TargetPrior> usual = priors(false);
  std::array<Indices, 2> by_width;  // a fit beyond the usual prior's bounds needs the wide one
  for (std::size_t r = 0; r < count; ++r) {
    const double value = fitted.parameters[shape * count + r];
    const bool beyond =
        !usual.empty() && (value < usual[0].prior.low || value > usual[0].prior.high);
    if (!std::isnan(value)) by_width[beyond ? 1 : 0].push_back(r);
  }
  for (const bool wide : {false, true}) {
    const Indices& records = by_width[wide ? 1 : 0];
    const std::size_t size = records.size();
    if (size == 0) continue;
    const Numbers some = size == count ? Numbers{} : rows_of(fitted.flows, count, records);
    std::vector<std::uint8_t> status(size);
    std::vector<std::uint8_t> flags(size);
    Numbers floods(chances.size() * 2 * size);
    posterior(Rows(size == count ? fitted.flows : std::span(some), size, fitted.groups).array(),
              {info.family, priors(wide), estimator.fixed, estimator.censor},
              {.exceedances = chances},
              {.count = size,
               .status = status.data(),
               .flags = flags.data(),
               .predictive = floods.data()},
              execution);
    for (std::size_t i = 0; i < size; ++i) {
      found.findings[records[i]] = bit(Finding::tied, status[i] == FLOODLAB_IMPROPER);
      for (std::size_t c = 0; c < chances.size(); ++c) {
        found.floods[records[i] * chances.size() + c] = floods[2 * c * size + i];
      }
    }
  }
}

double largest_flow(const FittedRecords& fitted, std::size_t record) {
  const std::size_t years = fitted.flows.size() / fitted.sizes.size();
  double largest = -infinite;
  for (const CensoredGroup& group : fitted.groups) largest = std::max(largest, group.lower);
  for (const double flow : fitted.flows.subspan(record * years, years)) {
    if (flow > largest) largest = flow;
  }
  return largest;
}

void predict_by_simulation(const FittedRecords& fitted, std::span<const double> chances,
                           const Simulation& simulation, const Execution& execution,
                           PredictiveFloods& found) {
  constexpr double rarest = 0.2;  // a chance, times the replicates, under which few decide a flood
  const std::size_t count = fitted.sizes.size();
  Findings doubts = doubts_of_simulation(fitted);
  for (const double chance : chances) {
    doubts |=
        bit(Finding::few_replicates, chance * static_cast<double>(simulation.replicates) < rarest);
  }
  const auto visit = [&](const Design& design, Indices& records) {
    // Neighbours in shape share their parents.
    std::vector<std::pair<double, std::size_t>> order;
    for (const std::size_t r : records) order.emplace_back(fitted.parameters.last(count)[r], r);
    std::ranges::sort(order);
    for (std::size_t i = 0; i < order.size(); ++i) records[i] = order[i].second;
    for_each_run(records, simulation, execution, [&](auto run) {
      const Numbers fits = columns_of(fitted.parameters, count, run);
      const Members parents = has_free_regional_shape(design.estimator)
                                  ? design.bootstrap(fits, simulation, execution)
                                  : pivotal_parents(design, fits, simulation, execution);
      Numbers largest(run.size());
      for (std::size_t i = 0; i < run.size(); ++i) {
        largest[i] = largest_flow(fitted, run[i]);
        found.findings[run[i]] = doubts | bit(Finding::lossy, parents.lost[i] > tolerated_loss);
      }
      Numbers floods(run.size() * chances.size());
      mixture_floods({method_of(design.estimator).family, simulation.replicates, parents.parameters,
                      fits, largest},
                     chances, floods, execution);
      put_columns(floods, run, found.floods, chances.size());
    });
  };
  for_each_design(fitted, first_indices(count), true, execution, visit);
}

}  // namespace

PredictiveFloods predictive_floods(const FittedRecords& fitted, std::span<const double> chances,
                                   const Simulation& simulation, const Execution& execution) {
  const DefaultFloatingPoint environment;
  const FittedRecords ready = checked_records(fitted);
  const MethodInfo& method = method_of(ready.estimator);
  const std::size_t count = ready.sizes.size();
  PredictiveFloods found{Numbers(count * chances.size(), unset), std::vector<Findings>(count)};
  const PosteriorInfo* info = nullptr;
  for (const PosteriorInfo& known : posterior_families()) {
    if (method.likelihood && known.family == method.family) info = &known;
  }
  if (info != nullptr) {
    predict_by_posterior(ready, *info, chances, execution, found);
  } else {
    predict_by_simulation(ready, chances, simulation, execution, found);
  }
  for (std::size_t i = 0; i < found.floods.size(); ++i) {
    const std::size_t r = i / chances.size();
    found.findings[r] |=
        bit(Finding::missing, std::isnan(found.floods[i]) && !std::isnan(ready.parameters[r]));
  }
  return found;
}

}  // namespace floodlab
