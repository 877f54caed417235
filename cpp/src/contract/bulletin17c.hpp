// Bulletin 17C (England and others, 2018): log-Pearson III by expected moments, as PeakFQ fits it.
#pragma once

#include <vector>

#include "contract/data.hpp"
#include "contract/status.hpp"

namespace floodlab::bulletin17c {

// The year's peak lies from `lower` to `upper`, and would have been measured had it lain from
// `perceived_low` to `perceived_high`. No flow is negative, and the upper ones may be infinite.
struct Year {
  double lower = 0;
  double upper = 0;
  double perceived_low = 0;
  double perceived_high = std::numeric_limits<double>::infinity();
  bool historic = false;
};

enum class Test : std::uint8_t { multiple, single, fixed, none };
enum class Skew : std::uint8_t { station, weighted, regional };
enum class Weighting : std::uint8_t { inv, hwn };

struct Station {
  std::vector<Year> years;
  Test test = Test::multiple;  // for low outliers; zeros are censored whichever it is
  double threshold = 0;        // for Test::fixed
  Skew skew = Skew::station;
  double regional_skew = unset;
  double regional_skew_mse = unset;
  Weighting weighting = Weighting::inv;
};

// A fit, with all that its confidence limits depend on.
struct Curve {
  double mean = unset;  // of log10 flow
  double sd = unset;
  double skew = unset;
  std::vector<CensoredGroup> perception{};  // how many years have each range of flows
  Skew source = Skew::station;
  double regional_skew_mse = unset;
  bool plain_skew_mse = false;  // Bulletin 17B's formula holds, with no allowance for censoring
};

struct Analysis {
  Status status = Status::ok;
  Curve curve{};
  double station_skew = unset;
  double station_skew_mse = unset;
  double weight_factor = 1;        // multiplies the regional skew's weight
  Test test = Test::none;          // the one that was applied
  double threshold = 0;            // years wholly under it are low outliers
  std::vector<double> p_values{};  // of the multiple test, from the smallest flow up
};

// NaN where the covariance of the moments does not exist.
struct Limits {
  double lower;
  double upper;
  double log_variance;  // of the estimate's log10
  bool rough;           // PeakFQ's search for a covariance stalled, as it can under heavy censoring
};

}  // namespace floodlab::bulletin17c
