// Runs methods on blocks, with the checks that all methods share.
#include "distributions/table.hpp"
#include "engine/kernels/blocks.hpp"
#include "engine/kernels/kernels.hpp"
#include "estimators/method.hpp"

namespace floodlab::core {
namespace {

double free_parameter_count(const Estimator& estimator, const FamilyInfo& family) {
  const auto fixed = std::span(estimator.fixed).first(family.parameters.size());
  const auto held = method_table()[estimator.method].held_by_options;
  return static_cast<double>(std::ranges::count(fixed, false, is_set)) -
         (held == nullptr ? 0 : held(estimator));
}

Real usable_censored(const Sample& sample, Censoring censoring) {
  switch (censoring) {
    case Censoring::none:
      return 0.0;
    case Censoring::upper:
      return sample.above();
    case Censoring::tails:
      return sample.below() + sample.above();
    case Censoring::any:
      break;
  }
  return sample.censored();
}

void check_sample(const Sample& sample, const Estimator& estimator, const MethodInfo& method,
                  const FamilyInfo& family, Estimate& estimate) {
  estimate.fail(sample.size() == 0.0, Status::no_data);
  Real informative = sample.kept();
  for (const Interval& interval : sample.intervals()) {
    informative += where(is_finite(interval.upper - interval.lower), interval.count, 0.0);
  }
  estimate.fail(informative < std::max(2.0, free_parameter_count(estimator, family)),
                Status::too_few_values);
  estimate.fail(sample.censored() > usable_censored(sample, method.censoring),
                Status::censoring_unsupported);
  if (family.logarithmic) estimate.fail(sample.lowest_ceiling() <= 0.0, Status::not_positive);
  // One flow would satisfy every observation.
  estimate.fail(sample.highest_floor() <= sample.lowest_ceiling(), Status::constant);
  if (method.censoring != Censoring::any) {
    estimate.fail(sample.largest() <= sample.smallest(), Status::constant);
  }
}

// Fails a fit whose median or 1000-year flood is beyond the range of a double. Quantiles can cost
// more than a plain fit, so they are tried only where something could have made them so large.
void check_floods(const Sample& sample, const Estimator& estimator, const AnyFamily& family,
                  Estimate& estimate) {
  constexpr double vast = 1e16;
  const auto parameters = family.info.parameters;
  AnyParameters p = estimate.parameters;
  Mask suspect = (sample.largest() > vast) | (sample.smallest() < -vast) | !family.has_mean(p);
  for (std::size_t i = 0; i < parameters.size(); ++i) suspect = suspect | (abs(p[i]) > vast);
  if (family.info.logarithmic) {
    // p[1] is the spread. The flows alone cannot widen it much unless some are tiny.
    const Mask swayed = (sample.censored() > 0.0) | (sample.smallest() < 1 / vast) |
                        Mask(std::ranges::any_of(estimator.fixed, is_set));
    suspect = suspect | (swayed & (p[1] > 1.0));
  }
  suspect = suspect & estimate.ok();
  if (none(suspect)) return;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    p[i] = where(suspect, p[i], parameters[i].example);
  }
  Vector<2> floods{0.5, 0.001};
  family.functions[static_cast<std::size_t>(Function::isf)](p, floods);
  estimate.fail(suspect & !(is_finite(floods[0]) & is_finite(floods[1])), Status::overflow);
}

// `observed` includes what the estimator hid from itself.
void check_fit(const Sample& observed, const AnyFamily& family, Estimate& estimate) {
  estimate.fail(!family.valid(estimate.parameters), Status::overflow);
  const Range support = family.support(estimate.parameters);
  estimate.flag(
      (observed.highest_floor() > support.high) | (observed.lowest_ceiling() < support.low),
      Flag::excludes_data);
  estimate.flag(!family.has_mean(estimate.parameters), Flag::infinite_mean);
  if (estimate.covariance == nullptr) return;
  const std::size_t n = family.info.parameters.size();
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      estimate.flag(!is_finite((*estimate.covariance)[i][j]), Flag::irregular);
    }
  }
}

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

// Calls `visit` with the sample less what `censor` hides.
template <class Visitor>
void with_hidden(const Sample& observed, const Censor& censor, const Visitor& visit) {
  if (censor == Censor{}) {
    visit(observed);
  } else {
    visit(observed.hiding(censor));
  }
}

// The series that one task has postponed, until they fill a block.
class Backlog {
 public:
  void add(const FitTask& task, const Sample& observed, const Places& places, Mask lanes) {
    for_each_lane(lanes, [&](std::size_t lane) {
      if (lane >= places.used) return;
      collector_.put(places_.used, observed, lane);
      places_.series[places_.used++] = places.series[lane];
      if (places_.used == lane_count) clear(task);
    });
  }

  void clear(const FitTask& task) {
    if (places_.used == 0) return;
    const Sample observed = collector_.block();
    with_hidden(observed, task.estimator.censor,
                [&](const Sample& sample) { run(task, observed, sample, places_, nullptr); });
    places_.used = 0;
  }

 private:
  LaneCollector collector_;
  Places places_;
};

}  // namespace

void solve(const Estimator& estimator, const Sample& observed, const Sample& sample,
           Estimate& estimate) {
  const Method& method = method_table()[estimator.method];
  const AnyFamily& family = family_table()[method.info.family];
  estimate.fail(has_infinite_value(observed), Status::infinite_value);
  check_sample(sample, estimator, method.info, family.info, estimate);
  if (none(estimate.ok())) return;
  method.solve(sample, estimator, estimate);
  check_fit(observed, family, estimate);
  check_floods(sample, estimator, family, estimate);
}

void fit(const Source& source, std::span<const FitTask> tasks, Chunk series) {
  // Tasks that hide the same values share a Sample, and so its sums.
  std::vector<Censor> censors;
  for (const FitTask& task : tasks) {
    if (std::ranges::count(censors, task.estimator.censor) == 0) {
      censors.push_back(task.estimator.censor);
    }
  }
  std::vector<Backlog> backlogs(tasks.size());
  for_each_block(source, series, [&](const Sample& observed, const Places& places) {
    for (const Censor& censor : censors) {
      with_hidden(observed, censor, [&](const Sample& sample) {
        for (std::size_t i = 0; i < tasks.size(); ++i) {
          if (tasks[i].estimator.censor != censor) continue;
          Mask postponed(false);
          run(tasks[i], observed, sample, places, places.used > 1 ? &postponed : nullptr);
          backlogs[i].add(tasks[i], observed, places, postponed);
        }
      });
    }
  });
  for (std::size_t i = 0; i < tasks.size(); ++i) backlogs[i].clear(tasks[i]);
}

}  // namespace floodlab::core
