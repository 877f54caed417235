// Checks a request for resampling and spreads it over threads.
#include <algorithm>
#include <cmath>

#include "engine/parallel.hpp"
#include "engine/requests.hpp"

namespace floodlab {

void resample(Resampling request, const ResamplingOutput& output, const Execution& execution) {
  request.estimator = completed(request.estimator);
  const std::size_t values =
      request.records * family_at(methods()[request.estimator.method].family).parameters.size();
  require(request.parameters.size() == values && request.units.size() == values,
          "each record needs parameters and units");
  std::size_t years = 0;
  for (const auto& [count, low, high] : request.scheme) {
    require(low <= high, "a stratum needs low <= high");
    require(request.estimator.censor == Censor{} || (std::isinf(low) && std::isinf(high)),
            "series with thresholds cannot be censored again");
    years += count;
  }
  const std::size_t blocks = std::clamp<std::size_t>(1024 / (request.records * years + 1), 1, 8);
  parallel_for(request.replicates, 8 * blocks, execution,
               [&](Chunk replicates) { kernels().resample(request, output, replicates); });
}

void mixture_floods(const Mixtures& mixtures, std::span<const double> chances,
                    std::span<double> floods, const Execution& execution) {
  const std::size_t records = mixtures.largest.size();
  const std::size_t values = records * family_at(mixtures.family).parameters.size();
  require(mixtures.fits.size() == values && mixtures.parameters.size() == values * mixtures.members,
          "each record needs a fit and its members");
  require(std::ranges::all_of(chances, is_chance),
          "a probability must lie strictly between 0 and 1");
  require(floods.size() == records * chances.size(), "the output must have a place for each flood");
  parallel_for(records, 1, execution,
               [&](Chunk one) { kernels().mixture_floods(mixtures, chances, floods, one.begin); });
}

}  // namespace floodlab
