#include "estimators/nonstationary/hazards.hpp"

#include <numeric>

namespace floodlab::core::nonstationary {

Hazards::Hazards(const Regression& regression, const Columns& covariates,
                 std::span<const double> rates, bool lower_tail)
    : regression_(&regression),
      rates_(rates),
      lower_tail_(lower_tail),
      columns_(regression.design().columns_at(covariates)),
      chain_(regression.design(), columns_) {}

bool Hazards::differs_only_in_units(const Hazards& other) const {
  return chain_.length() == 1 && other.chain_.length() == 1 &&
         std::ranges::equal(rates_, other.rates_) &&
         !regression_->design().varies(Predictor::shape);
}

// -ln F for annual maxima, -ln(1 - F) for minima, and rate (1 - F) for Poisson peaks.
Jet<3> Hazards::year_term(std::size_t year, Real flow) const {
  if (standardised_) {
    const auto [location, scale, shape] = chain_.parameters(year);
    const Real z = (flow - location) / scale;
    return {{z, -1.0, -z, 0.0, 0.0, 1.0, z + z, 0.0, 0.0, 0.0}};
  }
  const bool above = lower_tail_ || !rates_.empty();
  const Jet<3> log_chance = regression_->family().term(
      chain_.parameters(year), above ? Observation{flow, infinity} : Observation{-infinity, flow});
  if (rates_.empty()) return Real(-1.0) * log_chance;
  const Real count = rates_[year] * exp(log_chance.value());
  return compose({.value = count, .slope = count, .curvature = count}, log_chance);
}

Hazards::Value Hazards::of(Real flow, const Coefficients& point) {
  chain_.move(variables_in(point, regression_->design()));
  ByFlow total{.slope = 0.0, .curvature = 0.0, .mixed = filled<max_coefficients>(0.0)};
  for (std::size_t t = 0; t < chain_.length(); ++t) {
    chain_.terms()[t] = year_term(t, flow);
    const ByFlow year = chain_.by_flow(t);
    total.slope += year.slope;
    total.curvature += year.curvature;
    for (std::size_t i = 0; i < max_coefficients; ++i) total.mixed[i] += year.mixed[i];
  }
  return {.jet = chain_.total<max_coefficients>(), .by_flow = total};
}

// It lies between the lowest and the highest of the flows that each year would give if all the
// years were like it.
Real Hazards::solve(Real hazard) const {
  if (standardised_) return fma(chain_.parameters(0)[1], hazard, chain_.parameters(0)[0]);
  const Real chance = rates_.empty() ? -expm1(-hazard / static_cast<double>(chain_.length()))
                                     : hazard / std::reduce(rates_.begin(), rates_.end());
  Real low = infinity;
  Real high = -infinity;
  Mask known(true);
  for (std::size_t t = 0; t < chain_.length(); ++t) {
    const Real flow = regression_->family().quantile(chain_.parameters(t), chance, !lower_tail_);
    known = known & is_finite(flow);
    low = min(low, flow);
    high = max(high, flow);
  }
  const Mask apart = known & (high - low > 1e-13 * max(1.0, abs(high)));
  if (none(apart)) return where(known, low, nan);
  const Curve excess = [&](Real flow) {
    Real total = 0.0;
    for (std::size_t t = 0; t < chain_.length(); ++t) total += year_term(t, flow).value();
    return 1.0 / (1.0 + hazard / total) - 0.5;
  };
  const Point a{.x = low, .f = excess(low)};
  const Point b{.x = high, .f = excess(high)};
  const Mask bracketed = apart & (a.f * b.f < 0.0);
  const Real nearer = where(apart & (abs(b.f) < abs(a.f)), high, low);
  return where(bracketed, root_between(excess, a, b, bracketed), where(known, nearer, nan));
}

// Its derivatives are by the implicit function theorem.
Full Hazards::level(const Full& hazard, const Coefficients& point) {
  chain_.move(variables_in(point, regression_->design()));
  const Real flow = solve(hazard.value());
  const auto [at_flow, by_flow] = of(flow, point);
  const Real per_slope = -1.0 / by_flow.slope;
  Full result = per_slope * (at_flow - hazard);
  result.value() = flow;
  for (std::size_t i = max_coefficients - regression_->design().size(); i < max_coefficients; ++i) {
    const Real bent = fma(by_flow.curvature, result.d(i), by_flow.mixed[i]);
    for (std::size_t j = 0; j <= i; ++j) {
      result.dd(i, j) += per_slope * fma(bent, result.d(j), by_flow.mixed[j] * result.d(i));
    }
  }
  return result;
}

}  // namespace floodlab::core::nonstationary
