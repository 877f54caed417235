// Checks requests about the TCEV, and spreads its regions over threads.
#include <cmath>

#include "engine/parallel.hpp"
#include "engine/requests.hpp"

namespace floodlab {
namespace {

bool is_tcev(std::size_t family) { return family_at(family).name == "tcev"; }

Estimator completed_for_region(const Estimator& given) {
  const Estimator estimator = completed(given);
  require(is_tcev(methods()[estimator.method].family), "a TCEV region needs the TCEV's methods");
  require(std::isnan(estimator.options[0].first) && estimator.censor == Censor{},
          "a region's estimators take neither a shape nor a censor");
  return estimator;
}

}  // namespace

void fit_tcev_regions(const TcevRegions& regions, const Execution& execution) {
  TcevRegions ready = regions;
  ready.shape_estimator = completed_for_region(regions.shape_estimator);
  ready.site_estimator = completed_for_region(regions.site_estimator);
  const std::size_t count = regions.status.size();
  require(
      regions.flags.size() == count && regions.theta.size() == count && regions.lam.size() == count,
      "the output must have a place for each region");
  for (const auto& [source, out] : regions.sites) {
    require(out.count == series_count(source), "the output must have a place for each series");
    if (out.count == 0) continue;
    require(count > 0 && out.count % count == 0, "each region needs the same number of series");
    require(out.parameters != nullptr && out.status != nullptr && out.flags != nullptr,
            "the output needs parameters, status and flags");
    require(out.log_likelihood == nullptr && out.aic == nullptr && out.covariance == nullptr,
            "a region's sites have no likelihood results of their own");
  }
  parallel_for(count, 1, execution,
               [&](Chunk one) { kernels().fit_tcev_region(ready, one.begin); });
}

TcevExpectations tcev_expectations(const Distribution& distribution) {
  check(distribution);
  require(is_tcev(distribution.family), "the distribution must be a TCEV");
  return kernels().tcev_expectations(distribution);
}

}  // namespace floodlab
