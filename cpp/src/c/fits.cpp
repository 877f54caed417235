// The C interface: fitting, and its results.
#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <vector>

#include "c/interface.hpp"

struct floodlab_fits {
  const floodlab::MethodInfo* method = nullptr;
  int threads = 0;
  floodlab::FitOutput output{};  // points into `arrays`
  std::vector<std::shared_ptr<void>> arrays{};
};

namespace floodlab::c {
namespace {

// Left unwritten, so that the threads which fill an array are the first to touch it.
template <class T>
void allocate(floodlab_fits& fits, T*& array, std::size_t rows) {
  array = new T[rows * fits.output.count];
  fits.arrays.push_back(std::shared_ptr<T>(array, [](const T* owned) { delete[] owned; }));
}

std::unique_ptr<floodlab_fits> fit_array(const floodlab_estimator* estimator,
                                         const SeriesArray& array, int threads) {
  require(estimator != nullptr, "the estimator is NULL");
  const MethodInfo& method = methods()[estimator->settings.method];
  const std::size_t count = series_count(array);
  const std::size_t n = families()[method.family].parameters.size();
  require_memory(static_cast<double>(count) * sizeof(double));  // so that no size below overflows
  auto fits = std::make_unique<floodlab_fits>(
      floodlab_fits{.method = &method, .threads = threads, .output = {.count = count}});
  FitOutput& out = fits->output;
  allocate(*fits, out.parameters, n);
  allocate(*fits, out.status, 1);
  allocate(*fits, out.flags, 1);
  allocate(*fits, out.size, 1);
  if (method.likelihood) {
    allocate(*fits, out.log_likelihood, 1);
    allocate(*fits, out.aic, 1);
    allocate(*fits, out.covariance, n * n);
  }
  const FitTask task{.estimator = estimator->settings, .output = out};
  fit(array, {&task, 1}, {.threads = threads});
  return fits;
}

template <class Fit>
int hand_over(floodlab_fits** fits, Fit fit) {
  return guarded([&] {
    require(fits != nullptr, "there is no place for the fits");
    *fits = nullptr;
    *fits = fit().release();
  });
}

std::unique_ptr<floodlab_fits> fit_one(const floodlab_estimator* estimator, const double* flows,
                                       std::size_t years, std::span<const CensoredGroup> groups) {
  const std::ptrdiff_t stride = sizeof(double);
  auto fits = fit_array(estimator,
                        {.shape = {&years, 1},
                         .values = {.data = flows, .strides = {&stride, 1}},
                         .censored = groups},
                        1);
  if (const std::uint8_t status = fits->output.status[0]; status != FLOODLAB_OK) {
    const MethodInfo& method = *fits->method;
    throw NoFit(static_cast<Status>(status), std::string(families()[method.family].name) + " by " +
                                                 std::string(method.name) +
                                                 " failed: " + floodlab_status_name(status));
  }
  return fits;
}

std::unique_ptr<floodlab_fits> fit_intervals(const floodlab_estimator* estimator,
                                             const double* lower, const double* upper,
                                             std::size_t years) {
  require(years == 0 || (lower != nullptr && upper != nullptr), "an array is NULL");
  require_memory(static_cast<double>(years) * sizeof(double));
  std::vector<double> exact(years, unset);
  std::map<std::pair<double, double>, double> counts;  // in Python's order, to sum as it does
  for (std::size_t i = 0; i < years; ++i) {
    if (std::isnan(lower[i]) && std::isnan(upper[i])) continue;
    if (!(lower[i] <= upper[i])) {
      throw std::invalid_argument("the interval at index " + std::to_string(i) +
                                  " needs lower <= upper, or NaN at both ends");
    }
    if (lower[i] == upper[i]) {
      exact[i] = lower[i];
    } else if (std::isfinite(lower[i]) || std::isfinite(upper[i])) {
      ++counts[{lower[i], upper[i]}];
    }
  }
  std::vector<CensoredGroup> groups;
  groups.reserve(counts.size());
  for (const auto& [ends, count] : counts) {
    groups.push_back({.lower = ends.first, .upper = ends.second, .count = count});
  }
  return fit_one(estimator, exact.data(), years, groups);
}

template <class T>
std::unique_ptr<floodlab_fits> fit_table(const floodlab_estimator* estimator, const T* flows,
                                         std::array<std::size_t, 2> shape,
                                         std::array<std::ptrdiff_t, 2> strides, int threads) {
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double reach = static_cast<double>(strides[axis]) * static_cast<double>(shape[axis]);
    require(std::abs(reach) < 0x1p56, "the strides reach beyond any memory");
    strides[axis] *= shape[axis] == 0 ? 0 : static_cast<std::ptrdiff_t>(sizeof(T));
  }
  return fit_array(estimator,
                   {.shape = shape,
                    .type = std::is_same_v<T, float> ? ValueType::f32 : ValueType::f64,
                    .values = {.data = flows, .strides = strides}},
                   threads);
}

template <class Read>
int read_results(const floodlab_fits* fits, const void* results, std::size_t count, Read read) {
  return guarded([&] {
    require(fits != nullptr, "the fits are NULL");
    require(count == fits->output.count && (results != nullptr || count == 0),
            "the results need exactly one place for each series");
    read(fits->output, families()[fits->method->family]);
  });
}

const double* of_likelihood(const double* array) {
  require(array != nullptr, "only a likelihood method gives loglik, aic and the covariance");
  return array;
}

}  // namespace
}  // namespace floodlab::c

using namespace floodlab;
using namespace floodlab::c;

int floodlab_fit(const floodlab_estimator* estimator, const double* flows, size_t years,
                 floodlab_fits** fits) {
  return hand_over(fits, [&] { return fit_one(estimator, flows, years, {}); });
}

int floodlab_fit_intervals(const floodlab_estimator* estimator, const double* lower,
                           const double* upper, size_t years, floodlab_fits** fits) {
  return hand_over(fits, [&] { return fit_intervals(estimator, lower, upper, years); });
}

int floodlab_fit_many(const floodlab_estimator* estimator, const double* flows, size_t series,
                      size_t years, ptrdiff_t series_stride, ptrdiff_t year_stride, int threads,
                      floodlab_fits** fits) {
  return hand_over(fits, [&] {
    return fit_table(estimator, flows, {series, years}, {series_stride, year_stride}, threads);
  });
}

int floodlab_fit_many_float(const floodlab_estimator* estimator, const float* flows, size_t series,
                            size_t years, ptrdiff_t series_stride, ptrdiff_t year_stride,
                            int threads, floodlab_fits** fits) {
  return hand_over(fits, [&] {
    return fit_table(estimator, flows, {series, years}, {series_stride, year_stride}, threads);
  });
}

void floodlab_fits_free(floodlab_fits* fits) { delete fits; }

int floodlab_fits_status(const floodlab_fits* fits, int* results, size_t count) {
  return read_results(fits, results, count, [&](const FitOutput& out, const FamilyInfo&) {
    std::copy_n(out.status, count, results);
  });
}

int floodlab_fits_flags(const floodlab_fits* fits, int* results, size_t count) {
  return read_results(fits, results, count, [&](const FitOutput& out, const FamilyInfo&) {
    std::copy_n(out.flags, count, results);
  });
}

int floodlab_fits_value(const floodlab_fits* fits, const char* name, double* results,
                        size_t count) {
  return read_results(fits, results, count, [&](const FitOutput& out, const FamilyInfo& family) {
    const std::string_view wanted = name == nullptr ? "" : name;
    if (wanted == "n") {
      std::copy_n(out.size, count, results);
    } else if (wanted == "loglik" || wanted == "aic") {
      std::copy_n(of_likelihood(wanted == "aic" ? out.aic : out.log_likelihood), count, results);
    } else {
      std::copy_n(out.parameters + parameter_index(family, name) * count, count, results);
    }
  });
}

int floodlab_fits_covariance(const floodlab_fits* fits, const char* first, const char* second,
                             double* results, size_t count) {
  return read_results(fits, results, count, [&](const FitOutput& out, const FamilyInfo& family) {
    const std::size_t row =
        parameter_index(family, first) * family.parameters.size() + parameter_index(family, second);
    std::copy_n(of_likelihood(out.covariance) + row * count, count, results);
  });
}

int floodlab_fits_return_level(const floodlab_fits* fits, double return_period,
                               double events_per_year, double* results, size_t count) {
  return read_results(fits, results, count, [&](const FitOutput& out, const FamilyInfo& family) {
    const double chance = exceedance(return_period, events_per_year);
    std::vector<Column> columns(family.parameters.size());
    for (std::size_t i = 0; i < columns.size(); ++i) columns[i].data = out.parameters + i * count;
    floodlab::evaluate(fits->method->family, Function::isf, columns,
                       {.data = &chance, .repeated = true}, {results, count},
                       {.threads = fits->threads});
  });
}
