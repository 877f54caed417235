// A year's location is m exp(f) and its scale exp(g + f), for the predictors m, g and f. So the
// derivative by f is m times that by m, plus that by g.
#include "likelihood/chain.hpp"

namespace floodlab::core {

using enum Predictor;

Chain::Chain(const Design& design, const Columns& columns)
    : design_(&design),
      columns_(&columns),
      predictors_(predictor_count, columns.length()),
      per_scale_(columns.length()),
      terms_(columns.padded_length(), Jet<3>::constant(0.0)),
      by_factor_(design.varies(factor) ? terms_.size() : 0, Jet<3>::constant(0.0)) {}

FLOODLAB_HOT void Chain::move(std::span<const Real> variables) {
  for (const Predictor predictor : reported_predictors) {
    const std::size_t begin = design_->begin(predictor);
    const std::size_t end = design_->end(predictor);
    if (predictor == factor ? begin == end : predictor == shape && !design_->shaped()) continue;
    const std::span<Real> sums = predictors_[static_cast<std::size_t>(predictor)];
    const Real intercept = predictor == factor ? Real(0.0) : variables[end];
    if (begin == end) std::ranges::fill(sums, intercept);
    for (std::size_t i = begin; i < end; ++i) {
      const Real slope = variables[i];
      const Real* column = (*columns_)[i].data();
      for (std::size_t t = 0; t < sums.size(); ++t) {
        sums[t] = fma(slope, column[t], i == begin ? intercept : sums[t]);
      }
    }
  }
  if (design_->varies(log_scale)) {
    std::ranges::transform(values(log_scale), per_scale_.begin(), [](Real g) { return exp(-g); });
  } else {
    std::ranges::fill(per_scale_, exp(-variables[design_->end(log_scale)]));
  }
}

Vector<3> Chain::parameters(std::size_t year) const {
  const Real growth = design_->varies(factor) ? exp(values(factor)[year]) : Real(1.0);
  return {values(location)[year] * growth, growth / per_scale_[year], values(shape)[year]};
}

FLOODLAB_HOT void Chain::standardise(std::span<const Real> flows, std::span<Real> z) const {
  const Real* locations = values(location).data();
  const Real* per_scale = per_scale_.data();
  const Real* factors = design_->varies(factor) ? values(factor).data() : nullptr;
  for (std::size_t t = 0; t < z.size(); ++t) {
    const Real flow = factors == nullptr ? flows[t] : flows[t] * exp(-factors[t]);
    z[t] = (flow - locations[t]) * per_scale[t];
  }
}

// To derivatives by m, g, the shape and f.
FLOODLAB_HOT void Chain::convert() {
  const Real* per_scale = per_scale_.data();
  for (Jet<3>& jet : terms()) {
    const Real per = *per_scale++;
    jet.d(0) *= per;
    jet.dd(0, 0) *= per * per;
    jet.dd(1, 0) *= per;
    jet.dd(2, 0) *= per;
    jet.dd(1, 1) += jet.d(1);
  }
  if (by_factor_.empty()) return;
  for (std::size_t t = 0; t < length(); ++t) {
    const Jet<3>& jet = terms_[t];
    const Real m = values(location)[t];
    Jet<3>& result = by_factor_[t];
    result.value() = fma(m, jet.d(0), jet.d(1));
    for (std::size_t a = 0; a < 3; ++a) result.d(a) = fma(m, jet.dd(a, 0), jet.dd(a, 1));
    result.d(0) += jet.d(0);
    result.dd(0, 0) = fma(m, result.d(0), result.d(1));
  }
}

// The first derivative by variable i, or with j the second.
FLOODLAB_HOT Real Chain::sum(std::size_t i, std::optional<std::size_t> j) const {
  const auto predictor = [&](std::size_t variable) {
    return static_cast<std::size_t>(design_->variables()[variable].predictor);
  };
  const auto column = [&](std::optional<std::size_t> variable) -> const Real* {
    const bool is_slope = variable && design_->variables()[*variable].covariate;
    return is_slope ? (*columns_)[*variable].data() : nullptr;
  };
  const std::size_t a = j ? std::max(predictor(i), predictor(*j)) : predictor(i);
  const std::size_t b = j ? std::min(predictor(i), predictor(*j)) : 0;
  const bool by_factor = a == static_cast<std::size_t>(factor);
  std::size_t place = j ? Jet<3>::place(a % 3, b % 3) : 1 + a;
  if (by_factor && b != a) place = j ? 1 + b : 0;
  const Jet<3>* jets = by_factor ? by_factor_.data() : terms_.data();

  const Real* x = column(i);
  const Real* y = column(j);
  if (x == nullptr) std::swap(x, y);
  const auto term = [=](std::size_t t) { return jets[t].terms[place]; };
  if (x == nullptr) return sum_over_years(terms_.size(), term);
  if (y == nullptr) return sum_over_years(terms_.size(), [=](auto t) { return term(t) * x[t]; });
  return sum_over_years(terms_.size(), [=](auto t) { return term(t) * x[t] * y[t]; });
}

template <std::size_t N>
Jet<N> Chain::total() {
  convert();
  const Jet<3>* jets = terms_.data();
  Jet<N> result =
      Jet<N>::constant(sum_over_years(terms_.size(), [=](auto t) { return jets[t].value(); }));
  const std::size_t spare = N - design_->size();
  for (std::size_t i = 0; i < design_->size(); ++i) {
    result.d(spare + i) = sum(i, {});
    for (std::size_t j = 0; j <= i; ++j) result.dd(spare + i, spare + j) = sum(i, j);
  }
  return result;
}

template Jet<4> Chain::total();
template Jet<max_coefficients> Chain::total();

Vector<max_coefficients> Chain::gradient(std::size_t year, const Vector<3>& by_parameter) const {
  const Real by_m = by_parameter[0] * per_scale_[year];
  const Vector<predictor_count> by_predictor{by_m, by_parameter[1], by_parameter[2],
                                             fma(values(location)[year], by_m, by_parameter[1])};
  Vector<max_coefficients> result = filled<max_coefficients>(0.0);
  const std::size_t spare = max_coefficients - design_->size();
  for (std::size_t i = 0; i < design_->size(); ++i) {
    const auto& [predictor, covariate, reported] = design_->variables()[i];
    result[spare + i] = by_predictor[static_cast<std::size_t>(predictor)];
    if (covariate) result[spare + i] *= (*columns_)[i][year];
  }
  return result;
}

// Moving the flow is moving the location the other way.
ByFlow Chain::by_flow(std::size_t year) const {
  const Jet<3>& jet = terms_[year];
  const Real back = -1.0 / parameters(year)[1];
  return {.slope = back * jet.d(0),
          .curvature = back * back * jet.dd(0, 0),
          .mixed = gradient(year, {back * jet.dd(0, 0), back * jet.dd(1, 0), back * jet.dd(2, 0)})};
}

}  // namespace floodlab::core
