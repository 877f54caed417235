#include "engine/pivotal.hpp"

#include <cmath>
#include <map>

#include "engine/memo.hpp"
#include "engine/parallel.hpp"

namespace floodlab {
namespace {

constexpr double close_enough =
    0.3;  // standard errors from a replicate's estimates to the record's
constexpr double nodes_per_error = 8;
constexpr std::size_t most_remembered = 1U << 14U;  // replicates of all records together

template <class T>
void append_bytes(std::string& key, const T* values, std::size_t count) {
  key.append(reinterpret_cast<const char*>(values), count * sizeof(T));
}

std::string key_of(const Design& design) {
  const auto& [method, censor, fixed, options] = design.estimator;
  const std::array whole{method, static_cast<std::size_t>(censor.lower.kind),
                         static_cast<std::size_t>(censor.upper.kind), design.scheme.size()};
  const std::array cuts{censor.lower.value, censor.upper.value};
  std::string key;
  append_bytes(key, whole.data(), whole.size());
  append_bytes(key, cuts.data(), cuts.size());
  append_bytes(key, fixed.data(), fixed.size());
  append_bytes(key, options.data(), options.size());
  append_bytes(key, design.scheme.data(), design.scheme.size());
  return key;
}

// A member's first two parameters after its flows are scaled and then moved.
void place(double& own_location, double& own_scale, double location, double scale) {
  own_location = location + scale * own_location;
  own_scale *= scale;
}

// About a standard error for each of [parameter][record]: zero for a fixed parameter.
Numbers rough_errors(const Design& design, std::span<const double> parameters,
                     const Execution& execution) {
  constexpr std::size_t pilots = 64;
  const Draws draws = design.draws(parameters, {.replicates = pilots, .seed = 0}, execution);
  const std::size_t records = draws.miss.size() / pilots;
  Numbers errors(parameters.size());
  for (std::size_t i = 0; i < errors.size(); ++i) {
    if (!std::isnan(design.estimator.fixed[i / records])) continue;
    std::array<double, pilots> distances{};
    std::size_t count = 0;
    for (std::size_t j = 0; j < pilots; ++j) {
      const double distance = std::abs(draws.estimates[i * pilots + j] - parameters[i]);
      if (!std::isnan(distance)) distances[count++] = distance;
    }
    double* const error = distances.data() + count * 2 / 3;
    std::nth_element(distances.data(), error, distances.data() + count);
    errors[i] = *error > 0 ? *error : 0.1 * std::abs(parameters[i]) + 1e-3;
  }
  return errors;
}

// The design for location 0 and scale 1, if the estimates follow a change of those two. Its parents
// depend on the estimated shapes alone, so records can share the work.
struct Standard {
  std::optional<Design> design{};
  double step = 0;  // of the lattice of a single free shape: a power of two, well below its error
};

// Options and fixed parameters can break that property, so it is tried and not assumed.
Standard standardised(const Design& design) {
  const auto parameters = family_of(design.estimator).parameters;
  const Parameters& fixed = design.estimator.fixed;
  if (parameters[0].positive || !parameters[1].positive || !std::isnan(fixed[1])) return {};
  Design standard = design;
  if (!std::isnan(fixed[0])) standard.estimator.fixed[0] = 0;
  Numbers example(parameters.size());
  for (std::size_t p = 0; p < example.size(); ++p) {
    example[p] = std::isnan(fixed[p]) ? parameters[p].example : fixed[p];
  }
  Numbers unit = example;
  unit[0] = 0;
  unit[1] = 1;
  constexpr Simulation trial{.replicates = 16, .seed = 0};
  Numbers expected = standard.draws(unit, trial, {.threads = 1}).estimates;
  for (std::size_t i = 0; i < trial.replicates; ++i) {
    place(expected[i], expected[trial.replicates + i], example[0], example[1]);
  }
  const Numbers found = design.draws(example, trial, {.threads = 1}).estimates;
  bool any = false;
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (std::isnan(found[i]) && std::isnan(expected[i])) continue;
    if (!(std::abs(found[i] - expected[i]) <= 1e-6 + 1e-6 * std::abs(expected[i]))) return {};
    any = true;
  }
  if (!any) return {};
  if (parameters.size() != 3 || parameters[2].positive || !std::isnan(fixed[2])) return {standard};
  const double error = rough_errors(standard, unit, {.threads = 1})[2];
  return {standard, std::exp2(std::floor(std::log2(error / nodes_per_error)))};
}

std::shared_ptr<const Standard> standard_of(const Design& design) {
  static Memo<Standard> memo(256);
  return memo.get(key_of(design), [&] { return standardised(design); });
}

// A `standard` design solves for the shapes alone, since location and scale then follow.
Members solve_parents(const Design& design, std::span<const double> estimates, bool standard,
                      const Simulation& simulation, const Execution& execution) {
  const std::size_t count = family_of(design.estimator).parameters.size();
  const std::size_t records = estimates.size() / count;
  Numbers units = rough_errors(design, estimates, execution);
  if (standard) std::fill_n(units.begin(), 2 * records, 0);
  auto [parents, found, miss] = design.draws(estimates, simulation, execution, std::move(units));
  const std::size_t size = miss.size();
  Numbers lost(records);
  for (std::size_t i = 0; i < size; ++i) {
    const double scale = found[size + i];
    if (standard) place(parents[i], parents[size + i], -found[i] / scale, 1 / scale);
    const bool failed = std::isnan(found[i]);
    for (std::size_t p = 0; failed && p < count; ++p) parents[p * size + i] = unset;
    if (failed || miss[i] > close_enough) ++lost[i / simulation.replicates];
  }
  for (double& share : lost) share /= static_cast<double>(simulation.replicates);
  return {std::move(parents), std::move(lost)};
}

// One fit's limits, figure and predictive flood need the same parents, so the latest are kept.
std::shared_ptr<const Members> parents_of(const Design& design, std::span<const double> estimates,
                                          bool standard, const Simulation& simulation,
                                          const Execution& execution) {
  const auto solve = [&] {
    return solve_parents(design, estimates, standard, simulation, execution);
  };
  const std::size_t records = estimates.size() / family_of(design.estimator).parameters.size();
  if (records * simulation.replicates > most_remembered) {
    return std::make_shared<const Members>(solve());
  }
  std::string key = key_of(design) + (standard ? 's' : 'p');
  append_bytes(key, &simulation.replicates, 1);
  append_bytes(key, &simulation.seed, 1);
  append_bytes(key, estimates.data(), estimates.size());
  static Memo<Members> memo(2);
  return memo.get(key, solve);
}

// The parent at each limit. Here `limits` is [target][side][parameter][record].
Ends extreme_parents(const Design& design, std::span<const double> estimates, bool standard,
                     std::span<const Target> targets, double tail, const Simulation& simulation,
                     const Execution& execution) {
  const std::size_t count = family_of(design.estimator).parameters.size();
  const std::size_t records = estimates.size() / count;
  const std::size_t replicates = simulation.replicates;
  Ends found{Numbers(targets.size() * 2 * estimates.size()), Numbers(records)};
  for_each_run(first_indices(records), simulation, execution, [&](auto run) {
    const auto parents =
        parents_of(design, columns_of(estimates, records, run), standard, simulation, execution);
    put_columns(parents->lost, run, found.lost);
    const std::size_t stride = run.size() * replicates;
    parallel_for(run.size(), 4, execution, [&](Chunk some) {
      Numbers values(replicates);
      for (std::size_t r = some.begin; r < some.end; ++r) {
        const double* const own = parents->parameters.data() + r * replicates;
        std::size_t row = 0;
        for (const Target& target : targets) {
          target_values(method_of(design.estimator).family, target, own, stride, values);
          for (const std::size_t chosen : percentile_places(values, tail)) {
            for (std::size_t p = 0; p < count; ++p) {
              found.limits[row++ * records + run[r]] = own[p * stride + chosen];
            }
          }
        }
      }
    });
  });
  return found;
}

// A single shape lies between two nodes of a fixed lattice, for one record as for many. Any other
// record's shapes are a node of their own.
struct ShapeNodes {
  Numbers parameters;                 // [parameter][node]
  std::array<Indices, 2> neighbours;  // each record's node on either side
  Numbers shares;                     // how far it lies towards the second
};

ShapeNodes shape_nodes(double step, std::span<const double> estimates, std::size_t count) {
  const std::size_t records = estimates.size() / count;
  ShapeNodes nodes{{}, {Indices(records), Indices(records)}, Numbers(records)};
  std::map<std::array<double, max_parameters - 2>, std::size_t> numbers;
  for (std::size_t r = 0; r < records; ++r) {
    std::array<double, max_parameters - 2> shapes{};
    for (std::size_t p = 2; p < count; ++p) shapes[p - 2] = estimates[p * records + r];
    const double left = step > 0 ? std::floor(shapes[0] / step) : 0;
    if (step > 0) nodes.shares[r] = shapes[0] / step - left;
    for (std::size_t side = 0; side < 2; ++side) {
      if (step > 0) shapes[0] = step * (left + static_cast<double>(side));
      nodes.neighbours[side][r] = numbers.try_emplace(shapes, numbers.size()).first->second;
    }
  }
  const std::size_t size = numbers.size();
  nodes.parameters.resize(count * size);
  for (const auto& [shapes, node] : numbers) {
    nodes.parameters[size + node] = 1;
    for (std::size_t p = 2; p < count; ++p) nodes.parameters[p * size + node] = shapes[p - 2];
  }
  return nodes;
}

Numbers greater_losses(const ShapeNodes& nodes, const Numbers& of_nodes) {
  Numbers lost(nodes.shares.size());
  for (std::size_t r = 0; r < lost.size(); ++r) {
    lost[r] = std::max(of_nodes[nodes.neighbours[0][r]], of_nodes[nodes.neighbours[1][r]]);
  }
  return lost;
}

// Each record's limits lie between those that the parents of its two nodes give.
Ends ends_by_shape(const Design& design, double step, std::span<const double> estimates,
                   std::span<const Target> targets, double tail, const Simulation& simulation,
                   const Execution& execution) {
  const std::size_t count = family_of(design.estimator).parameters.size();
  const ShapeNodes nodes = shape_nodes(step, estimates, count);
  const Ends extremes =
      extreme_parents(design, nodes.parameters, true, targets, tail, simulation, execution);
  const std::size_t records = nodes.shares.size();
  Ends found{Numbers(targets.size() * 2 * records), greater_losses(nodes, extremes.lost)};
  parallel_for(records, 2048, execution, [&](Chunk some) {
    const std::size_t size = some.end - some.begin;
    for (std::size_t row = 0; row < 2 * targets.size(); ++row) {
      const auto of_nodes = std::span(extremes.limits)
                                .subspan(row * nodes.parameters.size(), nodes.parameters.size());
      std::array<Numbers, 2> limits{Numbers(size), Numbers(size)};
      for (std::size_t side = 0; side < 2; ++side) {
        const auto chosen = std::span(nodes.neighbours[side]).subspan(some.begin, size);
        Numbers parents = columns_of(of_nodes, extremes.lost.size(), chosen);
        for (std::size_t i = 0, r = some.begin; i < size; ++i, ++r) {
          place(parents[i], parents[size + i], estimates[r], estimates[records + r]);
        }
        target_values(method_of(design.estimator).family, targets[row / 2], parents.data(), size,
                      limits[side]);
      }
      for (std::size_t i = 0, r = some.begin; i < size; ++i, ++r) {
        const double share = nodes.shares[r];
        found.limits[row * records + r] =
            share == 0 ? limits[0][i] : (1 - share) * limits[0][i] + share * limits[1][i];
      }
    }
  });
  return found;
}

}  // namespace

// A record between two nodes takes a share of its replicates from each.
Members pivotal_parents(const Design& design, std::span<const double> estimates,
                        const Simulation& simulation, const Execution& execution) {
  const auto [standard, step] = *standard_of(design);
  if (!standard) return *parents_of(design, estimates, false, simulation, execution);
  const std::size_t count = family_of(design.estimator).parameters.size();
  const ShapeNodes nodes = shape_nodes(step, estimates, count);
  const auto shared = parents_of(*standard, nodes.parameters, true, simulation, execution);
  const std::size_t records = nodes.shares.size();
  const std::size_t replicates = simulation.replicates;
  Members found{Numbers(estimates.size() * replicates), greater_losses(nodes, shared->lost)};
  for (std::size_t r = 0; r < records; ++r) {
    const auto split =
        static_cast<std::size_t>(std::ceil(nodes.shares[r] * static_cast<double>(replicates)));
    const auto own = [&](std::size_t p) {
      return &found.parameters[(p * records + r) * replicates];
    };
    for (std::size_t p = 0; p < count; ++p) {
      const double* const all = &shared->parameters[p * shared->lost.size() * replicates];
      std::copy_n(all + nodes.neighbours[1][r] * replicates, split, own(p));
      std::copy_n(all + nodes.neighbours[0][r] * replicates + split, replicates - split,
                  own(p) + split);
    }
    for (std::size_t i = 0; i < replicates; ++i) {
      place(own(0)[i], own(1)[i], estimates[r], estimates[records + r]);
    }
  }
  return found;
}

Ends pivotal_ends(const Design& design, std::span<const double> estimates,
                  std::span<const Target> targets, double tail, const Simulation& simulation,
                  const Execution& execution) {
  if (const auto [standard, step] = *standard_of(design); standard) {
    return ends_by_shape(*standard, step, estimates, targets, tail, simulation, execution);
  }
  const Ends extremes =
      extreme_parents(design, estimates, false, targets, tail, simulation, execution);
  const std::size_t records = extremes.lost.size();
  Ends found{Numbers(targets.size() * 2 * records), extremes.lost};
  for (std::size_t row = 0; row < 2 * targets.size(); ++row) {
    target_values(method_of(design.estimator).family, targets[row / 2],
                  &extremes.limits[row * estimates.size()], records,
                  {&found.limits[row * records], records});
  }
  return found;
}

}  // namespace floodlab
