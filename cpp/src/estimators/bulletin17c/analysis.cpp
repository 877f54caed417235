// One station from its years to its curve: low outliers, the station fit, and the weighted skew.
#include "estimators/bulletin17c/analysis.hpp"

#include "estimators/bulletin17c/covariance.hpp"
#include "estimators/ema.hpp"
#include "samples/low_outliers.hpp"

namespace floodlab::core {
namespace {

using bulletin17c::Analysis;
using bulletin17c::Skew;
using bulletin17c::Station;
using bulletin17c::Test;
using bulletin17c::Year;

// Sorted flows, as the rows of one Sample.
std::vector<Real> as_rows(std::vector<double>& flows) {
  std::ranges::sort(flows);
  std::vector<Real> rows(flows.size() / lane_count + 1, 1.0);
  std::ranges::copy(flows, flat(rows.data()));
  return rows;
}

void add_year(std::vector<CensoredGroup>& groups, double lower, double upper) {
  const auto same = [&](const CensoredGroup& g) { return g.lower == lower && g.upper == upper; };
  if (const auto found = std::ranges::find_if(groups, same); found != groups.end()) {
    ++found->count;
  } else {
    groups.push_back({.lower = lower, .upper = upper, .count = 1});
  }
}

// The exact gauged peaks, and the upper bounds of gauged intervals that lie under them all.
std::vector<double> flows_to_test(std::span<const Year> years) {
  double smallest = infinity;
  for (const Year& year : years) {
    if (!year.historic && year.lower == year.upper) smallest = std::min(smallest, year.upper);
  }
  std::vector<double> flows;
  for (const Year& year : years) {
    if (!year.historic && smallest < infinity &&
        (year.lower == year.upper || year.upper <= smallest)) {
      flows.push_back(year.upper);
    }
  }
  return flows;
}

// Sets the analysis's test and threshold, and gives the flow that outliers are said to lie under.
double choose_threshold(const Station& station, Analysis& analysis) {
  analysis.test = station.test;
  double ceiling = station.test == Test::fixed ? station.threshold : 0;
  analysis.threshold = ceiling;
  if (station.test == Test::multiple || station.test == Test::single) {
    std::vector<double> tested = flows_to_test(station.years);
    const std::vector<Real> rows = as_rows(tested);
    const Sample sample(rows.data(), Layout::along, static_cast<double>(tested.size()));
    const LowOutliers found =
        find_low_outliers(sample, station.test == Test::single, analysis.p_values);
    if (any(found.single)) analysis.test = Test::single;
    analysis.threshold = std::max(found.critical.get(0), 0.0);
    ceiling = std::max(found.ceiling.get(0), 0.0);
  }
  if (ceiling > 0 || std::ranges::count(station.years, 0.0, &Year::upper) == 0) return ceiling;
  ceiling = greatest_flow;
  for (const Year& year : station.years) {
    if (year.lower > 0 && year.lower == year.upper) ceiling = std::min(ceiling, year.upper);
  }
  return analysis.threshold = ceiling;
}

Status fit_curve(const Station& station, const Sample& logs, Analysis& analysis) {
  if (all(logs.kept() < 3.0)) return Status::too_few_values;
  if (all(logs.highest_floor() <= logs.lowest_ceiling())) return Status::constant;
  Summary fit = expected_moments_of_one(logs, {});
  if (any(is_nan(fit.skew))) return Status::not_converged;
  bulletin17c::Curve& curve = analysis.curve;
  analysis.station_skew = fit.skew.get(0);
  analysis.station_skew_mse = skew_mse(curve, fit).get(0);

  if (station.skew == Skew::regional) {
    fit = expected_moments_of_one(
        logs, {.skew = std::max(station.regional_skew, least_skew), .years = infinity});
  } else if (station.skew == Skew::weighted) {
    if (station.weighting == bulletin17c::Weighting::hwn) {
      analysis.weight_factor = hwn_factor(curve.perception, fit).get(0);
    }
    const double years = logs.size().get(0) * analysis.weight_factor * analysis.station_skew_mse /
                         station.regional_skew_mse;
    if (!(years >= 0)) return Status::no_solution;
    fit = expected_moments_of_one(logs, {.skew = station.regional_skew, .years = years});
  }
  if (any(is_nan(fit.skew))) return Status::not_converged;
  curve.mean = fit.centre.get(0) / std::numbers::ln10;
  curve.sd = fit.spread.get(0) / std::numbers::ln10;
  curve.skew = fit.skew.get(0);
  return Status::ok;
}

}  // namespace

Analysis bulletin17c_analysis(const Station& station) {
  Analysis analysis;
  const double ceiling = choose_threshold(station, analysis);
  // PeakFQ puts low outliers above 1e-6, which only very large units bring near the ceiling.
  const double floor = std::min(1e-6, 1e-3 * ceiling);
  bulletin17c::Curve& curve = analysis.curve;
  curve.source = station.skew;
  curve.regional_skew_mse = station.regional_skew_mse;
  std::vector<double> exact;
  std::vector<CensoredGroup> intervals;
  for (const Year& year : station.years) {
    if (year.upper < analysis.threshold) {
      add_year(intervals, floor, ceiling);
      curve.plain_skew_mse = analysis.test == Test::multiple;
    } else if (year.lower == year.upper) {
      exact.push_back(year.lower);
    } else {
      add_year(intervals, std::max(year.lower, least_flow), std::min(year.upper, greatest_flow));
    }
    const double low = std::max(year.perceived_low, analysis.threshold);
    add_year(curve.perception, low, std::max(low, year.perceived_high));
  }
  const std::vector<Real> rows = as_rows(exact);
  const Sample flows(rows.data(), Layout::along, static_cast<double>(exact.size()), intervals);
  analysis.status = fit_curve(station, flows.logs(), analysis);
  return analysis;
}

}  // namespace floodlab::core
