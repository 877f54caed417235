// floodlab's C++ interface (C++14). It is a layer over floodlab.h, which documents each call, and
// so works with any compiler and standard library.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "floodlab/floodlab.h"

namespace floodlab {
inline namespace v1 {

// A refused request, or a single series without a fit. Want of memory is std::bad_alloc.
class Error : public std::runtime_error {
 public:
  Error(int status, const std::string& message) : std::runtime_error(message), status_(status) {}
  int status() const noexcept { return status_; }  // FLOODLAB_NO_MAXIMUM and so on

 private:
  int status_;
};

namespace detail {

inline void check(int status) {
  if (status == FLOODLAB_OUT_OF_MEMORY) throw std::bad_alloc();
  if (status != FLOODLAB_OK) throw Error(status, floodlab_last_error());
}

}  // namespace detail

inline std::string version() { return floodlab_version(); }

inline std::string cpu_level() {
  const char* level = floodlab_cpu_level();
  if (level == nullptr) throw Error(FLOODLAB_LIBRARY_ERROR, floodlab_last_error());
  return level;
}

// The first `count` of l1, l2, l3 and so on.
inline std::vector<double> lmoments(const std::vector<double>& flows, std::size_t count = 4) {
  std::vector<double> results(count);
  detail::check(floodlab_lmoments(flows.data(), flows.size(), results.data(), count));
  return results;
}

class Distribution {
 public:
  Distribution(std::string family, std::vector<double> parameters)
      : family_(std::move(family)), parameters_(std::move(parameters)) {
    evaluate("cdf", {});  // checks the parameters
  }

  const std::string& family() const { return family_; }
  const std::vector<double>& parameters() const { return parameters_; }

  double pdf(double flow) const { return evaluate("pdf", {flow})[0]; }
  double logpdf(double flow) const { return evaluate("logpdf", {flow})[0]; }
  double cdf(double flow) const { return evaluate("cdf", {flow})[0]; }
  double sf(double flow) const { return evaluate("sf", {flow})[0]; }
  double ppf(double probability) const { return evaluate("ppf", {probability})[0]; }
  double isf(double probability) const { return evaluate("isf", {probability})[0]; }

  // One of the six above, by name, for many arguments at once.
  std::vector<double> evaluate(const std::string& function, std::vector<double> values) const {
    detail::check(floodlab_evaluate(family_.c_str(), parameters_.data(), parameters_.size(),
                                    function.c_str(), values.data(), values.data(), values.size()));
    return values;
  }

  double return_level(double return_period, double events_per_year = 1) const {
    double flood = 0;
    detail::check(floodlab_return_levels(family_.c_str(), parameters_.data(), parameters_.size(),
                                         events_per_year, &return_period, &flood, 1));
    return flood;
  }

  std::vector<double> random(std::size_t count, std::uint64_t seed) const {
    std::vector<double> flows(count);
    detail::check(floodlab_random(family_.c_str(), parameters_.data(), parameters_.size(), seed,
                                  flows.data(), count));
    return flows;
  }

 private:
  std::string family_;
  std::vector<double> parameters_;
};

// Period p of series s is at [p * series + s]. Each series has its FLOODLAB_FLAG bits.
struct Limits {
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<int> flags;
};
struct Floods {
  std::vector<double> values;
  std::vector<int> flags;
};

// The fits of many series. Each vector has a value for each series: NaN where there is no fit.
class Fits {
 public:
  std::size_t size() const { return size_; }
  std::vector<int> status() const { return read<int>(floodlab_fits_status); }
  std::vector<int> flags() const { return read<int>(floodlab_fits_flags); }

  // A parameter, "n", "loglik" or "aic".
  std::vector<double> value(const std::string& name) const {
    return read<double>(floodlab_fits_value, name.c_str());
  }
  std::vector<double> covariance(const std::string& first, const std::string& second) const {
    return read<double>(floodlab_fits_covariance, first.c_str(), second.c_str());
  }
  std::vector<double> return_level(double return_period, double events_per_year = 1) const {
    return read<double>(floodlab_fits_return_level, return_period, events_per_year);
  }
  std::vector<double> risk(double flow, double years = 1) const {
    return read<double>(floodlab_fits_risk, flow, years);
  }
  Limits interval(const std::vector<double>& return_periods, double level = 0.9,
                  double events_per_year = 1) const {
    const std::vector<double> room(return_periods.size() * size_);
    Limits limits{room, room, std::vector<int>(size_)};
    detail::check(floodlab_fits_interval(
        handle_.get(), return_periods.data(), return_periods.size(), events_per_year, level,
        limits.lower.data(), limits.upper.data(), limits.flags.data(), size_));
    return limits;
  }
  Floods predictive_level(const std::vector<double>& return_periods,
                          double events_per_year = 1) const {
    Floods floods{std::vector<double>(return_periods.size() * size_), std::vector<int>(size_)};
    detail::check(floodlab_fits_predictive_level(handle_.get(), return_periods.data(),
                                                 return_periods.size(), events_per_year,
                                                 floods.values.data(), floods.flags.data(), size_));
    return floods;
  }

  // Copies share these two settings.
  Fits& simulation(std::size_t replicates, std::uint64_t seed) {
    detail::check(floodlab_fits_simulation(handle_.get(), replicates, seed));
    return *this;
  }
  Fits& at(const std::string& covariate, const std::vector<double>& values) {
    detail::check(
        floodlab_nonstationary_at(handle_.get(), covariate.c_str(), values.data(), values.size()));
    return *this;
  }

 private:
  friend class Estimator;

  template <class Call, class... Arguments>
  Fits(std::size_t size, Call call, Arguments... arguments) : size_(size) {
    floodlab_fits* handle = nullptr;
    detail::check(call(arguments..., &handle));
    handle_.reset(handle, floodlab_fits_free);
  }

  template <class T, class Call, class... Arguments>
  std::vector<T> read(Call call, Arguments... arguments) const {
    std::vector<T> results(size_);
    detail::check(call(handle_.get(), arguments..., results.data(), size_));
    return results;
  }

  std::size_t size_;
  std::shared_ptr<floodlab_fits> handle_;
};

// The fit of one series.
class Fit {
 public:
  Distribution distribution() const {
    if (family_.empty()) throw Error(FLOODLAB_INVALID_ARGUMENT, "this fit is not one distribution");
    std::vector<double> parameters;
    while (const char* name = floodlab_parameter_name(family_.c_str(), parameters.size())) {
      parameters.push_back(value(name));
    }
    return {family_, parameters};
  }
  int flags() const { return fits_.flags()[0]; }

  // A parameter, "n", "loglik" or "aic".
  double value(const std::string& name) const { return fits_.value(name)[0]; }
  double covariance(const std::string& first, const std::string& second) const {
    return fits_.covariance(first, second)[0];
  }
  double return_level(double return_period, double events_per_year = 1) const {
    return fits_.return_level(return_period, events_per_year)[0];
  }
  double risk(double flow, double years = 1) const { return fits_.risk(flow, years)[0]; }
  Limits interval(const std::vector<double>& return_periods, double level = 0.9,
                  double events_per_year = 1) const {
    return fits_.interval(return_periods, level, events_per_year);
  }
  Floods predictive_level(const std::vector<double>& return_periods,
                          double events_per_year = 1) const {
    return fits_.predictive_level(return_periods, events_per_year);
  }
  Fit& simulation(std::size_t replicates, std::uint64_t seed) {
    fits_.simulation(replicates, seed);
    return *this;
  }

 private:
  friend class Estimator;
  Fit(std::string family, Fits fits) : family_(std::move(family)), fits_(std::move(fits)) {}

  std::string family_;
  Fits fits_;
};

// Year i of series s is at flows[s * series_stride + i * year_stride].
struct Layout {
  std::size_t series;
  std::size_t years;
  std::ptrdiff_t series_stride = static_cast<std::ptrdiff_t>(years);
  std::ptrdiff_t year_stride = 1;
};

// Series with all that is known of each year. It can be moved, but not copied.
class Records {
 public:
  Records(const double* flows, const Layout& layout)
      : series_(layout.series), years_(layout.years) {
    floodlab_records* handle = nullptr;
    detail::check(floodlab_records_new(flows, series_, years_, layout.series_stride,
                                       layout.year_stride, &handle));
    handle_.reset(handle);
  }
  explicit Records(const std::vector<double>& flows) : Records(flows.data(), {1, flows.size()}) {}

  // `values` has one for each year, which all series share, or else each series' years in turn.
  Records& set(const std::string& name, const std::vector<double>& values) {
    return give(floodlab_records_set, name, values);
  }
  Records& covariate(const std::string& name, const std::vector<double>& values) {
    return give(floodlab_records_covariate, name, values);
  }

 private:
  friend class Estimator;

  struct Free {
    void operator()(floodlab_records* handle) const { floodlab_records_free(handle); }
  };

  template <class Call>
  Records& give(Call call, const std::string& name, const std::vector<double>& values) {
    if (values.size() != years_ && values.size() != series_ * years_) {
      throw Error(FLOODLAB_INVALID_ARGUMENT, name + " needs a value for each year");
    }
    const auto stride = static_cast<std::ptrdiff_t>(values.size() == years_ ? 0 : years_);
    detail::check(call(handle_.get(), name.c_str(), values.data(), stride, 1));
    return *this;
  }

  std::size_t series_;
  std::size_t years_;
  std::unique_ptr<floodlab_records, Free> handle_;
};

// A family, a method and their settings. It can be moved, but not copied.
class Estimator {
 public:
  Estimator(std::string family, const std::string& method) : family_(std::move(family)) {
    floodlab_estimator* handle = nullptr;
    detail::check(floodlab_estimator_new(family_.c_str(), method.c_str(), &handle));
    handle_.reset(handle);
  }

  static Estimator bulletin17c() { return made("lp3", floodlab_bulletin17c_new); }
  static Estimator predict() { return made("", floodlab_predict_new); }
  static Estimator posterior(const std::string& family) {
    return made("", floodlab_posterior_new, family.c_str());
  }
  static Estimator nonstationary(const std::string& family) {
    return made("", floodlab_nonstationary_new, family.c_str());
  }

  Estimator& censor(const std::string& kind, double value) {
    detail::check(floodlab_estimator_censor(handle_.get(), kind.c_str(), value));
    return *this;
  }
  Estimator& fix(const std::string& parameter, double value) {
    detail::check(floodlab_estimator_fix(handle_.get(), parameter.c_str(), value));
    return *this;
  }
  Estimator& option(const std::string& name, double value) {
    detail::check(floodlab_estimator_option(handle_.get(), name.c_str(), &value, 1));
    return *this;
  }
  Estimator& option(const std::string& name, double first, double second) {
    const std::vector<double> values{first, second};
    detail::check(floodlab_estimator_option(handle_.get(), name.c_str(), values.data(), 2));
    return *this;
  }
  Estimator& choice(const std::string& name, const std::string& word) {
    detail::check(floodlab_estimator_choice(handle_.get(), name.c_str(), word.c_str()));
    return *this;
  }
  Estimator& prior(const std::string& target, const std::string& kind, double first, double second,
                   double low = -std::numeric_limits<double>::infinity(),
                   double high = std::numeric_limits<double>::infinity()) {
    detail::check(floodlab_estimator_prior(handle_.get(), target.c_str(), kind.c_str(), first,
                                           second, low, high));
    return *this;
  }
  Estimator& follow(const std::string& what, const std::string& covariate) {
    detail::check(floodlab_nonstationary_follow(handle_.get(), what.c_str(), covariate.c_str()));
    return *this;
  }

  // A warning to show with every fit, or nothing.
  std::string caveat() const { return floodlab_estimator_caveat(handle_.get()); }

  Fit fit(const std::vector<double>& flows) const {
    return {family_, Fits(1, floodlab_fit, handle_.get(), flows.data(), flows.size())};
  }
  Fit fit_intervals(const std::vector<double>& lower, const std::vector<double>& upper) const {
    if (lower.size() != upper.size()) {
      throw Error(FLOODLAB_INVALID_ARGUMENT, "lower and upper differ in length");
    }
    return {family_, Fits(1, floodlab_fit_intervals, handle_.get(), lower.data(), upper.data(),
                          lower.size())};
  }
  Fits fit_many(const double* flows, const Layout& layout, int threads = 0) const {
    return many(floodlab_fit_many, flows, layout, threads);
  }
  Fits fit_many(const float* flows, const Layout& layout, int threads = 0) const {
    return many(floodlab_fit_many_float, flows, layout, threads);
  }
  Fits fit_records(const Records& records, int threads = 0) const {
    return Fits(records.series_, floodlab_fit_records, handle_.get(), records.handle_.get(),
                threads);
  }

 private:
  struct Free {
    void operator()(floodlab_estimator* handle) const { floodlab_estimator_free(handle); }
  };

  Estimator() = default;

  template <class Call, class... Arguments>
  static Estimator made(const char* family, Call call, Arguments... arguments) {
    Estimator estimator;
    estimator.family_ = family;
    floodlab_estimator* handle = nullptr;
    detail::check(call(arguments..., &handle));
    estimator.handle_.reset(handle);
    return estimator;
  }

  template <class Call, class T>
  Fits many(Call call, const T* flows, const Layout& layout, int threads) const {
    return Fits(layout.series, call, handle_.get(), flows, layout.series, layout.years,
                layout.series_stride, layout.year_stride, threads);
  }

  std::string family_;  // empty if a fit is not one member of a family
  std::unique_ptr<floodlab_estimator, Free> handle_;
};

}  // namespace v1
}  // namespace floodlab
