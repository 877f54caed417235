// Confidence limits and predictive floods of fitted records.
#pragma once

#include <vector>

#include "contract/data.hpp"

namespace floodlab {

// A year's flow lies from `lower` to `upper`, and would have been measured from `low` to `high`.
struct KnownYear {
  double lower = 0;
  double upper = 0;
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool reported = true;  // otherwise it is known only to have been quiet
};

// Series that share an estimator and their censored groups.
struct FittedRecords {
  Estimator estimator;
  std::span<const double> parameters;   // [parameter][record]; NaN where the fit failed
  std::span<const std::int32_t> sizes;  // observations, censored ones included
  std::span<const double> flows{};      // [record][year]; a call that needs them says so
  std::span<const CensoredGroup> groups{};
  std::span<const Stratum> scheme{};  // if there are groups
};

struct Simulation {
  std::size_t replicates = 0;
  std::uint64_t seed = 1;
};

enum class IntervalMethod : std::uint8_t {
  rstar,       // the profile likelihood, corrected for short records
  pivotal,     // percentiles over the parents that would have given the record's estimates
  percentile,  // the parametric bootstrap's
};

// Equally many members of a family for each record. NaN is a replicate that had no solution.
struct Members {
  std::vector<double> parameters;  // [parameter][record][replicate]
  std::vector<double> lost;        // the share of each record's replicates without a solution
};

inline constexpr double tolerated_loss = 0.02;

// What qualifies one record's limits or predictive floods. Each is the number of a bit.
enum class Finding : std::uint8_t {
  unbounded,        // a limit is infinite
  too_wide,         // an upper limit is over ten times its flood
  missing,          // a limit or flood could not be found
  crossed,          // and so is withheld
  withheld,         // since most replicates had no solution
  raised,           // to the limit of a smaller flood
  outside,          // an estimate lies outside its limits
  lossy,            // some replicates had no solution
  widened,          // the limits are those of a wider family
  tied,             // flows tied at one end leave no posterior
  few_replicates,   // for so rare a flood
  simulated_exact,  // the replicates hold exact flows where the record has finite intervals
  uncalibrated,     // a TCEV with a free shape
};
using Findings = std::uint32_t;

constexpr Findings bit(Finding finding, bool holds = true) {
  return holds ? 1U << static_cast<unsigned>(finding) : 0U;
}

struct Ends {
  std::vector<double> limits;  // [target][lower, upper][record]
  std::vector<double> lost;    // as in Members
  std::vector<Findings> findings{};
};

// The records whose limits are to come from another estimator.
struct Widening {
  Estimator estimator;
  std::vector<std::size_t> records;
};

struct PredictiveFloods {
  std::vector<double> floods;  // [record][chance]
  std::vector<Findings> findings;
};

}  // namespace floodlab
