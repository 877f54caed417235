// L-moments, probability-weighted moments and low-outlier thresholds of blocks.
#include "estimators/solve.hpp"
#include "kernels/blocks.hpp"
#include "kernels/kernels.hpp"
#include "samples/low_outliers.hpp"
#include "samples/statistics.hpp"

namespace floodlab::core {

void sample_statistics(const Source& source, const Statistic& statistic, std::span<double> values,
                       std::span<std::uint8_t> status, Chunk series) {
  for_each_block(source, series, [&](const Sample& observed, const Places& places) {
    const auto compute = [&](const Sample& sample) {
      Vector<max_statistic_order> results;
      compute_statistic(sample, statistic, results);
      Estimate outcome;
      outcome.fail(has_infinite_value(observed), Status::infinite_value);
      outcome.fail(sample.size() == 0.0, Status::no_data);
      outcome.fail(sample.kept() == 0.0, Status::too_few_values);
      outcome.fail(sample.censored() > sample.below() + sample.above(),
                   Status::censoring_unsupported);
      const Mask complete = !is_nan(results[statistic.order - 1]);
      for (const Real result : std::span(results).first(statistic.order)) {
        outcome.fail((abs(result) == infinity) | (complete & is_nan(result)), Status::overflow);
      }
      for (std::size_t r = 0; r < statistic.order; ++r) {
        const Lanes lanes = unpack(where(outcome.ok(), results[r], nan));
        for (std::size_t lane = 0; lane < places.used; ++lane) {
          values[places.series[lane] * statistic.order + r] = lanes[lane];
        }
      }
      outcome.fail(!complete, Status::too_few_values);
      for (std::size_t lane = 0; lane < places.used; ++lane) {
        status[places.series[lane]] = static_cast<std::uint8_t>(outcome.status(lane));
      }
    };
    if (statistic.censor == Censor{}) {
      compute(observed);
    } else {
      compute(observed.hiding(statistic.censor));
    }
  });
}

void low_outlier_thresholds(const Source& source, std::span<double> thresholds, Chunk series) {
  for_each_block(source, series, [&](const Sample& sample, const Places& places) {
    places.store(find_low_outliers(sample).ceiling, thresholds.data());
  });
}

}  // namespace floodlab::core
