#include "engine/designs.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/bulletin17c.hpp"
#include "engine/requests.hpp"
#include "engine/rules.hpp"

namespace floodlab {
namespace {

// How many values the censor and the groups hide at each end of a record.
std::array<std::size_t, 2> hidden_counts(const FittedRecords& fitted, std::size_t record) {
  const std::size_t years = fitted.flows.size() / fitted.sizes.size();
  const auto flows = fitted.flows.subspan(record * years, years);
  const auto& [lower, upper] = fitted.estimator.censor;
  double below = lower.kind == Cut::Kind::threshold ? lower.value : -infinite;
  const double above = upper.kind == Cut::Kind::threshold ? upper.value : infinite;
  if (lower.kind == Cut::Kind::low_outliers) {
    bulletin17c::low_outlier_thresholds(Rows(flows, 1).array(), {&below, 1});
  }
  std::array<std::size_t, 2> counts{};
  std::size_t size = 0;
  double smallest = unset;
  for (const double flow : flows) {
    size += std::isnan(flow) ? 0U : 1U;
    counts[0] += flow < below ? 1U : 0U;
    counts[1] += flow > above ? 1U : 0U;
    if (!fitted.groups.empty()) smallest = std::fmin(smallest, flow);
  }
  counts[0] += hidden_by_rank(lower, size);
  counts[1] += hidden_by_rank(upper, size);
  for (const CensoredGroup& group : fitted.groups) {
    counts[group.upper <= smallest ? 0 : 1] += static_cast<std::size_t>(group.count);
  }
  return counts;
}

Cut counted_cut(std::size_t count) {
  return count == 0 ? Cut{} : Cut{.kind = Cut::Kind::count, .value = static_cast<double>(count)};
}

void answer_host(const Execution& execution) {
  if (execution.poll != nullptr) execution.poll();
}

}  // namespace

const MethodInfo& method_of(const Estimator& estimator) {
  require(estimator.method < methods().size(), "unknown method");
  return methods()[estimator.method];
}

const FamilyInfo& family_of(const Estimator& estimator) {
  return family_at(method_of(estimator).family);
}

std::size_t family_named(std::string_view name) {
  std::size_t index = 0;
  while (family_at(index).name != name) ++index;
  return index;
}

Indices first_indices(std::size_t count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), std::size_t{0});
  return indices;
}

Numbers columns_of(std::span<const double> table, std::size_t width,
                   std::span<const std::size_t> chosen) {
  Numbers part(chosen.empty() ? 0 : table.size() / width * chosen.size());
  for (std::size_t row = 0, next = 0; next < part.size(); ++row) {
    for (const std::size_t column : chosen) part[next++] = table[row * width + column];
  }
  return part;
}

Numbers rows_of(std::span<const double> table, std::size_t height,
                std::span<const std::size_t> chosen) {
  const std::size_t width = chosen.empty() ? 0 : table.size() / height;
  Numbers part(width * chosen.size());
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    std::copy_n(table.data() + chosen[i] * width, width, part.data() + i * width);
  }
  return part;
}

void put_columns(std::span<const double> part, std::span<const std::size_t> chosen,
                 std::span<double> table, std::size_t depth) {
  if (part.empty()) return;
  const std::size_t rows = part.size() / (chosen.size() * depth);
  const double* next = part.data();
  for (std::size_t row = 0; row < rows; ++row) {
    double* const start = table.data() + row * (table.size() / rows);
    for (const std::size_t column : chosen) {
      std::copy_n(next, depth, start + column * depth);
      next += depth;
    }
  }
}

Rows::Rows(std::span<const double> flows, std::size_t count, std::span<const CensoredGroup> groups)
    : flows_(flows.data()),
      shape_{count, count == 0 ? 0 : flows.size() / count},
      strides_{static_cast<std::ptrdiff_t>(shape_[1] * sizeof(double)), sizeof(double)},
      groups_(groups) {}

SeriesArray Rows::array() const {
  return {.shape = shape_, .values = {.data = flows_, .strides = strides_}, .censored = groups_};
}

void target_values(std::size_t family, const Target& target, const double* parameters,
                   std::size_t stride, std::span<double> values, const Execution& execution) {
  if (values.empty()) return;
  if (target.parameter) {
    std::copy_n(parameters + *target.parameter * stride, values.size(), values.data());
    return;
  }
  std::array<Column, max_parameters> columns;
  const std::size_t count = family_at(family).parameters.size();
  for (std::size_t p = 0; p < count; ++p) columns[p].data = parameters + p * stride;
  evaluate(family, Function::isf, std::span(columns).first(count),
           {.data = &target.exceedance, .repeated = true}, values, execution);
}

// The j-th most extreme of m values has a share j/(m + 1) beyond it; j is rounded outward.
std::array<std::size_t, 2> percentile_places(std::span<const double> values, double tail) {
  const auto count = static_cast<std::size_t>(
      std::ranges::count_if(values, [](double x) { return !std::isnan(x); }));
  if (count == 0) return {};
  const auto beyond = static_cast<std::size_t>(static_cast<double>(count + 1) * tail * (1 + 1e-12));
  const std::size_t rank = std::clamp<std::size_t>(beyond, 1, count) - 1;
  Numbers kept(values.size());
  const auto select = [&](std::size_t size, std::size_t place) {
    std::nth_element(kept.data(), kept.data() + place, kept.data() + size);
    return kept[place];
  };
  // Without a branch, which would often be mispredicted.
  const auto keep = [&](double sign, double bound, std::size_t step) {
    std::size_t size = 0;
    for (std::size_t i = 0; i < values.size(); i += step) {
      kept[size] = sign * values[i];
      size += kept[size] <= bound ? 1U : 0U;
    }
    return size;
  };
  const auto place_of = [&](double sign) {
    // A sixteenth of the values gives a bound that nearly always spares most of the selection.
    const std::size_t sampled = keep(sign, infinite, 16);
    const std::size_t generous = rank / 10 + 6;
    std::size_t size = generous < sampled ? keep(sign, select(sampled, generous), 1) : 0;
    if (size <= rank) size = keep(sign, infinite, 1);
    const double found = sign * select(size, rank);
    return static_cast<std::size_t>(std::ranges::find(values, found) - values.begin());
  };
  return {place_of(1), place_of(-1)};
}

Draws Design::draws(std::span<const double> parameters, const Simulation& simulation,
                    const Execution& execution, Numbers units) const {
  const auto [replicates, seed] = simulation;
  const std::size_t records = parameters.size() / family_of(estimator).parameters.size();
  units.resize(parameters.size());
  Draws found{.parents = Numbers(parameters.size() * replicates),
              .estimates = Numbers(parameters.size() * replicates),
              .miss = Numbers(records * replicates)};
  resample({estimator, scheme, records, parameters, units, replicates, seed},
           {found.parents.data(), found.estimates.data(), found.miss.data()}, execution);
  return found;
}

Members Design::bootstrap(std::span<const double> parameters, const Simulation& simulation,
                          const Execution& execution) const {
  Draws found = draws(parameters, simulation, execution);
  Numbers lost(found.miss.size() / simulation.replicates);
  for (std::size_t i = 0; i < found.miss.size(); ++i) {
    if (std::isnan(found.estimates[i])) ++lost[i / simulation.replicates];
  }
  for (double& share : lost) share /= static_cast<double>(simulation.replicates);
  return {std::move(found.estimates), std::move(lost)};
}

std::size_t hidden_by_rank(const Cut& cut, std::size_t size) {
  const auto all = static_cast<double>(size);
  if (cut.kind == Cut::Kind::count) return static_cast<std::size_t>(std::min(cut.value, all));
  if (cut.kind != Cut::Kind::fraction) return 0;
  return static_cast<std::size_t>(all * cut.value * (1 + 1e-14));
}

FittedRecords checked_records(FittedRecords fitted) {
  fitted.estimator = completed(fitted.estimator);
  const std::size_t count = fitted.sizes.size();
  require(fitted.parameters.size() == count * family_of(fitted.estimator).parameters.size() &&
              (count == 0 || fitted.flows.size() % count == 0),
          "each record needs its parameters, its size and equally many years");
  return fitted;
}

bool pivots_need_flows(const FittedRecords& fitted) {
  const auto& [lower, upper] = fitted.estimator.censor;
  return method_of(fitted.estimator).censoring < Censoring::any &&
         (!fitted.groups.empty() || lower.kind == Cut::Kind::threshold ||
          upper.kind == Cut::Kind::threshold);
}

void for_each_design(const FittedRecords& fitted, std::span<const std::size_t> records,
                     bool by_rank, const Execution& execution,
                     const std::function<void(const Design&, Indices&)>& visit) {
  const bool recount = by_rank && pivots_need_flows(fitted);
  std::map<std::array<std::size_t, 3>, Indices> alike;  // by size, and the counts that are hidden
  for (std::size_t i = 0; i < records.size(); ++i) {
    const std::size_t record = records[i];
    require(record < fitted.sizes.size(), "unknown record");
    if (std::isnan(fitted.parameters[record])) continue;
    require(!recount || !fitted.flows.empty(), "these limits need the flows");
    const auto hidden = recount ? hidden_counts(fitted, record) : std::array<std::size_t, 2>{};
    alike[{static_cast<std::size_t>(fitted.sizes[record]), hidden[0], hidden[1]}].push_back(i);
  }
  for (auto& [key, members] : alike) {
    Design design{fitted.estimator, {{.years = key[0]}}};
    if (recount) {
      design.estimator.censor = {counted_cut(key[1]), counted_cut(key[2])};
    } else if (!fitted.scheme.empty()) {
      design.scheme.assign(fitted.scheme.begin(), fitted.scheme.end());
    }
    if (alike.size() > 1) answer_host(execution);
    visit(design, members);
  }
}

void for_each_run(std::span<const std::size_t> records, const Simulation& simulation,
                  const Execution& execution,
                  const std::function<void(std::span<const std::size_t>)>& visit) {
  require(simulation.replicates > 0, "a simulation needs replicates");
  const std::size_t size = std::max<std::size_t>(1, (1U << 19U) / simulation.replicates);
  for (std::size_t first = 0; first < records.size(); first += size) {
    if (first > 0) answer_host(execution);
    visit(records.subspan(first, std::min(size, records.size() - first)));
  }
}

Findings doubts_of_simulation(const FittedRecords& fitted) {
  Findings found = bit(Finding::uncalibrated, has_free_regional_shape(fitted.estimator));
  for (const CensoredGroup& group : fitted.groups) {
    found |= bit(Finding::simulated_exact, std::isfinite(group.upper - group.lower));
  }
  return found;
}

}  // namespace floodlab
