#include "engine/settings.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/memory.hpp"
#include "engine/parallel.hpp"
#include "engine/requests.hpp"

namespace floodlab {
namespace {

// Calls visit(values, setting) for each setting that has a value for each series.
template <class Visitor>
void for_each_setting(const SeriesSettings& settings, Estimator& estimator, Visitor visit) {
  for (std::size_t i = 0; i < max_parameters; ++i) {
    if (!settings.fixed[i].empty()) visit(settings.fixed[i], estimator.fixed[i]);
  }
  if (!settings.lower.empty()) visit(settings.lower, estimator.censor.lower.value);
  if (!settings.upper.empty()) visit(settings.upper, estimator.censor.upper.value);
}

// False if one of the series' settings is missing, which leaves that one as it was.
bool take_settings(const SeriesSettings& settings, std::size_t series, Estimator& estimator) {
  bool complete = true;
  for_each_setting(settings, estimator, [&](std::span<const double> values, double& setting) {
    complete = complete && !std::isnan(values[series]);
    if (!std::isnan(values[series])) setting = values[series];
  });
  return complete;
}

void leave_unfitted(const FitOutput& out, std::size_t parameters, std::size_t series) {
  const auto blank = [&](double* array, std::size_t rows) {
    for (std::size_t row = 0; row < rows && array != nullptr; ++row) {
      array[row * out.count + series] = unset;
    }
  };
  blank(out.parameters, parameters);
  blank(out.log_likelihood, 1);
  blank(out.aic, 1);
  blank(out.covariance, parameters * parameters);
  out.status[series] = static_cast<std::uint8_t>(Status::no_data);
  out.flags[series] = 0;
  if (out.size != nullptr) out.size[series] = 0;
}

}  // namespace

// Neighbouring series with equal settings share their blocks of lanes.
void fit(const Source& source, const FitTask& task, const SeriesSettings& settings,
         const Execution& execution) {
  constexpr std::size_t series_at_once = 64;
  const std::size_t count = series_count(source);
  FitTask shared = task;
  shared.estimator = completed(task.estimator);
  check(shared.estimator.censor, source);
  const FitOutput& out = task.output;
  require(out.count == count && out.limits == nullptr &&
              (count == 0 ||
               (out.parameters != nullptr && out.status != nullptr && out.flags != nullptr)),
          "the output needs parameters, status and flags for each series, and no limits");
  for_each_setting(settings, shared.estimator, [&](std::span<const double> values, double setting) {
    require(values.size() == count && !std::isnan(setting),
            "a setting needs a value for each series");
  });
  require_memory(memory_needed(source, {&shared, 1}));
  const std::size_t parameters =
      families()[methods()[task.estimator.method].family].parameters.size();

  parallel_for(count, series_at_once, execution, [&](Chunk series) {
    FitTask own = shared;
    for (std::size_t begin = series.begin, end = begin; begin < series.end; begin = end) {
      ++end;
      if (!take_settings(settings, begin, own.estimator)) {
        leave_unfitted(out, parameters, begin);
        continue;
      }
      const auto alike = [&](std::size_t other) {
        bool same = true;
        for_each_setting(settings, own.estimator,
                         [&](std::span<const double> values, double setting) {
                           same = same && values[other] == setting;
                         });
        return same;
      };
      while (end < series.end && alike(end)) ++end;
      completed(own.estimator);
      kernels().fit(source, {&own, 1}, {.begin = begin, .end = end});
    }
  });
}

}  // namespace floodlab
