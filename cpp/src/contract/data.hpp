// What the engine reads and writes. It owns none of the memory.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "contract/registry.hpp"

namespace floodlab {

using Parameters = std::array<double, max_parameters>;

struct Distribution {
  std::size_t family = 0;  // an index into families()
  Parameters parameters{};
};

// What is hidden on one side of a sample.
struct Cut {
  enum class Kind : std::uint8_t {
    none,
    threshold,     // type I: values strictly beyond `value`
    count,         // type II: the `value` most extreme
    fraction,      // type II: floor(n * value) of them
    low_outliers,  // those that the multiple Grubbs-Beck test finds; the lower side only
  };
  Kind kind = Kind::none;
  double value = 0;
  friend bool operator==(const Cut&, const Cut&) = default;
};

struct Censor {
  Cut lower{};
  Cut upper{};
  friend bool operator==(const Censor&, const Censor&) = default;
};

struct Estimator {
  std::size_t method = 0;  // an index into methods()
  Censor censor{};
  Parameters fixed{unset, unset, unset, unset, unset};
  std::array<OptionValue, max_options> options{};  // in the order of MethodInfo::options
};

// `count` observations known only to lie between two flows, one of which may be infinite.
struct CensoredGroup {
  double lower;
  double upper;
  double count;
};

enum class ValueType : std::uint8_t { f64, f32, i64, i32, i16, i8, u64, u32, u16, u8 };

// An N-dimensional array whose last axis is time. Strides are in bytes.
struct Strided {
  const void* data = nullptr;
  std::span<const std::ptrdiff_t> strides{};
};

// Series in memory, numbered in row-major order. NaN is a missing year.
struct SeriesArray {
  std::span<const std::size_t> shape;
  ValueType type = ValueType::f64;
  Strided values{};
  Strided mask{};                             // optional bytes; non-zero is a missing year
  std::span<const CensoredGroup> censored{};  // further observations of every series
  Censor censor{};                            // applied before any estimator's own
  double perception = unset;  // if set, minus infinity is a year known only to lie below this flow
};

// A further population of a mixture.
struct Component {
  Distribution parent;
  double from = 1;  // the total weight of the populations before it
};

// Each value's population is chosen by a uniform from the series' stream, with these bits flipped.
inline constexpr std::uint32_t choice_stream = 0x6D690000;

// Random series. Value i of replicate r depends only on the parent, seed, stream, r and i.
struct RandomSeries {
  Distribution parent;
  std::size_t length = 0;
  std::size_t count = 0;
  std::uint64_t seed = 0;
  std::uint32_t stream = 0;
  std::uint64_t first_replicate = 0;
  Censor censor{};                  // applied before any estimator's own
  std::vector<Component> others{};  // if there are any, `parent` is the first of a mixture
};

// Random regions, whose flows may be dependent through a Gaussian copula.
struct RandomRegions {
  struct Site {
    Distribution parent;
    std::size_t length = 0;
  };
  std::span<const Site> sites;
  double lag1 = 0;         // the correlation of a site's normal scores in successive years
  double correlation = 0;  // that of two sites' in one year
  std::size_t count = 0;
  std::uint64_t seed = 0;
  std::uint64_t first_replicate = 0;
};

using Source = std::variant<SeriesArray, RandomSeries>;

// Results for `count` series. Each array has the series as its last axis.
struct FitOutput {
  std::size_t count = 0;
  double* parameters = nullptr;    // [parameter][series]
  std::uint8_t* status = nullptr;  // Status
  std::uint8_t* flags = nullptr;   // Flag bits
  // The rest may be null.
  std::int32_t* size = nullptr;  // observations, censored ones included
  double* log_likelihood = nullptr;
  double* aic = nullptr;
  double* covariance = nullptr;  // [parameter][parameter][series]
  double* limits = nullptr;      // [target][lower, upper][series]
};

// The flood with this chance of being exceeded, or else a parameter.
struct Target {
  double exceedance = unset;
  std::optional<std::size_t> parameter{};
};

// Profile-likelihood limits, for what MethodInfo::profile allows.
struct LimitRequest {
  std::span<const Target> targets{};
  double deviate = 0;     // the normal deviate of either limit: 1.645 for 90%
  bool modified = false;  // by r*, in place of the signed root of the deviance
};

struct FitTask {
  Estimator estimator;
  FitOutput output;
  LimitRequest limits{};
};

// Years in which a flow outside [low, high] is known only to lie on that side.
struct Stratum {
  std::size_t years = 0;
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

// Replicates of fitted records. Each replicate's parent is the record's fit, but for the parameters
// with a positive unit: those move until the replicate's estimates of them equal the record's.
struct Resampling {
  Estimator estimator;
  std::span<const Stratum> scheme;
  std::size_t records = 0;
  std::span<const double> parameters;  // [parameter][record]
  std::span<const double> units;       // the same; about a standard error, or zero
  std::size_t replicates = 0;
  std::uint64_t seed = 0;
};

struct ResamplingOutput {
  double* parents = nullptr;    // [parameter][record][replicate]
  double* estimates = nullptr;  // the same; NaN where there is no fit
  double* miss = nullptr;       // [record][replicate]: from the record's estimates, in units
};

// For each record, equally many members of a family that might have produced it. NaN is no member.
struct Mixtures {
  std::size_t family = 0;
  std::size_t members = 0;
  std::span<const double> parameters;  // [parameter][record][member]
  std::span<const double> fits;        // [parameter][record]
  std::span<const double> largest;     // each record's largest flow
};

// Equally many sites of each region, region after region. A series without data is no site.
struct SiteGroup {
  Source source;
  FitOutput output;  // without log-likelihood, AIC or covariance
};

// Regions whose sites share the TCEV's shape, theta = theta2/theta1 and
// lam = lambda2/lambda1^(1/theta). A site that cannot be fitted fails its region.
struct TcevRegions {
  std::span<const SiteGroup> sites;
  Estimator shape_estimator;  // each a method of the TCEV, with no shape given
  Estimator site_estimator;
  // Results, one for each region.
  std::span<std::uint8_t> status;
  std::span<std::uint8_t> flags;
  std::span<double> theta;
  std::span<double> lam;
};

// Of a TCEV's y = x/theta1 - ln lambda1.
struct TcevExpectations {
  double mean;
  double outlier_probability;
  double fourth_constraint;  // E ln(1 + (lam/theta) exp(y (1 - 1/theta)))
  double approximate_fourth_constraint;
};

inline constexpr std::size_t max_statistic_order = 20;
inline constexpr std::size_t max_trim = 40;

// The first `order` L-moments or probability-weighted moments.
struct Statistic {
  enum class Kind : std::uint8_t { lmoments, pwm };
  // What stands for a censored value: nothing (Hosking's type A), its threshold (type B), or zero
  // (Wang's partial moments).
  enum class Filling : std::uint8_t { dropped, threshold, zero };
  Kind kind = Kind::lmoments;
  std::size_t order = 4;
  std::size_t trim_smallest = 0;
  std::size_t trim_largest = 0;
  OptionValue plotting_position{};
  Censor censor{};
  Filling filling = Filling::dropped;
};

enum class Function : std::uint8_t { pdf, logpdf, cdf, sf, ppf, isf };

// Numbers for elementwise work: one for each element, or one for all.
struct Column {
  const double* data = nullptr;
  bool repeated = false;
};

struct Properties {
  std::array<double, 2> support;
  std::array<double, 4> moments;   // mean, standard deviation, skewness, excess kurtosis
  std::array<double, 5> lmoments;  // not ratios
};

// Joint moments of two variables: sums[a][b] is the sum of (x - x0)^a (y - y0)^b, a + b <= 4.
struct JointMoments {
  double x0 = 0;
  double y0 = 0;
  std::array<std::array<double, 5>, 5> sums{};
};

}  // namespace floodlab
