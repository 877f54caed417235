// Checks each request and spreads it over threads.
#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/memory.hpp"
#include "engine/parallel.hpp"
#include "engine/requests.hpp"

namespace floodlab {
namespace {

constexpr std::size_t values_per_chunk = 16384;
constexpr std::size_t widest_block = 8;

// A whole number of the widest blocks, unless single series are work enough.
std::size_t series_per_chunk(const Source& source) {
  const auto* array = std::get_if<SeriesArray>(&source);
  const std::size_t length =
      array != nullptr ? array->shape.back() : std::get<RandomSeries>(source).length;
  const std::size_t count = std::clamp<std::size_t>(values_per_chunk / (length + 1), 1, 256);
  return length > longest_across ? count
                                 : std::max(count / widest_block, std::size_t{1}) * widest_block;
}

// The number of sites times the longest record.
std::size_t checked_size(const RandomRegions& regions) {
  std::size_t longest = 0;
  for (const auto& [parent, length] : regions.sites) {
    check(parent);
    longest = std::max(longest, length);
  }
  require(longest > 0, "a region needs a site with some years");
  require(std::abs(regions.lag1) < 1 && regions.correlation >= 0 && regions.correlation < 1,
          "lag1 must lie in (-1, 1), and correlation in [0, 1)");
  return regions.sites.size() * longest;
}

}  // namespace

std::span<const FamilyInfo> families() { return kernels().families(); }
std::span<const MethodInfo> methods() { return kernels().methods(); }

std::size_t series_count(const Source& source) {
  check(source);
  if (const auto* random = std::get_if<RandomSeries>(&source)) return random->count;
  const auto shape = std::get<SeriesArray>(source).shape;
  std::size_t count = 1;
  for (const std::size_t extent : shape.first(shape.size() - 1)) count *= extent;
  return count;
}

void fit(const Source& source, std::span<const FitTask> tasks, const Execution& execution) {
  const std::size_t count = series_count(source);
  std::vector<FitTask> ready(tasks.begin(), tasks.end());
  for (auto& [estimator, out, limits] : ready) {
    estimator = completed(estimator);
    if (out.limits != nullptr) check(limits, methods()[estimator.method]);
    check(estimator.censor, source);
    require(out.count == count, "the output must have a place for each series");
    require(
        count == 0 || (out.parameters != nullptr && out.status != nullptr && out.flags != nullptr),
        "the output needs parameters, status and flags");
  }
  require_memory(memory_needed(source, ready));
  parallel_for(count, series_per_chunk(source), execution,
               [&](Chunk series) { kernels().fit(source, ready, series); });
}

void sample_statistics(const Source& source, const Statistic& statistic, std::span<double> values,
                       std::span<std::uint8_t> status, const Execution& execution) {
  const std::size_t count = series_count(source);
  check(statistic);
  check(statistic.censor, source);
  require(values.size() == count * statistic.order && status.size() == count,
          "the output must have a place for each series");
  Statistic ready = statistic;
  if (std::isnan(ready.plotting_position.second)) ready.plotting_position.second = 0;
  parallel_for(count, series_per_chunk(source), execution, [&](Chunk series) {
    kernels().sample_statistics(source, ready, values, status, series);
  });
}

void evaluate(std::size_t family, Function function, std::span<const Column> parameters,
              Column argument, std::span<double> results, const Execution& execution) {
  require(parameters.size() == family_at(family).parameters.size(), "wrong number of parameters");
  require(function <= Function::isf, "unknown function");
  parallel_for(results.size(), values_per_chunk, execution, [&](Chunk elements) {
    kernels().evaluate(family, function, parameters, argument, results, elements);
  });
}

Properties properties(const Distribution& distribution) {
  check(distribution);
  return kernels().properties(distribution);
}

double log_likelihood(const Distribution& distribution, std::span<const double> exact,
                      std::span<const CensoredGroup> censored) {
  check(distribution);
  for (const CensoredGroup& group : censored) {
    require(group.lower <= group.upper, "a censored group needs lower <= upper");
  }
  return kernels().log_likelihood(distribution, exact, censored);
}

void draw(const RandomSeries& series, std::span<double> values, const Execution& execution) {
  check(Source(series));
  require(values.size() == series.count * series.length,
          "the output must have a place for each value");
  const std::size_t per_piece = std::clamp<std::size_t>(series.length, 1, piece_length);
  parallel_for(series.count * piece_count(series.length), values_per_chunk / per_piece, execution,
               [&](Chunk pieces) { kernels().draw(series, values, pieces); });
}

void draw(const RandomRegions& regions, std::span<double> values, const Execution& execution) {
  const std::size_t per_region = checked_size(regions);
  require(values.size() == regions.count * per_region,
          "the output must have a place for each value");
  parallel_for(regions.count, widest_block * (1 + values_per_chunk / (widest_block * per_region)),
               execution,
               [&](Chunk replicates) { kernels().draw_regions(regions, values, replicates); });
}

void draw_lmoments(const RandomRegions& regions, std::span<double> values,
                   const Execution& execution) {
  constexpr std::size_t per_chunk = 128;  // enough to repay tabulating the parents
  checked_size(regions);
  require(values.size() == 5 * regions.sites.size() * regions.count,
          "the output must have a place for each value");
  parallel_for(regions.count, per_chunk, execution,
               [&](Chunk replicates) { kernels().draw_lmoments(regions, values, replicates); });
}

void fit_lmoments(const Estimator& estimator, std::span<const double> lmoments,
                  std::span<double> parameters, const Execution& execution) {
  const Estimator ready = completed(estimator);
  const MethodInfo& method = methods()[ready.method];
  const std::size_t count = lmoments.size() / 5;
  require(method.name == "lmom" && kernels().fit_lmoments(ready, {}, {}, {}),
          "this estimator is not a function of the flows' L-moments");
  require(lmoments.size() == 5 * count &&
              parameters.size() == family_at(method.family).parameters.size() * count,
          "each set needs five L-moments, and a place for each parameter");
  parallel_for(count, 256, execution,
               [&](Chunk sets) { kernels().fit_lmoments(ready, lmoments, parameters, sets); });
}

void joint_moments(std::span<const Pairing> pairings, std::span<JointMoments> results,
                   const Execution& execution) {
  require(results.size() == pairings.size(), "the output must have a place for each pairing");
  for (const auto& [x, y] : pairings)
    require(x.size() == y.size(), "paired arrays differ in length");
  parallel_for(pairings.size(), 1, execution, [&](Chunk one) {
    results[one.begin] = kernels().joint_moments(pairings[one.begin].x, pairings[one.begin].y);
  });
}

}  // namespace floodlab
