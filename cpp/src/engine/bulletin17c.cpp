// Checks requests for Bulletin 17C, and spreads their stations over threads.
#include "engine/bulletin17c.hpp"

#include <algorithm>
#include <cmath>

#include "engine/parallel.hpp"
#include "engine/requests.hpp"

namespace floodlab::bulletin17c {
namespace {

bool is_range(double low, double high) { return low >= 0 && std::isfinite(low) && low <= high; }

// PeakFQ takes 1e-20 for zero and 1e20 for infinity.
bool is_usable(double flow) {
  return flow == 0 || std::isinf(flow) || (flow >= 1e-15 && flow <= 1e15);
}

void check_skew(Skew source, double mse) {
  require(source <= Skew::regional, "unknown source of skew");
  require(source != Skew::weighted || (mse > 0 && std::isfinite(mse)),
          "a weighted skew needs a positive mean square error of the regional skew");
  require(source != Skew::regional || (mse >= 0 && std::isfinite(mse)),
          "a regional skew needs a mean square error of at least 0");
}

void check_station(const Station& station) {
  for (const Year& year : station.years) {
    require(is_range(year.lower, year.upper) && is_range(year.perceived_low, year.perceived_high),
            "a range of flows needs 0 <= lower <= upper, with lower finite");
    require(is_usable(year.lower) && is_usable(year.upper),
            "positive flows must lie between 1e-15 and 1e15");
  }
  require(station.test <= Test::none && station.weighting <= Weighting::hwn, "unknown option");
  require(station.test != Test::fixed ||
              (std::isfinite(station.threshold) && is_usable(station.threshold)),
          "a low-outlier threshold must be 0, or lie between 1e-15 and 1e15");
  require(station.skew == Skew::station || std::isfinite(station.regional_skew),
          "the regional skew must be finite");
  check_skew(station.skew, station.regional_skew_mse);
}

void check_curve(const Curve& curve) {
  require(std::isfinite(curve.mean + curve.sd + curve.skew) && curve.sd > 0,
          "a curve needs finite moments and a positive standard deviation");
  require(!curve.perception.empty(), "a curve needs its perception ranges");
  for (const CensoredGroup& range : curve.perception) {
    require(is_range(range.lower, range.upper) && range.count > 0,
            "a perception range needs 0 <= lower <= upper, and some years");
  }
  check_skew(curve.source, curve.regional_skew_mse);
}

void check_floods(std::span<const Curve> curves, std::span<const double> chances,
                  std::size_t places) {
  std::ranges::for_each(curves, check_curve);
  require(std::ranges::all_of(chances, is_chance),
          "an exceedance probability must lie strictly between 0 and 1");
  require(places == curves.size() * chances.size(), "the output must have a place for each flood");
}

}  // namespace

std::vector<Analysis> analyse(std::span<const Station> stations, const Execution& execution) {
  std::ranges::for_each(stations, check_station);
  std::vector<Analysis> results(stations.size());
  parallel_for(stations.size(), 1, execution, [&](Chunk one) {
    results[one.begin] = kernels().bulletin17c_analysis(stations[one.begin]);
  });
  return results;
}

void confidence_limits(std::span<const Curve> curves, std::span<const double> chances, double level,
                       std::span<Limits> limits, const Execution& execution) {
  check_floods(curves, chances, limits.size());
  require(level > 0 && level <= 0.999999, "level must be above 0 and at most 0.999999");
  parallel_for(curves.size(), 1, execution, [&](Chunk one) {
    kernels().bulletin17c_limits(curves[one.begin], chances, level,
                                 limits.subspan(one.begin * chances.size(), chances.size()));
  });
}

void predictive_floods(std::span<const Curve> curves, std::span<const double> chances,
                       std::span<double> floods, const Execution& execution) {
  check_floods(curves, chances, floods.size());
  parallel_for(curves.size(), 1, execution, [&](Chunk one) {
    kernels().bulletin17c_predictive(curves[one.begin], chances,
                                     floods.subspan(one.begin * chances.size(), chances.size()));
  });
}

void low_outlier_thresholds(const Source& source, std::span<double> thresholds,
                            const Execution& execution) {
  const std::size_t count = series_count(source);
  check(Censor{.lower = {.kind = Cut::Kind::low_outliers}}, source);
  require(thresholds.size() == count, "the output must have a place for each series");
  parallel_for(count, 256, execution,
               [&](Chunk series) { kernels().low_outlier_thresholds(source, thresholds, series); });
}

}  // namespace floodlab::bulletin17c
