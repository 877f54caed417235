// Checks requests for posteriors, and spreads their series over threads.
#include "engine/posterior.hpp"

#include <algorithm>
#include <cmath>

#include "engine/parallel.hpp"
#include "engine/requests.hpp"

namespace floodlab {
namespace {

void check_ratios(const RatioPrior& prior) {
  const auto& [log_lcv, log_lcv_sd, lskew, slope, lskew_sd] = prior;
  require(std::isfinite(log_lcv + log_lcv_sd + slope + lskew_sd) && log_lcv_sd > 0 &&
              lskew_sd > 0 && std::abs(lskew) < 1,
          "a prior on L-moment ratios needs positive spreads, and an L-skewness between -1 and 1");
}

// Roughly the marginal prior of k, which is near -2.1 times the L-skewness.
TargetPrior shapes_under(const RatioPrior& prior) {
  const double lcv_sd = std::exp(prior.log_lcv) * prior.log_lcv_sd;
  const double sd = 2.1 * std::hypot(prior.lskew_sd, prior.slope * lcv_sd);
  return {.target = {.parameter = 2},
          .prior = {Prior::Kind::normal, -2.1 * prior.lskew, std::max(sd, 0.05), -4, 4}};
}

void check_query(const PosteriorQuery& query, const PosteriorOutput& out, std::size_t parameters) {
  require(std::ranges::all_of(query.exceedances, is_chance) &&
              std::ranges::all_of(query.probabilities, is_chance),
          "a probability must lie strictly between 0 and 1");
  for (const auto& [exceedance, parameter] : query.targets) {
    require(parameter ? *parameter <= parameters : is_chance(exceedance),
            "a target needs a probability in (0, 1), or a parameter");
  }
  for (const auto& [flow, years] : query.risks) {
    require(years > 0 && std::isfinite(years), "the number of years must be positive and finite");
    require(out.count == 0 || flow.data != nullptr, "a risk needs a flow");
  }
  const auto has_room = [&](const void* array, std::size_t rows) {
    return array != nullptr || rows == 0 || out.count == 0;
  };
  require(has_room(out.status, 1) && has_room(out.flags, 1) &&
              has_room(out.predictive, query.exceedances.size()) &&
              has_room(out.risks, query.risks.size()) && has_room(out.draws, query.draws) &&
              has_room(out.quantiles, query.targets.size() * query.probabilities.size()),
          "the output must have a place for each answer");
}

}  // namespace

std::span<const PosteriorInfo> posterior_families() { return kernels().posterior_families(); }

PosteriorModel completed(PosteriorModel model) {
  const FamilyInfo& family = family_at(model.family);
  const auto known = posterior_families();
  const auto info = std::ranges::find(known, model.family, &PosteriorInfo::family);
  if (info == known.end()) refuse("the ", family.title, " distribution has no posterior");
  check_fixed(model.fixed, family);
  const auto priors_on = [&](std::size_t i) {
    return std::ranges::count_if(model.priors,
                                 [&](const TargetPrior& p) { return p.target.parameter == i; });
  };
  if (model.ratios) {
    check_ratios(*model.ratios);
    require(family.name == "gno" &&
                std::ranges::all_of(model.fixed, [](double x) { return std::isnan(x); }),
            "a prior on L-moment ratios is for the generalized normal, with no parameter fixed");
    model.priors = {shapes_under(*model.ratios)};
  } else if (info->shape_prior) {
    const std::size_t shape = info->shape_prior->target.parameter.value_or(0);
    if (priors_on(shape) == 0 && std::isnan(model.fixed[shape])) {
      model.priors.push_back(*info->shape_prior);
    }
  }
  if (model.priors.size() > max_priors) refuse("there can be at most ", max_priors, " priors");
  for (const auto& [target, prior] : model.priors) {
    if (!target.parameter) {
      require(is_chance(target.exceedance), "a flood's return period must be finite and above 1");
      check(prior, "a flood", family.logarithmic);
      continue;
    }
    require(*target.parameter < family.parameters.size(), "a prior is on an unknown parameter");
    const ParameterInfo& parameter = family.parameters[*target.parameter];
    if (priors_on(*target.parameter) > 1 || !std::isnan(model.fixed[*target.parameter])) {
      refuse(parameter.name, " can have one prior or be fixed, but no more");
    }
    check(prior, parameter.name, parameter.positive);
  }
  const auto& [anchor, log_sd] = model.rating;
  require(log_sd >= 0 && log_sd <= 2, "a rating error's log_sd must be from 0 to 2");
  require(std::isfinite(anchor) && (anchor >= 0 || !family.logarithmic),
          "a rating error's anchor must be a finite flow");
  require(model.tolerance >= 1e-6 && model.tolerance <= 0.05,
          "the tolerance must be from 1e-6 to 0.05");
  return model;
}

void posterior(const Source& source, const PosteriorModel& model, const PosteriorQuery& query,
               const PosteriorOutput& output, const Execution& execution) {
  const std::size_t count = series_count(source);
  const PosteriorModel ready = completed(model);
  check(ready.censor, source);
  require(output.count == count, "the output must have a place for each series");
  check_query(query, output, family_at(ready.family).parameters.size());
  require(query.ratios.empty() || (ready.ratios && query.ratios.size() == count),
          "each series needs its own prior on L-moment ratios, or none");
  std::ranges::for_each(query.ratios, check_ratios);
  parallel_for(count, 8, execution,
               [&](Chunk series) { kernels().posterior(source, ready, query, output, series); });
}

}  // namespace floodlab
