#include "settings.hpp"

#include "engine/settings.hpp"

namespace floodlab::python {
namespace {

using Setting = std::optional<Doubles>;

// The arrays that `fit` gives for one estimator, with its details.
py::list fit_with_settings(const py::handle& series, const Estimator& estimator,
                           const std::vector<Setting>& fixed, const Setting& lower,
                           const Setting& upper, int threads) {
  const auto values = [](const Setting& setting) {
    return setting ? readable(*setting) : std::span<const double>();
  };
  SeriesSettings settings{.lower = values(lower), .upper = values(upper)};
  std::vector<std::span<const double>> held(fixed.size());
  std::ranges::transform(fixed, held.begin(), values);
  copy_leading(held, settings.fixed);

  const Source source = source_of(series);
  const std::size_t count = series_count(source);
  const MethodInfo& method = methods()[estimator.method];
  const std::size_t n = families()[method.family].parameters.size();
  py::list arrays;
  FitOutput out{.count = count,
                .parameters = add_array<double>(arrays, {n, count}),
                .status = add_array<std::uint8_t>(arrays, {count}),
                .flags = add_array<std::uint8_t>(arrays, {count}),
                .size = add_array<std::int32_t>(arrays, {count})};
  if (method.likelihood) {
    out.log_likelihood = add_array<double>(arrays, {count});
    out.aic = add_array<double>(arrays, {count});
    out.covariance = add_array<double>(arrays, {n, n, count});
  }
  const FitTask task{.estimator = estimator, .output = out};
  without_gil(threads, [&](const Execution& execution) { fit(source, task, settings, execution); });
  return arrays;
}

}  // namespace

void bind_settings(py::module_& module) { module.def("fit_with_settings", fit_with_settings); }

}  // namespace floodlab::python
