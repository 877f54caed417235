// Posteriors.
#include "engine/posterior.hpp"

#include "bindings.hpp"

namespace floodlab::python {
namespace {

using TargetFields = std::pair<double, std::optional<std::size_t>>;
// The target; then the prior's kind, its two parameters and its bounds.
using PriorFields = std::tuple<TargetFields, std::uint8_t, double, double, double, double>;

PriorFields fields_of(const TargetPrior& placed) {
  const auto& [target, p] = placed;
  return {{target.exceedance, target.parameter},
          static_cast<std::uint8_t>(p.kind),
          p.first,
          p.second,
          p.low,
          p.high};
}

// From rows of a RatioPrior's fields.
std::vector<RatioPrior> ratio_priors(const Doubles& rows) {
  std::vector<RatioPrior> priors(static_cast<std::size_t>(rows.size()) / RatioPrior::size);
  const double* row = rows.data();
  for (RatioPrior& prior : priors) {
    prior = {row[0], row[1], row[2], row[3], row[4]};
    row += RatioPrior::size;
  }
  return priors;
}

PosteriorModel make_model(std::size_t family, const std::vector<PriorFields>& priors,
                          const std::vector<double>& fixed, const Censor& censor, double anchor,
                          double log_sd, double tolerance, const Doubles& ratios) {
  PosteriorModel model{.family = family,
                       .censor = censor,
                       .rating = {.anchor = anchor, .log_sd = log_sd},
                       .tolerance = tolerance};
  copy_leading(fixed, model.fixed);
  for (const RatioPrior& prior : ratio_priors(ratios)) model.ratios = prior;
  for (const auto& [target, kind, first, second, low, high] : priors) {
    model.priors.push_back({.target = {target.first, target.second},
                            .prior = {static_cast<Prior::Kind>(kind), first, second, low, high}});
  }
  return completed(model);
}

// For each family that has a posterior: its index, its location's, and its default prior or None.
py::list describe_posteriors() {
  py::list result;
  for (const auto& [family, location, prior] : posterior_families()) {
    result.append(
        py::make_tuple(family, location, prior ? std::optional(fields_of(*prior)) : std::nullopt));
  }
  return result;
}

// The arrays of PosteriorOutput, by name.
py::dict posterior_arrays(const py::handle& series, const PosteriorModel& model,
                          const std::vector<double>& exceedances,
                          const std::vector<std::pair<Doubles, double>>& flows_and_years,
                          const std::vector<TargetFields>& wanted,
                          const std::vector<double>& probabilities, bool details, std::size_t draws,
                          std::uint64_t seed, const Doubles& ratios, int threads) {
  const Source source = source_of(series);
  const std::size_t count = series_count(source);
  std::vector<Risk> risks;
  for (const auto& [flow, years] : flows_and_years) {
    if (flow.size() != 1 && std::cmp_not_equal(flow.size(), count)) {
      throw std::invalid_argument("a risk needs one flow, or one for each series");
    }
    risks.push_back({.flow = {.data = flow.data(), .repeated = flow.size() == 1}, .years = years});
  }
  std::vector<Target> targets;
  targets.reserve(wanted.size());
  for (const auto& [exceedance, parameter] : wanted) targets.push_back({exceedance, parameter});
  const std::size_t quantities = families()[model.family].parameters.size() + 1;

  NamedArrays arrays(count);
  PosteriorOutput out{.count = count};
  arrays.add("status", out.status, {});
  arrays.add("flags", out.flags, {});
  arrays.add("size", out.size, {});
  arrays.add("binding_priors", out.binding_priors, {});
  arrays.add("log_evidence", out.log_evidence, {});
  arrays.add("predictive", out.predictive, {exceedances.size(), 2});
  arrays.add("risks", out.risks, {risks.size(), 2});
  arrays.add("quantiles", out.quantiles, {targets.size(), probabilities.size(), 2});
  arrays.add("draws", out.draws, {quantities, draws});
  if (model.ratios) arrays.add("ratio_moments", out.ratio_moments, {ratio_moment_count});
  if (details) {
    arrays.add("moments", out.moments, {quantities, 3});
    arrays.add("waic", out.waic, {2});
  }
  const std::vector<RatioPrior> own = ratio_priors(ratios);
  const PosteriorQuery query{exceedances, risks, targets, probabilities, draws, seed, own};
  without_gil(threads,
              [&](const Execution& execution) { posterior(source, model, query, out, execution); });
  return arrays.by_name;
}

}  // namespace

void bind_posterior(py::module_& module) {
  py::class_<PosteriorModel>(module, "PosteriorModel").def(py::init(&make_model));
  module.def("posterior_families", describe_posteriors);
  module.def("posterior", posterior_arrays);
}

}  // namespace floodlab::python
