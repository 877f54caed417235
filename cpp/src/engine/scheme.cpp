// How a record was observed, so that its replicates can be observed alike.
#include <algorithm>
#include <cmath>
#include <map>

#include "engine/designs.hpp"
#include "engine/requests.hpp"

namespace floodlab {

// Each "less than" has its own limit, and any other peak is given the highest that it clears. The
// same holds for each "greater than".
std::vector<Stratum> scheme_of(std::span<const KnownYear> years, double below, double above) {
  Numbers floors{-infinite};
  Numbers ceilings{infinite};
  for (const auto& [lower, upper, low, high, reported] : years) {
    require(lower <= upper && !std::isnan(low) && !std::isnan(high),
            "a year needs lower <= upper, and its thresholds");
    if (reported && lower == -infinite) floors.push_back(upper);
    if (reported && upper == infinite) ceilings.push_back(lower);
  }
  std::ranges::sort(floors);
  std::ranges::sort(ceilings);
  std::map<std::pair<double, double>, std::size_t> counts;
  for (const auto& [lower, upper, perceived_low, perceived_high, reported] : years) {
    // A flow that was reported from beyond its perception threshold shows that it did not apply.
    double low = std::max(below, perceived_low <= upper ? perceived_low : -infinite);
    double high = std::min(above, perceived_high >= lower ? perceived_high : infinite);
    if (reported) {
      const double floor = *(std::ranges::upper_bound(floors, lower) - 1);
      const double ceiling = *std::ranges::lower_bound(ceilings, upper);
      low = std::max(low, lower == -infinite ? upper : floor);
      high = std::min(high, upper == infinite ? lower : ceiling);
    }
    ++counts[{low, std::max(low, high)}];
  }
  std::vector<Stratum> scheme;
  scheme.reserve(counts.size());
  for (const auto& [ends, count] : counts) scheme.push_back({count, ends.first, ends.second});
  return scheme;
}

}  // namespace floodlab
