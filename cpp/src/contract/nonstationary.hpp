// Fits whose parameters follow covariates: the model, what is asked of it, and the results.
#pragma once

#include <vector>

#include "contract/posterior.hpp"

namespace floodlab {

inline constexpr std::size_t max_coefficients = 12;

// Each is linear in its covariates. All flows scale by exp(factor), which has no intercept.
enum class Predictor : std::uint8_t { location, log_scale, shape, factor };
inline constexpr std::size_t predictor_count = 4;
// The order of the coefficients in results. Each predictor's intercept comes before its slopes.
inline constexpr std::array reported_predictors{Predictor::location, Predictor::log_scale,
                                                Predictor::factor, Predictor::shape};

struct NonstationaryModel {
  std::size_t family = 0;
  std::array<std::vector<std::size_t>, predictor_count> covariates{};  // by Predictor
  Parameters fixed{unset, unset, unset, unset, unset};
  std::optional<Prior> shape_prior{};  // of the shape at the covariates' means
  // Flows beyond these are censored.
  double below = -std::numeric_limits<double>::infinity();
  double above = std::numeric_limits<double>::infinity();

  const std::vector<std::size_t>& of(Predictor predictor) const {
    return covariates[static_cast<std::size_t>(predictor)];
  }
};

// Series in time order. All the arrays have one shape, and no censoring of their own.
struct OrderedSeries {
  SeriesArray flows;                   // or their lower ends; NaN is a missing year
  std::optional<SeriesArray> upper{};  // the upper ends, if any flow is not exact
  std::span<const SeriesArray> covariates{};
};

// Some of a query's years.
struct Period {
  std::size_t first = 0;
  std::size_t count = 0;
};

// A flow's hazard over a period is minus the logarithm of the chance that no year passes it.
struct Question {
  enum class Kind : std::uint8_t {
    level,             // the flow with the `given` hazard
    predictive_level,  // the same, allowing for the doubt in the coefficients; it has no limits
    hazard,            // of the `given` flow
    risk_ratio,        // the chance of the `given` flow, over its chance `versus`
    matching_flow,     // the flow that is as rare `versus` as the `given` one is
  };
  Kind kind = Kind::level;
  Column given{};
  Period at{};
  Period versus{};
};

struct NonstationaryQuery {
  std::span<const Question> questions{};
  std::span<const SeriesArray> covariates{};  // in the years asked about, for each series
  std::span<const double> rates{};            // of Poisson peaks in those years; none for maxima
  bool lower_tail = false;                    // whether the small flows are the rare ones
  double deviate = 0;                         // as in LimitRequest; 0 for no limits
  bool modified = false;
};

enum class Answer : std::uint8_t { estimate, standard_error, lower, upper };
inline constexpr std::size_t answer_size = 4;

// Each array has the series as its last axis.
struct NonstationaryOutput {
  std::size_t count = 0;
  std::uint8_t* status = nullptr;
  std::uint8_t* flags = nullptr;
  std::int32_t* size = nullptr;
  double* log_likelihood = nullptr;
  double* coefficients = nullptr;     // [coefficient], for the covariates as given
  double* standard_errors = nullptr;  // the same
  double* ranges = nullptr;           // [covariate][lowest, highest], in the years fitted
  double* covariance = nullptr;       // [coefficient][coefficient]; may be null
  double* answers = nullptr;          // [question][Answer]
};

}  // namespace floodlab
