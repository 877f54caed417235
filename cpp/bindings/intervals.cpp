// What confidence intervals are made from.
#include "limits.hpp"

namespace floodlab::python {
namespace {

// The parents, the estimates, and how far these miss the records' own. Limits are made from
// these inside the engine, and the tests hold each replicate to a plain fit.
py::tuple resample_arrays(const Estimator& estimator, const StratumRows& strata,
                          const Doubles& parameters, const Doubles& units, std::size_t replicates,
                          std::uint64_t seed, int threads) {
  const std::vector<Stratum> scheme = strata_of(strata);
  const auto count = static_cast<std::size_t>(parameters.shape(0));
  const auto records = static_cast<std::size_t>(parameters.shape(1));
  Doubles parents(std::vector{count, records, replicates});
  Doubles estimates(std::vector{count, records, replicates});
  Doubles miss(std::vector{records, replicates});
  const Resampling request{.estimator = estimator,
                           .scheme = scheme,
                           .records = records,
                           .parameters = {parameters.data(), count * records},
                           .units = {units.data(), static_cast<std::size_t>(units.size())},
                           .replicates = replicates,
                           .seed = seed};
  const ResamplingOutput out{.parents = parents.mutable_data(),
                             .estimates = estimates.mutable_data(),
                             .miss = miss.mutable_data()};
  without_gil(threads, [&](const Execution& execution) { resample(request, out, execution); });
  return py::make_tuple(parents, estimates, miss);
}

// The fitted parameters, and limits[target][side][series].
py::tuple profile_arrays(const py::handle& series, const Estimator& estimator,
                         const std::vector<std::pair<double, std::optional<std::size_t>>>& wanted,
                         double deviate, bool modified, int threads) {
  std::vector<Target> targets;
  targets.reserve(wanted.size());
  for (const auto& [exceedance, parameter] : wanted) {
    targets.push_back({.exceedance = exceedance, .parameter = parameter});
  }
  const Source source = source_of(series);
  const std::size_t count = series_count(source);
  const std::size_t size = families()[methods()[estimator.method].family].parameters.size();
  Doubles parameters(std::vector{size, count});
  Doubles limits(std::vector<std::size_t>{targets.size(), 2, count});
  std::vector<std::uint8_t> status(count);
  std::vector<std::uint8_t> flags(count);
  const FitTask task{.estimator = estimator,
                     .output = {.count = count,
                                .parameters = parameters.mutable_data(),
                                .status = status.data(),
                                .flags = flags.data(),
                                .limits = limits.mutable_data()},
                     .limits = {.targets = targets, .deviate = deviate, .modified = modified}};
  without_gil(threads, [&](const Execution& execution) { fit(source, {&task, 1}, execution); });
  return py::make_tuple(parameters, limits);
}

}  // namespace

void bind_intervals(py::module_& module) {
  module.def("resample", resample_arrays);
  module.def("profile_limits", profile_arrays);
  bind_limits(module);
  bind_rules(module);
}

}  // namespace floodlab::python
