// The C interface: distribution functions, random flows and L-moments.
#include <algorithm>
#include <cmath>

#include "c/interface.hpp"

namespace floodlab::c {
namespace {

// In the order of Function.
constexpr std::array function_names{"pdf", "logpdf", "cdf", "sf", "ppf", "isf"};

Distribution named_distribution(const char* name, const double* parameters, std::size_t count) {
  Distribution result{.family = family_index(name)};
  const std::size_t needed = families()[result.family].parameters.size();
  if (parameters == nullptr || count != needed) {
    throw std::invalid_argument(name + (" has " + std::to_string(needed)) + " parameters");
  }
  std::copy_n(parameters, count, result.parameters.begin());
  check(result);
  return result;
}

void evaluate(const Distribution& distribution, Function function, const double* arguments,
              std::span<double> results) {
  std::array<Column, max_parameters> columns;
  const std::size_t count = families()[distribution.family].parameters.size();
  for (std::size_t i = 0; i < count; ++i) {
    columns[i] = {.data = &distribution.parameters[i], .repeated = true};
  }
  floodlab::evaluate(distribution.family, function, std::span(columns).first(count),
                     {.data = arguments}, results);
}

}  // namespace
}  // namespace floodlab::c

using namespace floodlab;
using namespace floodlab::c;

int floodlab_evaluate(const char* family, const double* parameters, size_t parameter_count,
                      const char* function, const double* arguments, double* results,
                      size_t count) {
  return guarded([&] {
    const Distribution distribution = named_distribution(family, parameters, parameter_count);
    const auto kind = static_cast<Function>(index_of("function", function, function_names));
    require(count == 0 || (arguments != nullptr && results != nullptr), "an array is NULL");
    require(kind < Function::ppf ||
                std::none_of(
                    arguments, arguments + count, [](double p) { return p < 0 || p > 1; }),
            "a probability must lie between 0 and 1");
    c::evaluate(distribution, kind, arguments, {results, count});
  });
}

int floodlab_return_levels(const char* family, const double* parameters, size_t parameter_count,
                           double events_per_year, const double* return_periods, double* results,
                           size_t count) {
  return guarded([&] {
    const Distribution distribution = named_distribution(family, parameters, parameter_count);
    require(count == 0 || (return_periods != nullptr && results != nullptr), "an array is NULL");
    // All are checked before any is overwritten.
    for (const double period : std::span(return_periods, count))
      exceedance(period, events_per_year);
    std::transform(return_periods, return_periods + count, results,
                   [&](double period) { return exceedance(period, events_per_year); });
    c::evaluate(distribution, Function::isf, results, {results, count});
  });
}

int floodlab_random(const char* family, const double* parameters, size_t parameter_count,
                    uint64_t seed, double* results, size_t count) {
  return guarded([&] {
    const Distribution parent = named_distribution(family, parameters, parameter_count);
    require(count == 0 || results != nullptr, "an array is NULL");
    draw(RandomSeries{.parent = parent, .length = count, .count = 1, .seed = seed},
         {results, count});
  });
}

int floodlab_lmoments(const double* flows, size_t years, double* results, size_t count) {
  return guarded([&] {
    require(results != nullptr, "an array is NULL");
    const Table table(flows, ValueType::f64, {1, years}, {0, 1});
    const Statistic statistic{.order = count};
    check(statistic);
    Numbers found(count);
    std::uint8_t status = 0;
    sample_statistics(table.array(), statistic, found, {&status, 1});
    if (status != FLOODLAB_OK) throw NoFit(static_cast<Status>(status), "the L-moments");
    std::ranges::copy(found, results);
  });
}
