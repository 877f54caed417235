// Checks requests for fits with covariates, and spreads their series over threads.
#include "engine/nonstationary.hpp"

#include <algorithm>
#include <cmath>

#include "engine/parallel.hpp"
#include "engine/requests.hpp"

namespace floodlab {
namespace {

void check_in_order(const SeriesArray& array, std::span<const std::size_t> shape) {
  check(array);
  require(array.censored.empty() && array.censor == Censor{} && std::isnan(array.perception),
          "series in time order are censored by their ends, or by the model's thresholds");
  require(std::ranges::equal(array.shape, shape),
          "the flows and each covariate must have the same series and years");
}

void check_questions(const NonstationaryQuery& query, const OrderedSeries& source) {
  if (query.questions.empty()) return;
  require(query.covariates.size() == source.covariates.size(),
          "a question needs a value of each covariate");
  std::vector<std::size_t> shape(source.flows.shape.begin(), source.flows.shape.end());
  shape.back() = query.covariates.empty() ? query.rates.size() : query.covariates[0].shape.back();
  for (const SeriesArray& covariate : query.covariates) check_in_order(covariate, shape);
  require(query.rates.empty() || query.rates.size() == shape.back(),
          "each year asked about needs its rate of peaks");
  require(std::ranges::all_of(query.rates, [](double x) { return x > 0 && std::isfinite(x); }),
          "a rate of peaks must be positive and finite");
  require(query.deviate >= 0 && query.deviate < 10, "a limit's deviate must be from 0 to 10");
  const bool any_years = query.covariates.empty() && query.rates.empty();
  const auto exists = [&](const Period& period) {
    return any_years ||
           (period.count <= shape.back() && period.first <= shape.back() - period.count);
  };
  for (const auto& [kind, given, at, versus] : query.questions) {
    const bool compares = kind >= Question::Kind::risk_ratio;
    require(kind <= Question::Kind::matching_flow && given.data != nullptr, "unknown question");
    require(exists(at) && exists(versus) && at.count > 0 && (versus.count > 0 || !compares),
            "a question needs at least one year, among those whose covariates are given");
  }
}

}  // namespace

std::span<const std::size_t> nonstationary_families() { return kernels().nonstationary_families(); }

std::size_t coefficient_count(const NonstationaryModel& model) {
  using enum Predictor;
  const FamilyInfo& family = family_at(model.family);
  if (std::ranges::count(nonstationary_families(), model.family) == 0) {
    refuse(family.name, " cannot be fitted with covariates");
  }
  check_fixed(model.fixed, family);
  const std::size_t parameters = family.parameters.size();
  const auto is_fixed = [&](Predictor p) {
    return !std::isnan(model.fixed[static_cast<std::size_t>(p)]);
  };
  for (const Predictor predictor : {location, log_scale, shape}) {
    if (is_fixed(predictor) && !model.of(predictor).empty()) {
      refuse(family.parameters[static_cast<std::size_t>(predictor)].name,
             " cannot both be fixed and follow covariates");
    }
  }
  require(model.of(factor).empty() || (model.of(location).empty() && model.of(log_scale).empty() &&
                                       !is_fixed(location) && !is_fixed(log_scale)),
          "a factor moves both location and scale, so neither can be fixed or have covariates of "
          "its own");
  if (parameters < 3 && (model.shape_prior || !model.of(shape).empty())) {
    refuse(family.name, " has no shape");
  }
  if (model.shape_prior) {
    require(!is_fixed(shape), "the shape can have a prior or be fixed, but not both");
    check(*model.shape_prior, family.parameters[2].name, false);
  }
  require(model.below < model.above, "the lower threshold must be under the upper one");
  std::size_t count = parameters;
  for (const auto& covariates : model.covariates) count += covariates.size();
  if (count > max_coefficients) {
    refuse("the model has ", count, " coefficients, and the most is ", max_coefficients);
  }
  return count;
}

void fit_nonstationary(const OrderedSeries& source, const NonstationaryModel& model,
                       const NonstationaryQuery& query, const NonstationaryOutput& output,
                       const Execution& execution) {
  coefficient_count(model);
  check_in_order(source.flows, source.flows.shape);
  if (source.upper) check_in_order(*source.upper, source.flows.shape);
  for (const SeriesArray& covariate : source.covariates)
    check_in_order(covariate, source.flows.shape);
  for (const auto& covariates : model.covariates) {
    require(std::ranges::all_of(covariates, [&](auto i) { return i < source.covariates.size(); }),
            "the model names a covariate that was not given");
  }
  check_questions(query, source);
  const std::size_t count = series_count(source.flows);
  require(output.count == count, "the output must have a place for each series");
  parallel_for(count, query.questions.empty() ? 256 : 16, execution, [&](Chunk series) {
    kernels().fit_nonstationary(source, model, query, output, series);
  });
}

}  // namespace floodlab
