// The C interface: fitting by any estimator, and the results.
#include <algorithm>

#include "c/models.hpp"

namespace floodlab::c {
namespace {

const Model& model_of(const floodlab_estimator* estimator) {
  require(estimator != nullptr, "the estimator is NULL");
  return *estimator->model;
}

Table one_series(const double* flows, std::size_t years) {
  return {flows, ValueType::f64, {1, years}, {0, 1}};
}

FitsPointer succeeded(const Model& model, FitsPointer fits) {
  if (const int status = fits->status(0); status != FLOODLAB_OK) {
    throw NoFit(static_cast<Status>(status), model.title());
  }
  return fits;
}

template <class Read>
int read_results(const floodlab_fits* fits, const void* results, std::size_t count, Read read) {
  return guarded([&] {
    require(fits != nullptr, "the fits are NULL");
    require(count == fits->count && (results != nullptr || count == 0),
            "the results need exactly one place for each series");
    read();
  });
}

Periods periods_of(const double* return_periods, std::size_t periods, double events_per_year,
                   std::size_t count) {
  require(return_periods != nullptr && periods > 0, "give at least one return period");
  require_memory(static_cast<double>(periods) * static_cast<double>(count + 1) * 4 *
                 sizeof(double));
  return {{return_periods, periods}, events_per_year};
}

// A series without a fit has only its status.
void write_flags(const floodlab_fits& fits, Flagged& found, int* flags) {
  for (std::size_t i = 0; i < found.values.size(); ++i) {
    if (std::isnan(found.values[i])) found.mark(i % fits.count, FLOODLAB_FLAG_NOT_FOUND);
  }
  for (std::size_t s = 0; flags != nullptr && s < fits.count; ++s) {
    flags[s] = fits.status(s) == FLOODLAB_OK ? found.flags[s] : 0;
  }
}

}  // namespace

Numbers Periods::chances() const {
  Numbers found(years.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    found[i] = exceedance(years[i], events_per_year);
    require(found[i] > 0, "these results need a finite return period");
  }
  return found;
}

std::vector<Target> Periods::targets() const {
  std::vector<Target> found;
  for (const double chance : chances()) found.push_back({.exceedance = chance});
  return found;
}

std::vector<Findings> findings_of(const Numbers& estimates, std::span<const Target> targets,
                                  const Numbers& limits, std::size_t count) {
  Ends copy{limits, Numbers(count)};
  mend_limits(estimates, targets, copy);
  constexpr Findings kept =
      bit(Finding::unbounded) | bit(Finding::too_wide) | bit(Finding::missing);
  for (Findings& found : copy.findings) found &= kept;
  return copy.findings;
}

void Flagged::add(std::size_t series, Findings findings) {
  using enum Finding;
  constexpr auto meanings = std::to_array<std::pair<Findings, int>>({
      {bit(missing) | bit(crossed) | bit(withheld) | bit(tied), FLOODLAB_FLAG_NOT_FOUND},
      {bit(unbounded) | bit(too_wide), FLOODLAB_FLAG_UNBOUNDED},
      {bit(raised), FLOODLAB_FLAG_RAISED},
      {bit(outside), FLOODLAB_FLAG_OUTSIDE_LIMITS},
      {bit(widened), FLOODLAB_FLAG_WIDER_FAMILY},
      {bit(lossy) | bit(few_replicates) | bit(simulated_exact) | bit(uncalibrated),
       FLOODLAB_FLAG_ROUGH},
  });
  for (const auto& [causes, flag] : meanings) {
    if ((findings & causes) != 0) mark(series, flag);
  }
}

}  // namespace floodlab::c

using namespace floodlab;
using namespace floodlab::c;

void floodlab_fits::covariance(const char* /*first*/, const char* /*second*/,
                               Results /*results*/) const {
  refuse("only a likelihood method gives the covariance");
}

void floodlab_fits::risk(double /*flow*/, double /*years*/, Results /*results*/) const {
  refuse("only a posterior, a prediction or a nonstationary fit gives a risk");
}

void floodlab_fits::at(const char* /*covariate*/, std::span<const double> /*values*/) {
  refuse("only a nonstationary fit has covariates");
}

int floodlab_fit(const floodlab_estimator* estimator, const double* flows, size_t years,
                 floodlab_fits** fits) {
  return hand_over(fits, [&] {
    const Model& model = model_of(estimator);
    return succeeded(model, model.fit(records_of(one_series(flows, years)), 0));
  });
}

int floodlab_fit_intervals(const floodlab_estimator* estimator, const double* lower,
                           const double* upper, size_t years, floodlab_fits** fits) {
  return hand_over(fits, [&] {
    const Model& model = model_of(estimator);
    require(years == 0 || (lower != nullptr && upper != nullptr), "an array is NULL");
    require_memory(static_cast<double>(years) * sizeof(double));
    Records records = records_of(one_series(lower, years));
    records.upper = Values(one_series(upper, years));
    return succeeded(model, model.fit_intervals(records));
  });
}

int floodlab_fit_many(const floodlab_estimator* estimator, const double* flows, size_t series,
                      size_t years, ptrdiff_t series_stride, ptrdiff_t year_stride, int threads,
                      floodlab_fits** fits) {
  return hand_over(fits, [&] {
    const Table table(flows, ValueType::f64, {series, years}, {series_stride, year_stride});
    return model_of(estimator).fit_many(table, threads);
  });
}

int floodlab_fit_many_float(const floodlab_estimator* estimator, const float* flows, size_t series,
                            size_t years, ptrdiff_t series_stride, ptrdiff_t year_stride,
                            int threads, floodlab_fits** fits) {
  return hand_over(fits, [&] {
    const Table table(flows, ValueType::f32, {series, years}, {series_stride, year_stride});
    return model_of(estimator).fit_many(table, threads);
  });
}

int floodlab_fit_records(const floodlab_estimator* estimator, const floodlab_records* records,
                         int threads, floodlab_fits** fits) {
  return hand_over(fits, [&] {
    require(records != nullptr, "the records are NULL");
    return model_of(estimator).fit(*records, threads);
  });
}

void floodlab_fits_free(floodlab_fits* fits) { delete fits; }

int floodlab_fits_status(const floodlab_fits* fits, int* results, size_t count) {
  return read_results(fits, results, count, [&] {
    for (std::size_t s = 0; s < count; ++s) results[s] = fits->status(s);
  });
}

int floodlab_fits_flags(const floodlab_fits* fits, int* results, size_t count) {
  return read_results(fits, results, count, [&] {
    for (std::size_t s = 0; s < count; ++s) results[s] = fits->flags(s);
  });
}

int floodlab_fits_value(const floodlab_fits* fits, const char* name, double* results,
                        size_t count) {
  return read_results(fits, results, count, [&] { fits->value(name, {results, count}); });
}

int floodlab_fits_covariance(const floodlab_fits* fits, const char* first, const char* second,
                             double* results, size_t count) {
  return read_results(fits, results, count,
                      [&] { fits->covariance(first, second, {results, count}); });
}

int floodlab_fits_return_level(const floodlab_fits* fits, double return_period,
                               double events_per_year, double* results, size_t count) {
  return read_results(fits, results, count, [&] {
    fits->return_level(return_period, events_per_year, {results, count});
  });
}

int floodlab_fits_risk(const floodlab_fits* fits, double flow, double years, double* results,
                       size_t count) {
  return read_results(fits, results, count, [&] {
    require(std::isfinite(flow), "the flow must be a finite number");
    fits->risk(flow, years, {results, count});
  });
}

int floodlab_fits_interval(const floodlab_fits* fits, const double* return_periods, size_t periods,
                           double events_per_year, double level, double* lower, double* upper,
                           int* flags, size_t count) {
  return read_results(fits, lower == nullptr ? nullptr : upper, count, [&] {
    check_level(level);
    Flagged found =
        fits->interval(periods_of(return_periods, periods, events_per_year, count), level);
    for (std::size_t p = 0; p < periods; ++p) {
      std::copy_n(found.values.data() + 2 * p * count, count, lower + p * count);
      std::copy_n(found.values.data() + (2 * p + 1) * count, count, upper + p * count);
    }
    write_flags(*fits, found, flags);
  });
}

int floodlab_fits_predictive_level(const floodlab_fits* fits, const double* return_periods,
                                   size_t periods, double events_per_year, double* results,
                                   int* flags, size_t count) {
  return read_results(fits, results, count, [&] {
    Flagged found =
        fits->predictive_level(periods_of(return_periods, periods, events_per_year, count));
    std::ranges::copy(found.values, results);
    write_flags(*fits, found, flags);
  });
}

int floodlab_fits_simulation(floodlab_fits* fits, size_t replicates, uint64_t seed) {
  return guarded([&] {
    require(fits != nullptr, "the fits are NULL");
    fits->simulation = {.replicates = replicates, .seed = seed};
  });
}

int floodlab_nonstationary_at(floodlab_fits* fits, const char* covariate, const double* values,
                              size_t years) {
  return guarded([&] {
    require(fits != nullptr, "the fits are NULL");
    require(values != nullptr && years > 0, "give at least one value of the covariate");
    require_memory(static_cast<double>(years) * sizeof(double));
    fits->at(covariate, {values, years});
  });
}
