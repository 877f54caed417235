#include "samples/design.hpp"

namespace floodlab::core {

Design::Design(const NonstationaryModel& model, bool shaped, bool logarithmic) {
  using enum Predictor;
  for (const Predictor predictor : reported_predictors) {
    const bool has_intercept = predictor != factor && (predictor != shape || shaped);
    const std::size_t first = variables_.size();
    const Predictor acting = predictor == factor && logarithmic ? location : predictor;
    std::size_t reported = first + (has_intercept ? 1 : 0);
    for (const std::size_t covariate : model.of(predictor)) {
      variables_.push_back({.predictor = acting, .covariate = covariate, .reported = reported++});
    }
    if (has_intercept)
      variables_.push_back({.predictor = acting, .covariate = {}, .reported = first});
  }
  const auto rank = [](const Variable& variable) {
    const auto place = std::ranges::find(reported_predictors, variable.predictor);
    return std::pair(place, !variable.covariate);
  };
  std::ranges::stable_sort(variables_, {}, rank);
  for (std::size_t i = variables_.size(); i-- > 0;) {
    const auto predictor = static_cast<std::size_t>(variables_[i].predictor);
    if (i + 1 == size() || variables_[i + 1].predictor != variables_[i].predictor) {
      end_[predictor] = variables_[i].covariate ? i + 1 : i;
    }
    begin_[predictor] = i;
  }
}

// By the modified Gram-Schmidt process.
Mask Design::orthonormalise(const Columns& covariates, Real count, Columns& columns) {
  constexpr double least_spread = 1e-13;  // as a share of the mean, below which it is rounding
  constexpr double least_remainder = 1e-7;
  const Real per_year = 1.0 / count;
  const auto mean_product = [&](const Real* a, const Real* b) {
    return per_year * sum_over_years(columns.padded_length(), [=](auto t) { return a[t] * b[t]; });
  };
  Mask collinear(false);
  for (std::size_t i = 0; i < size(); ++i) {
    const auto& [predictor, covariate, reported] = variables_[i];
    if (!covariate) continue;
    const Real* given = covariates[*covariate].data();
    const std::span<Real> column = columns[i];
    const Real mean =
        per_year * sum_over_years(columns.padded_length(), [=](auto t) { return given[t]; });
    for (std::size_t t = 0; t < column.size(); ++t) {
      column[t] = where(count > static_cast<double>(t), given[t] - mean, 0.0);
    }
    const Real spread = sqrt(mean_product(column.data(), column.data()));
    means_[i] = mean;
    std::fill_n(weights_[i].begin(), i, Real(0.0));
    weights_[i][i] = 1.0;
    for (std::size_t j = begin(predictor); j < i; ++j) {
      const Real* earlier = columns[j].data();
      const Real overlap = mean_product(column.data(), earlier);
      for (std::size_t t = 0; t < column.size(); ++t) column[t] -= overlap * earlier[t];
      for (std::size_t m = begin(predictor); m <= j; ++m)
        weights_[i][m] -= overlap * weights_[j][m];
    }
    const Real remainder =
        i == begin(predictor) ? spread : sqrt(mean_product(column.data(), column.data()));
    const Mask usable =
        (spread > least_spread * abs(mean)) & (remainder > least_remainder * spread);
    const Real factor = where(usable, 1.0 / remainder, 0.0);
    for (Real& value : column) value *= factor;
    for (std::size_t m = 0; m <= i; ++m) weights_[i][m] *= factor;
    collinear = collinear | !usable;
  }
  return collinear;
}

Columns Design::columns_at(const Columns& covariates) const {
  Columns columns(size(), covariates.length());
  for (std::size_t j = 0; j < size(); ++j) {
    const auto& [predictor, covariate, reported] = variables_[j];
    if (!covariate) continue;
    for (std::size_t i = j; i < end(predictor); ++i) {
      for (std::size_t t = 0; t < columns.length(); ++t) {
        columns[i][t] += weights_[i][j] * (covariates[*covariate][t] - means_[j]);
      }
    }
  }
  return columns;
}

Coefficients Design::as_given(const Coefficients& point) const {
  Coefficients result = point;
  for (const Predictor predictor : reported_predictors) {
    for (std::size_t j = begin(predictor); j < end(predictor); ++j) {
      result[j] = 0.0;
      for (std::size_t i = j; i < end(predictor); ++i) result[j] += weights_[i][j] * point[i];
      if (predictor != Predictor::factor) result[end(predictor)] -= result[j] * means_[j];
    }
  }
  return result;
}

}  // namespace floodlab::core
