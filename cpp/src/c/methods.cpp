// The C interface: a family fitted by one of its methods.
#include <algorithm>

#include "c/models.hpp"

namespace floodlab::c {
namespace {

// The engine's output, with its arrays. They are left unwritten, so that the threads which fill
// them are the first to touch them.
class FitArrays {
 public:
  FitArrays(const Estimator& estimator, std::size_t count)
      : parameter_count_(family_of(estimator).parameters.size()), out_{.count = count} {
    allocate(out_.parameters, parameter_count_);
    allocate(out_.status, 1);
    allocate(out_.flags, 1);
    allocate(out_.size, 1);
    if (!method_of(estimator).likelihood) return;
    allocate(out_.log_likelihood, 1);
    allocate(out_.aic, 1);
    allocate(out_.covariance, parameter_count_ * parameter_count_);
  }

  const FitOutput& out() const { return out_; }
  std::span<const double> parameters() const {
    return {out_.parameters, parameter_count_ * out_.count};
  }

  void fill(const Estimator& estimator, const SeriesArray& array, const Execution& execution) {
    const FitTask task{.estimator = estimator, .output = out_};
    fit(array, {&task, 1}, execution);
  }

  // Takes the results of one series.
  void put(std::size_t series, const FitOutput& one) {
    const auto move = [&](double* FitOutput::* field, std::size_t rows) {
      for (std::size_t i = 0; out_.*field != nullptr && i < rows; ++i) {
        (out_.*field)[i * out_.count + series] = (one.*field)[i];
      }
    };
    move(&FitOutput::parameters, parameter_count_);
    move(&FitOutput::log_likelihood, 1);
    move(&FitOutput::aic, 1);
    move(&FitOutput::covariance, parameter_count_ * parameter_count_);
    out_.status[series] = one.status[0];
    out_.flags[series] = one.flags[0];
    out_.size[series] = one.size[0];
  }

 private:
  template <class T>
  void allocate(T*& array, std::size_t rows) {
    array = new T[rows * out_.count];
    owned_.push_back(std::shared_ptr<T>(array, [](const T* owned) { delete[] owned; }));
  }

  std::size_t parameter_count_;
  FitOutput out_;
  std::vector<std::shared_ptr<void>> owned_;
};

Estimator with_censor(Estimator estimator, const Censor& censor) {
  estimator.censor = censor;
  return estimator;
}

class MethodFits final : public floodlab_fits {
 public:
  MethodFits(const Estimator& estimator, const Table& flows, int thread_count)
      : floodlab_fits(flows.series(), thread_count),
        estimator_(estimator),
        arrays_(estimator, count) {
    arrays_.fill(estimator, flows.array(), {.threads = threads});
  }

  MethodFits(const Estimator& estimator, const Records& records, int thread_count)
      : floodlab_fits(records.series, thread_count),
        estimator_(estimator),
        arrays_(estimator, count),
        records_(records) {
    for_each_part(records, estimator.censor, threads, [&](const Part& part, const Execution& run) {
      const Estimator own = with_censor(estimator, part.censor);
      if (records.plain()) {
        arrays_.fill(own, part.rows().array(), run);
        return;
      }
      FitArrays one(estimator, 1);
      const bool refused = part.status != Status::ok;
      one.fill(own, (refused ? Rows({}, 1) : part.rows()).array(), run);
      if (refused) one.out().status[0] = static_cast<std::uint8_t>(part.status);
      arrays_.put(part.series[0], one.out());
    });
  }

  int status(std::size_t series) const override { return arrays_.out().status[series]; }
  int flags(std::size_t series) const override { return arrays_.out().flags[series]; }

  void value(const char* name, Results results) const override {
    const FitOutput& out = arrays_.out();
    const std::string_view wanted = name == nullptr ? "" : name;
    if (wanted == "n") {
      std::copy_n(out.size, count, results.data());
    } else if (wanted == "loglik" || wanted == "aic") {
      std::copy_n(of_likelihood(wanted == "aic" ? out.aic : out.log_likelihood), count,
                  results.data());
    } else {
      std::copy_n(out.parameters + parameter_index(family_of(estimator_), name) * count, count,
                  results.data());
    }
  }

  void covariance(const char* first, const char* second, Results results) const override {
    const FamilyInfo& family = family_of(estimator_);
    const std::size_t row =
        parameter_index(family, first) * family.parameters.size() + parameter_index(family, second);
    std::copy_n(of_likelihood(arrays_.out().covariance) + row * count, count, results.data());
  }

  void return_level(double period, double events_per_year, Results results) const override {
    target_values(method_of(estimator_).family, {.exceedance = exceedance(period, events_per_year)},
                  arrays_.out().parameters, count, results, {.threads = threads});
  }

  Flagged interval(const Periods& periods, double level) const override {
    const std::vector<Target> targets = periods.targets();
    const Simulation settled = simulation_for(level);
    Flagged found(2 * targets.size(), count);
    for_each_fitted([&](const FittedRecords& fitted, const Indices& series, const Execution& run) {
      const Ends ends = default_limits(fitted, targets, level, settled, run);
      put_columns(ends.limits, series, found.values);
      for (std::size_t i = 0; i < series.size(); ++i) found.add(series[i], ends.findings[i]);
    });
    return found;
  }

  Flagged predictive_level(const Periods& periods) const override {
    const Numbers chances = periods.chances();
    const Simulation settled = simulation_for(0.9);
    Flagged found(chances.size(), count);
    for_each_fitted([&](const FittedRecords& fitted, const Indices& series, const Execution& run) {
      const auto [floods, findings] = predictive_floods(fitted, chances, settled, run);
      for (std::size_t i = 0; i < series.size(); ++i) {
        put_columns(std::span(floods).subspan(i * chances.size(), chances.size()), {&series[i], 1},
                    found.values);
        found.add(series[i], findings[i]);
      }
    });
    return found;
  }

 private:
  static const double* of_likelihood(const double* array) {
    require(array != nullptr, "only a likelihood method gives loglik, aic and the covariance");
    return array;
  }

  Simulation simulation_for(double level) const {
    const auto [fewest, usual, most] = replicate_counts(level);
    const std::size_t replicates = simulation.replicates == 0 ? usual : simulation.replicates;
    if (replicates < fewest || replicates > most) {
      refuse("replicates, for level ", level, ", must be from ", fewest, " to ", most);
    }
    return {.replicates = replicates, .seed = simulation.seed};
  }

  void for_each_fitted(const std::function<void(const FittedRecords&, const Indices&,
                                                const Execution&)>& work) const {
    if (!records_) {
      refuse(
          "floodlab_fit_many keeps no flows: for limits and predictive floods, use "
          "floodlab_fit_records");
    }
    for_each_part(*records_, estimator_.censor, threads,
                  [&](const Part& part, const Execution& run) {
                    if (part.series.empty() || part.status != Status::ok) return;
                    const Numbers parameters = columns_of(arrays_.parameters(), count, part.series);
                    const std::span sizes(arrays_.out().size + part.series[0], part.series.size());
                    work({with_censor(estimator_, part.censor), parameters, sizes, part.flows,
                          part.groups, part.scheme},
                         part.series, run);
                  });
  }

  Estimator estimator_;
  FitArrays arrays_;
  std::optional<Records> records_;
};

class MethodModel final : public Model {
 public:
  explicit MethodModel(std::size_t method) : Model(methods()[method].family), method_(method) {}

  std::unique_ptr<Model> copy() const override { return std::make_unique<MethodModel>(*this); }
  std::string title() const override {
    return std::string(families()[family].name) + " by " + std::string(methods()[method_].name);
  }
  void check_settings() const override { completed(estimator()); }
  std::string_view warning() const override { return caveat(estimator()); }

  void option(const char* name, std::span<const double> values) override {
    using enum OptionKind;
    const std::size_t index = option_index(name);
    const OptionKind kind = methods()[method_].options[index].kind;
    if (kind == OptionKind::choice) refuse(name, " must be a word, and so set as a choice");
    const bool position = kind == pwm_position || kind == paper_position;
    require_numbers(name, values, kind == pair ? 2 : 1, kind == pair || position ? 2 : 1);
    options_[index] = {.first = values[0], .second = values.size() == 2 ? values[1] : unset};
  }

  void choice(const char* name, const char* word) override {
    const std::size_t index = option_index(name);
    const OptionInfo& info = methods()[method_].options[index];
    if (info.kind != OptionKind::choice) refuse(name, " takes numbers, not a word");
    options_[index] = {.first = static_cast<double>(index_of(name, word, info.choices))};
  }

  FitsPointer fit(const Records& records, int threads) const override {
    return std::make_unique<MethodFits>(estimator(), records, threads);
  }
  FitsPointer fit_many(const Table& flows, int threads) const override {
    return std::make_unique<MethodFits>(estimator(), flows, threads);
  }
  FitsPointer fit_intervals(const Records& records) const override {
    Records literal = records;
    literal.literal = true;
    return fit(literal, 0);
  }

 private:
  Estimator estimator() const { return {method_, censor, fixed, options_}; }

  std::size_t option_index(const char* name) const {
    const MethodInfo& method = methods()[method_];
    return index_of("option of " + std::string(method.name), name, method.options,
                    &OptionInfo::name);
  }

  std::size_t method_;
  std::array<OptionValue, max_options> options_{};  // those that were not given are unset
};

}  // namespace
}  // namespace floodlab::c

int floodlab_estimator_new(const char* family, const char* method, floodlab_estimator** estimator) {
  using namespace floodlab;
  using namespace floodlab::c;
  return hand_over(estimator, [&] {
    const auto own = methods_of(family_index(family));
    const MethodInfo& found =
        own[index_of(std::string("method for ") + family, method, own, &MethodInfo::name)];
    return new_estimator<MethodModel>(static_cast<std::size_t>(&found - methods().data()));
  });
}
