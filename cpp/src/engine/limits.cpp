// Chooses an interval method, and runs it on fitted records.
#include "engine/limits.hpp"

#include <algorithm>
#include <cmath>

#include "engine/floating_point.hpp"
#include "engine/parallel.hpp"
#include "engine/pivotal.hpp"
#include "engine/requests.hpp"
#include "engine/rules.hpp"

namespace floodlab {
namespace {

bool are_floods(std::span<const Target> targets) {
  return std::ranges::none_of(targets,
                              [](const Target& target) { return target.parameter.has_value(); });
}

struct Refits {
  Numbers parameters;
  std::vector<std::int32_t> sizes;
};

// With `limits`, those of the request too.
Refits refit(const Estimator& estimator, const Rows& rows, const Execution& execution,
             const LimitRequest& request = {}, double* limits = nullptr) {
  const std::size_t count = rows.array().shape[0];
  Refits fits{Numbers(count * family_of(estimator).parameters.size()),
              std::vector<std::int32_t>(count)};
  std::vector<std::uint8_t> status(count);
  std::vector<std::uint8_t> flags(count);
  const FitTask task{.estimator = estimator,
                     .output = {.count = count,
                                .parameters = fits.parameters.data(),
                                .status = status.data(),
                                .flags = flags.data(),
                                .size = fits.sizes.data(),
                                .limits = limits},
                     .limits = request};
  fit(rows.array(), {&task, 1}, execution);
  return fits;
}

Ends percentile_ends(const Design& design, std::span<const double> estimates,
                     std::span<const Target> targets, double tail, const Simulation& simulation,
                     const Execution& execution) {
  const std::size_t records = estimates.size() / family_of(design.estimator).parameters.size();
  const std::size_t replicates = simulation.replicates;
  Ends found{Numbers(targets.size() * 2 * records), Numbers(records)};
  for_each_run(first_indices(records), simulation, execution, [&](auto run) {
    const Members refits =
        design.bootstrap(columns_of(estimates, records, run), simulation, execution);
    put_columns(refits.lost, run, found.lost);
    parallel_for(run.size(), 4, execution, [&](Chunk some) {
      Numbers values(replicates);
      for (std::size_t r = some.begin; r < some.end; ++r) {
        std::size_t row = 0;
        for (const Target& target : targets) {
          target_values(method_of(design.estimator).family, target,
                        &refits.parameters[r * replicates], run.size() * replicates, values);
          for (const std::size_t chosen : percentile_places(values, tail)) {
            found.limits[row++ * records + run[r]] = values[chosen];
          }
        }
      }
    });
  });
  return found;
}

// The same method and settings for a family of the same curves that goes on past the end of this
// one's shapes.
std::optional<Estimator> wider_estimator(const Estimator& estimator) {
  if (family_of(estimator).name != "ln3") return {};
  for (const double value : estimator.fixed) {
    if (!std::isnan(value)) return {};
  }
  const MethodInfo& own = method_of(estimator);
  for (std::size_t index = 0; index < methods().size(); ++index) {
    const MethodInfo& other = methods()[index];
    if (other.name != own.name || family_at(other.family).name != "gno") continue;
    Estimator wider{.method = index, .censor = estimator.censor};
    for (std::size_t i = 0; i < other.options.size(); ++i) {
      for (std::size_t j = 0; j < own.options.size(); ++j) {
        if (other.options[i].name == own.options[j].name) wider.options[i] = estimator.options[j];
      }
    }
    return wider;
  }
  return {};
}

}  // namespace

IntervalMethod default_interval(const Estimator& estimator, std::span<const Target> targets) {
  const Profiled needed = are_floods(targets) ? Profiled::floods : Profiled::everything;
  if (method_of(estimator).profile >= needed) return IntervalMethod::rstar;
  return has_free_regional_shape(estimator) ? IntervalMethod::percentile : IntervalMethod::pivotal;
}

Members simulate_members(const FittedRecords& fitted, std::span<const std::size_t> records,
                         IntervalMethod method, const Simulation& simulation,
                         const Execution& execution) {
  const DefaultFloatingPoint environment;
  const FittedRecords ready = checked_records(fitted);
  require(method != IntervalMethod::rstar && simulation.replicates > 0, "nothing is simulated");
  const bool pivotal = method == IntervalMethod::pivotal;
  const std::size_t rows = family_of(ready.estimator).parameters.size() * records.size();
  Members all;
  const auto make_room = [&] {
    all.parameters.resize(rows * simulation.replicates, unset);
    all.lost.resize(records.size());
  };
  for_each_design(ready, records, pivotal, execution, [&](const Design& design, Indices& places) {
    Indices own = places;
    for (std::size_t& place : own) place = records[place];
    const Numbers estimates = columns_of(ready.parameters, ready.sizes.size(), own);
    Members found = pivotal ? pivotal_parents(design, estimates, simulation, execution)
                            : design.bootstrap(estimates, simulation, execution);
    if (places.size() == records.size()) {
      all = std::move(found);
      return;
    }
    make_room();
    put_columns(found.parameters, places, all.parameters, simulation.replicates);
    put_columns(found.lost, places, all.lost);
  });
  make_room();
  return all;
}

Ends find_ends(const FittedRecords& fitted, std::span<const Target> targets, double level,
               IntervalMethod method, const Simulation& simulation, const Execution& execution) {
  const DefaultFloatingPoint environment;
  const FittedRecords ready = checked_records(fitted);
  check_level(level);
  for (const auto& [chance, parameter] : targets) {
    require(
        parameter ? *parameter < family_of(ready.estimator).parameters.size() : is_chance(chance),
        "a target needs a probability in (0, 1), or a parameter");
  }
  const std::size_t count = ready.sizes.size();
  Ends all{Numbers(targets.size() * 2 * count, unset), Numbers(count)};
  if (method == IntervalMethod::rstar) {
    refit(ready.estimator, Rows(ready.flows, count, ready.groups), execution,
          {.targets = targets, .deviate = normal_deviate(level), .modified = true},
          all.limits.data());
    return all;
  }
  const bool pivotal = method == IntervalMethod::pivotal;
  const auto visit = [&](const Design& design, Indices& records) {
    const Ends found = (pivotal ? pivotal_ends : percentile_ends)(
        design, columns_of(ready.parameters, count, records), targets, (1 - level) / 2, simulation,
        execution);
    put_columns(found.limits, records, all.limits);
    put_columns(found.lost, records, all.lost);
  };
  for_each_design(ready, first_indices(count), pivotal, execution, visit);
  return all;
}

Widening widening(const Estimator& estimator, std::span<const Target> targets,
                  std::span<const double> lost) {
  const std::optional<Estimator> wider = wider_estimator(estimator);
  Widening found{wider.value_or(estimator), {}};
  if (!wider || !are_floods(targets)) return found;
  for (std::size_t r = 0; r < lost.size(); ++r) {
    if (lost[r] > tolerated_loss) found.records.push_back(r);
  }
  return found;
}

Ends default_limits(const FittedRecords& fitted, std::span<const Target> targets, double level,
                    const Simulation& simulation, const Execution& execution) {
  const IntervalMethod method = default_interval(fitted.estimator, targets);
  const std::size_t count = fitted.sizes.size();
  Ends ends = find_ends(fitted, targets, level, method, simulation, execution);
  ends.findings.resize(count);
  const Findings doubts = method == IntervalMethod::rstar ? 0 : doubts_of_simulation(fitted);

  if (const auto [wider, records] = widening(fitted.estimator, targets, ends.lost);
      !records.empty()) {
    const Numbers flows = rows_of(fitted.flows, count, records);
    const Refits fits = refit(wider, Rows(flows, records.size(), fitted.groups), execution);
    const Ends again =
        find_ends({wider, fits.parameters, fits.sizes, flows, fitted.groups, fitted.scheme},
                  targets, level, method, simulation, execution);
    put_columns(again.limits, records, ends.limits);
    put_columns(again.lost, records, ends.lost);
    for (const std::size_t r : records) ends.findings[r] = bit(Finding::widened);
  }

  Numbers estimates(targets.size() * count);
  for (std::size_t t = 0; t < targets.size(); ++t) {
    target_values(method_of(fitted.estimator).family, targets[t], fitted.parameters.data(), count,
                  std::span(estimates).subspan(t * count, count));
  }
  mend_limits(estimates, targets, ends);
  for (std::size_t r = 0; r < count; ++r) {
    if (!std::isnan(fitted.parameters[r])) ends.findings[r] |= doubts;
  }
  return ends;
}

}  // namespace floodlab
