// Limits from the profile likelihood.
#include "limits.hpp"

namespace floodlab::python {
namespace {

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
  module.def("profile_limits", profile_arrays);
  bind_limits(module);
  bind_rules(module);
}

}  // namespace floodlab::python
