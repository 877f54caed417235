// The limits and predictive floods of fitted records.
#include "limits.hpp"

#include "engine/limits.hpp"
#include "engine/rules.hpp"

namespace floodlab::python {
namespace {

using Wanted = std::vector<std::pair<double, std::optional<std::size_t>>>;
using Sizes = py::array_t<std::int32_t, py::array::c_style | py::array::forcecast>;

std::vector<Target> targets_of(const Wanted& wanted) {
  std::vector<Target> targets;
  targets.reserve(wanted.size());
  for (const auto& [exceedance, parameter] : wanted) targets.push_back({exceedance, parameter});
  return targets;
}

// From the estimator, parameters, sizes, flows, groups and scheme, which it keeps alive.
class HeldRecords {
 public:
  explicit HeldRecords(const py::tuple& fields)
      : estimator_(fields[0].cast<Estimator>()),
        parameters_(fields[1].cast<Doubles>()),
        sizes_(fields[2].cast<Sizes>()),
        flows_(fields[3].cast<Doubles>()),
        groups_(groups_of(fields[4].cast<std::vector<std::array<double, 3>>>())),
        scheme_(strata_of(fields[5].cast<StratumRows>())) {}

  FittedRecords view() const {
    const std::span sizes(sizes_.data(), static_cast<std::size_t>(sizes_.size()));
    return {estimator_, readable(parameters_), sizes, readable(flows_), groups_, scheme_};
  }

 private:
  Estimator estimator_;
  Doubles parameters_;
  Sizes sizes_;
  Doubles flows_;
  std::vector<CensoredGroup> groups_;
  std::vector<Stratum> scheme_;
};

// A flat array that takes over the vector's memory.
template <class T>
py::array_t<T> flat(std::vector<T>& values) {
  auto* const kept = new std::vector<T>(std::move(values));
  const py::capsule owner(kept, [](void* held) { delete static_cast<std::vector<T>*>(held); });
  return py::array_t<T>(std::ssize(*kept), kept->data(), owner);
}

// From rows of KnownYear's fields.
StratumRows scheme_rows(const Doubles& table, double below, double above) {
  std::vector<KnownYear> years(static_cast<std::size_t>(table.size()) / 5);
  const double* row = table.data();
  for (KnownYear& year : years) {
    year = {row[0], row[1], row[2], row[3], row[4] != 0};
    row += 5;
  }
  StratumRows rows;
  for (const auto& [count, low, high] : scheme_of(years, below, above)) {
    rows.emplace_back(count, low, high);
  }
  return rows;
}

py::tuple members_arrays(const py::tuple& fields, const std::vector<std::size_t>& records,
                         std::uint8_t method, std::size_t replicates, std::uint64_t seed,
                         int threads) {
  const HeldRecords held(fields);
  const FittedRecords fitted = held.view();
  Members found;
  without_gil(threads, [&](const Execution& run) {
    found = simulate_members(fitted, records, IntervalMethod{method}, {replicates, seed}, run);
  });
  return py::make_tuple(flat(found.parameters), flat(found.lost));
}

py::tuple ends_arrays(const py::tuple& fields, const Wanted& wanted, double level,
                      std::uint8_t method, std::size_t replicates, std::uint64_t seed,
                      int threads) {
  const HeldRecords held(fields);
  const FittedRecords fitted = held.view();
  Ends found;
  without_gil(threads, [&](const Execution& run) {
    found = find_ends(fitted, targets_of(wanted), level, IntervalMethod{method}, {replicates, seed},
                      run);
  });
  return py::make_tuple(flat(found.limits), flat(found.lost));
}

py::tuple fit_predictive_arrays(const py::tuple& fields, const std::vector<double>& chances,
                                std::size_t replicates, std::uint64_t seed, int threads) {
  const HeldRecords held(fields);
  const FittedRecords fitted = held.view();
  PredictiveFloods found;
  without_gil(threads, [&](const Execution& run) {
    found = predictive_floods(fitted, chances, {replicates, seed}, run);
  });
  return py::make_tuple(flat(found.floods), flat(found.findings));
}

// The wider family's name, and the records that need it.
py::tuple widening_fields(const Estimator& estimator, const Wanted& wanted, const Doubles& lost) {
  const auto [wider, records] = widening(estimator, targets_of(wanted), readable(lost));
  return py::make_tuple(families()[methods()[wider.method].family].name, records);
}

py::tuple mended_arrays(const Doubles& estimates, const Doubles& chances, const Doubles& limits,
                        const Doubles& lost) {
  std::vector<Target> targets;
  for (const double chance : readable(chances)) targets.push_back({.exceedance = chance});
  Ends ends{{limits.data(), limits.data() + limits.size()},
            {lost.data(), lost.data() + lost.size()}};
  mend_limits(readable(estimates), targets, ends);
  return py::make_tuple(flat(ends.limits), flat(ends.findings));
}

int default_method(const Estimator& estimator, const Wanted& wanted) {
  return static_cast<int>(default_interval(estimator, targets_of(wanted)));
}

bool need_flows(const py::tuple& fields) { return pivots_need_flows(HeldRecords(fields).view()); }

}  // namespace

std::vector<Stratum> strata_of(const StratumRows& rows) {
  std::vector<Stratum> scheme;
  scheme.reserve(rows.size());
  for (const auto& [years, low, high] : rows) scheme.push_back({years, low, high});
  return scheme;
}

void bind_limits(py::module_& module) {
  module.attr("TOLERATED_LOSS") = tolerated_loss;
  module.def("scheme_of", scheme_rows);
  module.def("default_interval", default_method);
  module.def("pivots_need_flows", need_flows);
  module.def("simulate_members", members_arrays);
  module.def("find_ends", ends_arrays);
  module.def("widening", widening_fields);
  module.def("mend_limits", mended_arrays);
  module.def("predictive_floods", fit_predictive_arrays);
}

}  // namespace floodlab::python
