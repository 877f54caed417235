// Fits the blocks of a source by each task, and writes the results.
#include <utility>

#include "distributions/table.hpp"
#include "estimators/solve.hpp"
#include "kernels/blocks.hpp"
#include "kernels/kernels.hpp"
#include "samples/collector.hpp"

namespace floodlab::core {
namespace {

void write(const Estimate& estimate, const Sample& sample, const FitTask& task,
           const FamilyInfo& family, const Places& places) {
  const FitOutput& out = task.output;
  const auto store = [&](Real values, double* array, std::size_t row) {
    if (array != nullptr) places.store(where(estimate.ok(), values, nan), array + row * out.count);
  };
  const std::size_t n = family.parameters.size();
  for (std::size_t i = 0; i < n; ++i) {
    store(estimate.parameters[i], out.parameters, i);
    for (std::size_t j = 0; j < n && estimate.covariance != nullptr; ++j) {
      store((*estimate.covariance)[i][j], out.covariance, i * n + j);
    }
  }
  for (std::size_t i = 0; estimate.limits != nullptr && i < 2 * estimate.limits->ends.size(); ++i) {
    store(estimate.limits->ends[i / 2][i % 2], out.limits, i);
  }
  store(estimate.log_likelihood, out.log_likelihood, 0);
  if (out.aic != nullptr) {
    const Real fitted = free_parameter_count(task.estimator, family) - estimate.dropped_parameters;
    store(2.0 * (fitted - estimate.log_likelihood), out.aic, 0);
  }
  const Lanes sizes = unpack(sample.size());
  for (std::size_t lane = 0; lane < places.used; ++lane) {
    const std::size_t series = places.series[lane];
    out.status[series] = static_cast<std::uint8_t>(estimate.status(lane));
    out.flags[series] = estimate.flags(lane);
    if (out.size != nullptr) out.size[series] = static_cast<std::int32_t>(sizes[lane]);
  }
}

void run(const FitTask& task, const Sample& observed, const Sample& sample, const Places& places,
         Mask* postponed) {
  Estimate estimate;
  estimate.postponed = postponed;
  std::array<AnyParameters, max_parameters> covariance;
  if (task.output.covariance != nullptr) {
    covariance.fill(filled<max_parameters>(nan));
    estimate.covariance = &covariance;
  }
  Limits limits{.request = &task.limits, .ends = {}};
  if (task.output.limits != nullptr) {
    limits.ends.resize(task.limits.targets.size(), {nan, nan});
    estimate.limits = &limits;
  }
  solve(task.estimator, observed, sample, estimate);
  const FamilyInfo& family = family_table()[method_table()[task.estimator.method].info.family].info;
  write(estimate, sample, task, family, places);
}

// The series that one task has postponed, until they fill a block. Those that need slower work
// still may be postponed once more.
class Postponed {
 public:
  void add(const FitTask& task, const Sample& observed, const Places& places, Mask lanes,
           std::size_t stage = 0) {
    auto& [collector, waiting] = stages_[stage];
    for (auto bits = lanes.mask(); bits != 0; bits &= bits - 1) {
      const auto lane = static_cast<std::size_t>(std::countr_zero(bits));
      if (lane >= places.used) return;
      collector.put(waiting.used, observed, lane);
      waiting.series[waiting.used++] = places.series[lane];
      if (waiting.used == lane_count) clear(task, stage);
    }
  }

  void clear(const FitTask& task) {
    for (std::size_t stage = 0; stage < stages_.size(); ++stage) clear(task, stage);
  }

 private:
  void clear(const FitTask& task, std::size_t stage) {
    auto& [collector, waiting] = stages_[stage];
    if (waiting.used == 0) return;
    const Places places = std::exchange(waiting, {});
    const Sample observed = collector.block();
    const bool last = stage + 1 == stages_.size();
    Mask again(false);
    with_hidden(observed, task.estimator.censor, [&](const Sample& sample) {
      run(task, observed, sample, places, last ? nullptr : &again);
    });
    if (!last) add(task, observed, places, again, stage + 1);
  }

  std::array<std::pair<LaneCollector, Places>, 2> stages_;
};

}  // namespace

void fit(const Source& source, std::span<const FitTask> tasks, Chunk series) {
  // Tasks that hide the same values share a Sample, and so its sums.
  std::vector<Censor> censors;
  for (const FitTask& task : tasks) {
    if (std::ranges::count(censors, task.estimator.censor) == 0) {
      censors.push_back(task.estimator.censor);
    }
  }
  std::vector<Postponed> waiting(tasks.size());
  for_each_block(source, series, [&](const Sample& observed, const Places& places) {
    for (const Censor& censor : censors) {
      with_hidden(observed, censor, [&](const Sample& sample) {
        for (std::size_t i = 0; i < tasks.size(); ++i) {
          if (tasks[i].estimator.censor != censor) continue;
          Mask postponed(false);
          run(tasks[i], observed, sample, places, places.used > 1 ? &postponed : nullptr);
          waiting[i].add(tasks[i], observed, places, postponed);
        }
      });
    }
  });
  for (std::size_t i = 0; i < tasks.size(); ++i) waiting[i].clear(tasks[i]);
}

}  // namespace floodlab::core
