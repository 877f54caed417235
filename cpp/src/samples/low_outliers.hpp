// The multiple Grubbs-Beck test for potentially influential low floods, as PeakFQ applies it.
#pragma once

#include "samples/sample.hpp"

namespace floodlab::core {

// Flows under `critical` are outliers, and `ceiling` is the least flow that is not. The two differ
// only in the single test. Both are minus infinity if there is nothing to censor.
struct LowOutliers {
  Real critical = -infinity;
  Real ceiling = -infinity;
  Mask single{false};  // Bulletin 17B's test was used, as it is when half the flows are zero
};

// Flows <= 0 are always outliers. Values already censored from below take part, at their ceiling.
// Not for samples with censored groups.
LowOutliers find_low_outliers(const Sample& sample);

// The same for one sample, with the multiple test's p-values from the smallest flow up.
LowOutliers find_low_outliers(const Sample& sample, bool single, std::vector<double>& p_values);

}  // namespace floodlab::core
