#include "estimators/nonstationary/answers.hpp"

namespace floodlab::core::nonstationary {
namespace {

Hazards hazards_in(const Period& period, const Regression& regression,
                   const NonstationaryQuery& query, const Columns& covariates) {
  Columns part(query.covariates.size(), period.count);
  for (std::size_t i = 0; i < query.covariates.size(); ++i) {
    std::ranges::copy(covariates[i].subspan(period.first, period.count), part[i].begin());
  }
  const auto rates =
      query.rates.empty() ? query.rates : query.rates.subspan(period.first, period.count);
  return {regression, part, rates, query.lower_tail};
}

// The profile of a rare flood is much nearer to a parabola in its logarithm, and so in this.
Full compressed(const Full& flow, Real centre) {
  const Real x = flow.value() - centre;
  const Real length = sqrt(fma(x, x, 1.0));
  const Real slope = 1.0 / length;
  return compose({.value = copysign(log(abs(x) + length), x),
                  .slope = slope,
                  .curvature = -x * slope * slope * slope},
                 flow);
}

Full logarithm(const Full& jet) {
  const Real slope = 1.0 / jet.value();
  return compose({.value = log(jet.value()), .slope = slope, .curvature = -slope * slope}, jet);
}

Full log_risk(const Full& hazard) { return compose(log_one_minus_exp(hazard.value()), hazard); }

}  // namespace

Vector<answer_size> answer(const Regression& regression, const Profile& profile,
                           const NonstationaryQuery& query, const Columns& covariates,
                           const Question& question, Real given) {
  using enum Question::Kind;
  const Ordered& years = regression.years();
  const Question::Kind kind = question.kind;
  Hazards at = hazards_in(question.at, regression, query, covariates);
  if (kind == predictive_level) {
    return {years.restore(profile.predictive_level(at, given)), nan, nan, nan};
  }
  Hazards versus = hazards_in(question.versus, regression, query, covariates);
  if (kind == matching_flow && at.differs_only_in_units(versus)) {
    at.use_standardised_flows();
    versus.use_standardised_flows();
  }
  const Real flow = years.standardise(given);
  const Quantity quantity = [&](const Coefficients& point) {
    if (kind == level) return compressed(at.level(Full::constant(given), point), years.centre());
    const Full own = at.of(flow, point).jet;
    if (kind == hazard) return logarithm(own);
    if (kind == risk_ratio) return log_risk(own) - log_risk(versus.of(flow, point).jet);
    return compressed(versus.level(own, point), years.centre());
  };
  const bool is_flow = kind == level || kind == matching_flow;
  const auto expanded = [&](Real value) {
    return 0.5 * (expm1(value) - expm1(-value)) + years.centre();
  };
  const auto natural = [&](Real value) {
    return is_flow ? years.restore(expanded(value)) : exp(value);
  };

  const Full estimate = quantity(profile.best());
  const Real value = estimate.value();
  const Real slope = is_flow
                         ? years.flow_per_unit(expanded(value)) * 0.5 * (exp(value) + exp(-value))
                         : exp(value);
  Vector<answer_size> result{where(is_nan(given), nan, natural(value)),
                             slope * profile.standard_error(estimate), nan, nan};
  if (query.deviate > 0) {
    // Every ratio is found beside a model that puts the flow at the bounds of both periods.
    const bool singular = kind == risk_ratio;
    result[2] = natural(profile.limit(quantity, -1, query.deviate, singular));
    result[3] = natural(profile.limit(quantity, 1, query.deviate, singular));
  }
  return where(is_nan(given), filled<answer_size>(nan), result);
}

}  // namespace floodlab::core::nonstationary
