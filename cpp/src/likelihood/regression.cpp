#include "likelihood/regression.hpp"

namespace floodlab::core {

Regression::Regression(const RegressionFamily& family, const Ordered& years)
    : family_(&family),
      years_(&years),
      chain_(years.design(), years.columns()),
      z_(years.columns().length()) {
  if (const auto& prior = years.model().shape_prior) prior_.emplace(*prior);
}

FLOODLAB_HOT Chain& Regression::terms_at(std::span<const Real> variables) {
  chain_.move(variables);
  const std::span<Jet<3>> terms = chain_.terms();
  const std::span<const Real> lower = years_->lower();
  const std::span<const Real> upper = years_->upper();
  chain_.standardise(lower, z_);
  for (const std::size_t t : years_->inexact_rows())
    z_[t] = where(lower[t] == upper[t], z_[t], 0.0);
  if (design().varies(Predictor::shape)) {
    for (std::size_t t = 0; t < terms.size(); ++t) {
      family_->log_densities(chain_.parameters(t)[2], {&z_[t], 1}, terms.subspan(t, 1));
    }
  } else {
    family_->log_densities(variables.back(), z_, terms);
  }
  for (const std::size_t t : years_->inexact_rows()) {
    const Mask exact = lower[t] == upper[t];
    const Observation censored{where(exact, -infinity, lower[t]), where(exact, infinity, upper[t])};
    const bool missing = none(is_finite(censored.lower) | is_finite(censored.upper));
    terms[t] =
        where(exact, terms[t],
              missing ? Jet<3>::constant(0.0) : family_->term(chain_.parameters(t), censored));
  }
  return chain_;
}

Local Regression::prior(Real shape) const {
  return prior_ ? prior_->derivatives(shape) : Local{.value = 0.0, .slope = 0.0, .curvature = 0.0};
}

// Years that are censored beyond the exact ones can keep a bound clear of those at any shape.
Range Regression::shapes() const {
  const Real widening = where(years_->censored(), 3.0, 1.0);
  Range range{.low = max(widening * family_->lowest_shape, design().shaped() ? -6.0 : -infinity),
              .high = widening * family_->highest_shape};
  if (prior_)
    range = {.low = max(range.low, prior_->low()), .high = min(range.high, prior_->high())};
  return range;
}

template <std::size_t N>
Free<N> Regression::free() const {
  Free<N> result;
  result.fill(Mask(false));
  const std::size_t spare = N - design().size();
  for (std::size_t i = 0; i < design().size(); ++i) {
    const auto& [predictor, covariate, reported] = design().variables()[i];
    const double fixed = years_->model().fixed[static_cast<std::size_t>(predictor)];
    result[spare + i] = Mask(covariate || std::isnan(fixed));
  }
  return result;
}

template <std::size_t N>
Jet<N> Regression::log_likelihood(const Vector<N>& point) {
  Jet<N> jet = terms_at(variables_in(point, design())).template total<N>();
  // The densities' factors 1/scale are linear in the variables. A column sums to zero over all the
  // years, so its sum over the exact ones is minus that over the rest.
  const std::size_t spare = N - design().size();
  for (const Predictor predictor : {Predictor::log_scale, Predictor::factor}) {
    for (std::size_t i = design().begin(predictor); i < design().end(predictor); ++i) {
      Real rest = 0.0;
      for (const std::size_t t : years_->inexact_rows()) {
        rest += where(years_->lower()[t] == years_->upper()[t], 0.0, years_->columns()[i][t]);
      }
      jet.value() += rest * point[spare + i];
      jet.d(spare + i) += rest;
    }
  }
  const std::size_t scale = spare + design().end(Predictor::log_scale);
  jet.value() -= years_->exact() * point[scale];
  jet.d(scale) -= years_->exact();
  if (prior_) {
    const auto [value, slope, curvature] = prior(point[N - 1]);
    jet.value() += value;
    jet.d(N - 1) += slope;
    jet.dd(N - 1, N - 1) += curvature;
  }
  return jet;
}

template <std::size_t N>
Vector<N> Regression::reach(const Vector<N>& point) const {
  const std::span<const Real> variables = variables_in(point, design());
  const Real scale = exp(variables[design().end(Predictor::log_scale)]);
  const Real location = abs(variables[design().end(Predictor::location)]);
  const Vector<predictor_count> by_predictor{1.5 * scale, 0.6, 0.3 * max(1.0, abs(point[N - 1])),
                                             min(0.6, 1.5 * scale / location)};
  Vector<N> result = filled<N>(1.0);
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const Predictor predictor = design().variables()[i].predictor;
    result[N - variables.size() + i] = by_predictor[static_cast<std::size_t>(predictor)];
  }
  return result;
}

template Free<4> Regression::free() const;
template Free<max_coefficients> Regression::free() const;
template Jet<4> Regression::log_likelihood(const Vector<4>&);
template Jet<max_coefficients> Regression::log_likelihood(const Coefficients&);
template Vector<4> Regression::reach(const Vector<4>&) const;
template Coefficients Regression::reach(const Coefficients&) const;

}  // namespace floodlab::core
