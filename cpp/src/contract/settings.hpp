// Settings that differ between the series of one request.
#pragma once

#include "contract/data.hpp"

namespace floodlab {

// Each span is empty, or has a value for each series that replaces the estimator's own. The
// estimator must hold that parameter fixed, or cut that side. NaN leaves a series unfitted.
struct SeriesSettings {
  std::array<std::span<const double>, max_parameters> fixed{};
  std::span<const double> lower{};  // the values of the censor's two cuts
  std::span<const double> upper{};
};

}  // namespace floodlab
