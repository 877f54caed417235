// Posterior distributions: what is assumed, what is asked, and where the answers go.
#pragma once

#include <vector>

#include "contract/data.hpp"
#include "contract/status.hpp"

namespace floodlab {

// A proper distribution of one quantity, truncated to [low, high].
struct Prior {
  enum class Kind : std::uint8_t {
    uniform,
    normal,     // `first` and `second` are the mean and standard deviation
    lognormal,  // the median, and the standard deviation of the logarithm
    beta,       // a and b, stretched over [low, high]
  };
  Kind kind = Kind::uniform;
  double first = 0;
  double second = 0;
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

struct TargetPrior {
  Target target;
  Prior prior;
};

// Above the anchor, true flow = anchor + e (reported - anchor). One e serves the whole record, and
// ln e is normal with mean 0 (after Kuczera, 1996).
struct RatingError {
  double anchor = 0;
  double log_sd = 0;  // 0 for no error
};

// A prior for the generalized normal through its L-moments, which needs no units. It is flat in the
// logarithm of the mean. The logarithm of the L-CV t is normal, and so is the L-skewness given t,
// about lskew + slope (t - exp(log_lcv)). Negative flows are refused. Zeros and the lowest quarter
// of the gauged flows are censored, since small floods would otherwise set the shape.
struct RatioPrior {
  static constexpr std::size_t size = 5;
  double log_lcv = 0;
  double log_lcv_sd = 0;
  double lskew = 0;
  double slope = 0;
  double lskew_sd = 0;
};

// With t the L-CV, u its logarithm and v the L-skewness, they are u, t, v, uu, tt, tv and vv.
inline constexpr std::size_t ratio_moment_count = 7;

inline constexpr std::size_t max_priors = 16;

// What has no prior is flat in location and ln scale; for a family of logarithms, in those of
// ln flow. A flood's prior multiplies the others.
struct PosteriorModel {
  std::size_t family = 0;  // an index into families()
  std::vector<TargetPrior> priors{};
  Parameters fixed{unset, unset, unset, unset, unset};
  Censor censor{};
  RatingError rating{};
  std::optional<RatioPrior> ratios{};  // in place of the flat prior and the shape's
  double tolerance = 0.003;            // the relative numerical error that is aimed for
};

// Of a family that has a posterior.
struct PosteriorInfo {
  std::size_t family = 0;
  std::size_t location = 0;                  // the index of the parameter that moves all floods
  std::optional<TargetPrior> shape_prior{};  // for a shape that is given none
};

// The chance that a flow is exceeded at least once in some years.
struct Risk {
  Column flow;  // by series
  double years = 1;
};

// A target whose parameter is one past the family's last is the rating's factor e.
struct PosteriorQuery {
  std::span<const double> exceedances{};  // of predictive floods
  std::span<const Risk> risks{};
  std::span<const Target> targets{};  // each gets a quantile at each probability
  std::span<const double> probabilities{};
  std::size_t draws = 0;
  std::uint64_t seed = 0;
  std::span<const RatioPrior> ratios{};  // if not empty, each series' own in place of the model's
};

// What qualifies a posterior, or for Status::improper what it lacks.
enum class PosteriorFlag : std::uint8_t {
  prior_conflict = 1,  // the record fits far better without the priors
  bound_decides = 2,   // much of the posterior lies against a prior's bound
  zeros_censored = 4,  // under a family of logarithms, as below the smallest positive flow
  needs_location_prior = 8,
  needs_scale_prior = 16,
  needs_shape_bounds = 32,
};

// Results for `count` series, NaN where the status is not ok. Each array has the series as its last
// axis. An error is an estimate of the numerical error, in the units of its value.
struct PosteriorOutput {
  std::size_t count = 0;
  std::uint8_t* status = nullptr;  // Status
  std::uint8_t* flags = nullptr;   // PosteriorFlag bits
  // These are needed if the query asks for them.
  double* predictive = nullptr;  // [exceedance][value, error][series]
  double* risks = nullptr;       // [risk][value, error][series]
  double* quantiles = nullptr;   // [target][probability][value, error][series]
  double* draws = nullptr;       // [each parameter, then e][draw][series]
  // The rest may be null.
  std::int32_t* size = nullptr;             // observations, censored ones included
  std::uint16_t* binding_priors = nullptr;  // bit i: the posterior lies against a bound of prior i
  double* log_evidence = nullptr;           // with a density of 1 where the prior is flat
  double* moments = nullptr;  // [each parameter, then e][mean, sd, mean of the logarithm][series]
  // Under a RatioPrior, the posterior means of its moments: [moment][series].
  double* ratio_moments = nullptr;
  double* waic = nullptr;  // [WAIC, its effective number of parameters][series]
};

}  // namespace floodlab
