// What stands behind an estimator's handle and that of its fits. Each kind has a file of its own.
#pragma once

#include "c/records.hpp"

namespace floodlab::c {

// Floods that are asked for.
struct Periods {
  std::span<const double> years;
  double events_per_year;

  Numbers chances() const;  // refuses an infinite period
  std::vector<Target> targets() const;
};

// For limits that are not to be mended, what is to be said of them.
std::vector<Findings> findings_of(const Numbers& estimates, std::span<const Target> targets,
                                  const Numbers& limits, std::size_t count);

// The interface's flags are signed, as C's enumerations are.
constexpr int with_flag(int flags, int flag) {
  return static_cast<int>(static_cast<unsigned>(flags) | static_cast<unsigned>(flag));
}

// A result with flags for each series. `values` is [period][series], or for limits
// [period][lower, upper][series].
struct Flagged {
  Numbers values;
  std::vector<int> flags;

  Flagged(std::size_t rows, std::size_t count) : values(rows * count, unset), flags(count) {}
  void mark(std::size_t series, int flag) { flags[series] = with_flag(flags[series], flag); }
  void add(std::size_t series, Findings findings);
};

}  // namespace floodlab::c

// What a kind does not override, it refuses.
struct floodlab_fits {
  using Results = std::span<double>;

  floodlab_fits(std::size_t series, int thread_count) : count(series), threads(thread_count) {}
  floodlab_fits(const floodlab_fits&) = delete;
  floodlab_fits& operator=(const floodlab_fits&) = delete;
  virtual ~floodlab_fits() = default;

  virtual int status(std::size_t series) const = 0;
  virtual int flags(std::size_t series) const = 0;
  virtual void value(const char* name, Results results) const = 0;
  virtual void covariance(const char* first, const char* second, Results results) const;
  virtual void return_level(double period, double events_per_year, Results results) const = 0;
  virtual void risk(double flow, double years, Results results) const;
  virtual floodlab::c::Flagged interval(const floodlab::c::Periods& periods,
                                        double level) const = 0;
  virtual floodlab::c::Flagged predictive_level(const floodlab::c::Periods& periods) const = 0;
  virtual void at(const char* covariate, std::span<const double> values);

  std::size_t count;
  int threads;
  floodlab::Simulation simulation{};
};

namespace floodlab::c {

using FitsPointer = std::unique_ptr<floodlab_fits>;

// What a kind does not override, it refuses.
class Model {
 public:
  explicit Model(std::size_t index) : family(index) {}
  Model(const Model&) = default;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  virtual std::unique_ptr<Model> copy() const = 0;
  virtual std::string title() const = 0;
  // Throws if the settings so far could not be part of any request.
  virtual void check_settings() const = 0;
  virtual std::string_view warning() const { return ""; }

  virtual void option(const char* name, std::span<const double> values);
  virtual void choice(const char* name, const char* word);
  virtual void prior(const char* target, const Prior& prior);
  virtual void follow(const char* what, const char* covariate);

  virtual FitsPointer fit(const Records& records, int threads) const = 0;
  virtual FitsPointer fit_many(const Table& flows, int threads) const {
    return fit(records_of(flows), threads);
  }
  virtual FitsPointer fit_intervals(const Records& records) const { return fit(records, 0); }

  std::size_t family;
  Censor censor{};
  Parameters fixed{unset, unset, unset, unset, unset};
};

// Throws unless an option has from `fewest` to `most` numbers, all finite.
void require_numbers(std::string_view name, std::span<const double> values, std::size_t fewest,
                     std::size_t most);

}  // namespace floodlab::c

struct floodlab_estimator {
  std::unique_ptr<floodlab::c::Model> model;
};

namespace floodlab::c {

template <class Kind, class... Arguments>
std::unique_ptr<floodlab_estimator> new_estimator(Arguments... arguments) {
  auto estimator = std::make_unique<floodlab_estimator>();
  estimator->model.reset(new Kind(arguments...));  // NOLINT(modernize-make-unique): of the base
  estimator->model->check_settings();
  return estimator;
}

}  // namespace floodlab::c
