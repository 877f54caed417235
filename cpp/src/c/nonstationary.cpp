// The C interface: fits whose parameters follow covariates.
#include "engine/nonstationary.hpp"

#include <algorithm>

#include "c/models.hpp"

namespace floodlab::c {
namespace {

using Names = std::vector<std::string>;
using Followed = std::array<Names, predictor_count>;  // by Predictor

// Peaks over a threshold, which come at a rate.
bool is_for_excesses(std::size_t family) { return families()[family].name == "gpa"; }

// The engine's model, and the names of its covariates and coefficients.
struct Dependence {
  NonstationaryModel model;
  Names covariates{};
  Names coefficients{};
};

Dependence dependence_of(const NonstationaryModel& settings, const Followed& followed) {
  Dependence found{settings};
  const auto parameters = families()[settings.family].parameters;
  const std::array<std::string, predictor_count> labels{
      "loc", "log_scale", std::string(parameters.back().name), "factor"};
  for (const Predictor predictor : reported_predictors) {
    const auto p = static_cast<std::size_t>(predictor);
    if (predictor != Predictor::factor && p < parameters.size())
      found.coefficients.push_back(labels[p]);
    for (const std::string& name : followed[p]) {
      Names& all = found.covariates;
      const auto index = static_cast<std::size_t>(std::ranges::find(all, name) - all.begin());
      if (index == all.size()) all.push_back(name);
      found.model.covariates[p].push_back(index);
      found.coefficients.push_back(labels[p] + ":" + name);
    }
  }
  coefficient_count(found.model);
  return found;
}

// The engine keeps nothing, so each question fits again.
class NonstationaryFits final : public floodlab_fits {
 public:
  NonstationaryFits(Dependence dependence, Records records, int thread_count)
      : floodlab_fits(records.series, thread_count),
        dependence_(std::move(dependence)),
        records_(std::move(records)),
        at_(dependence_.covariates.size()) {
    for (const std::string& name : dependence_.covariates) {
      if (!records_.covariates.contains(name)) {
        refuse("the covariate '", name, "' has no values: give them by floodlab_records_covariate");
      }
    }
    if (!records_.plain()) put_years_in_intervals();
    fitted_ = run({});
  }

  int status(std::size_t series) const override { return fitted_.status[series]; }
  int flags(std::size_t series) const override {
    return with_flag(fitted_.flags[series], extrapolation(series));
  }

  void value(const char* name, Results results) const override {
    const std::string_view wanted = name == nullptr ? "" : name;
    if (wanted == "n") {
      std::copy_n(fitted_.sizes.data(), count, results.data());
    } else if (wanted == "loglik") {
      std::copy_n(fitted_.log_likelihood.data(), count, results.data());
    } else if (wanted == "aic") {
      auto estimated = static_cast<double>(dependence_.coefficients.size());
      for (const double held : dependence_.model.fixed) estimated -= std::isnan(held) ? 0 : 1;
      for (std::size_t s = 0; s < count; ++s)
        results[s] = 2 * (estimated - fitted_.log_likelihood[s]);
    } else {
      std::copy_n(fitted_.coefficients.data() + coefficient(name) * count, count, results.data());
    }
  }

  void covariance(const char* first, const char* second, Results results) const override {
    const std::size_t row =
        coefficient(first) * dependence_.coefficients.size() + coefficient(second);
    std::copy_n(fitted_.covariance.data() + row * count, count, results.data());
  }

  void return_level(double period, double events_per_year, Results results) const override {
    const Numbers answers = floods(Question::Kind::level, {{&period, 1}, events_per_year}, 0);
    std::copy_n(answers.data(), count, results.data());
  }

  void risk(double flow, double years, Results results) const override {
    require(!is_for_excesses(dependence_.model.family), "a risk needs annual maxima, not peaks");
    require(flow > 0 || !families()[dependence_.model.family].logarithmic,
            "this family needs a positive flow");
    require(years >= 1 && years <= 1e6 && years == std::floor(years),
            "years must be a whole number from 1 to 1000000");
    const Question question{.kind = Question::Kind::hazard,
                            .given = {.data = &flow, .repeated = true},
                            .at = {.count = static_cast<std::size_t>(years)}};
    const Numbers hazards = answers_to({.questions = {&question, 1}}, question.at.count);
    for (std::size_t s = 0; s < count; ++s) results[s] = -std::expm1(-hazards[s]);
  }

  Flagged interval(const Periods& periods, double level) const override {
    const Numbers answers = floods(Question::Kind::level, periods, normal_deviate(level));
    Flagged limits(2 * periods.years.size(), count);
    Numbers estimates(periods.years.size() * count);
    for (std::size_t p = 0; p < periods.years.size(); ++p) {
      const double* const own = answers.data() + p * answer_size * count;
      std::copy_n(own, count, estimates.data() + p * count);
      std::copy_n(own + static_cast<std::size_t>(Answer::lower) * count, 2 * count,
                  limits.values.data() + 2 * p * count);
    }
    const auto findings = findings_of(estimates, periods.targets(), limits.values, count);
    for (std::size_t s = 0; s < count; ++s) {
      limits.flags[s] = extrapolation(s);
      limits.add(s, findings[s]);
    }
    return limits;
  }

  Flagged predictive_level(const Periods& periods) const override {
    const Numbers answers = floods(Question::Kind::predictive_level, periods, 0);
    Flagged found(periods.years.size(), count);
    for (std::size_t p = 0; p < periods.years.size(); ++p) {
      std::copy_n(answers.data() + p * answer_size * count, count, found.values.data() + p * count);
    }
    for (std::size_t s = 0; s < count; ++s) found.flags[s] = extrapolation(s);
    return found;
  }

  void at(const char* covariate, std::span<const double> values) override {
    const std::size_t index = index_of("covariate", covariate, dependence_.covariates);
    for (const double value : values) require(std::isfinite(value), "a covariate must be finite");
    at_[index].assign(values.begin(), values.end());
  }

 private:
  struct Regressions {
    std::vector<std::uint8_t> status, flags;
    std::vector<std::int32_t> sizes;
    Numbers log_likelihood, coefficients, errors, ranges, covariance, answers;
  };

  std::size_t coefficient(const char* name) const {
    return index_of("coefficient", name, dependence_.coefficients);
  }

  // A quiet year becomes an interval under its threshold.
  void put_years_in_intervals() {
    const std::size_t years = records_.years;
    Numbers lower(count * years, unset);
    Numbers upper = lower;
    for (std::size_t s = 0; s < count; ++s) {
      for (const Year& year : records_.known_years(s)) {
        lower[s * years + year.index] = year.lower;
        upper[s * years + year.index] = year.upper;
      }
    }
    const std::array<std::ptrdiff_t, 2> strides{static_cast<std::ptrdiff_t>(years), 1};
    records_.flows = Values(Table(lower.data(), ValueType::f64, {count, years}, strides));
    records_.upper = Values(Table(upper.data(), ValueType::f64, {count, years}, strides));
  }

  static std::vector<SeriesArray> arrays_of(const std::vector<Table>& tables) {
    std::vector<SeriesArray> arrays;
    arrays.reserve(tables.size());
    for (const Table& table : tables) arrays.push_back(table.array());
    return arrays;
  }

  Regressions run(const NonstationaryQuery& query) const {
    std::vector<Table> tables;
    for (const std::string& name : dependence_.covariates) {
      tables.push_back(records_.covariates.at(name).table(count, records_.years));
    }
    const std::vector<SeriesArray> covariates = arrays_of(tables);
    const Table lower = records_.flows.table(count, records_.years);
    const Table upper =
        records_.upper.given() ? records_.upper.table(count, records_.years) : lower;
    OrderedSeries source{.flows = lower.array(), .covariates = covariates};
    if (records_.upper.given()) source.upper = upper.array();

    const std::size_t size = dependence_.coefficients.size();
    Regressions found;
    const auto room = [&](auto& array, std::size_t rows) {
      array.resize(rows * count);
      return rows == 0 ? nullptr : array.data();
    };
    const NonstationaryOutput out{
        .count = count,
        .status = room(found.status, 1),
        .flags = room(found.flags, 1),
        .size = room(found.sizes, 1),
        .log_likelihood = room(found.log_likelihood, 1),
        .coefficients = room(found.coefficients, size),
        .standard_errors = room(found.errors, size),
        .ranges = room(found.ranges, 2 * covariates.size()),
        .covariance = room(found.covariance, query.questions.empty() ? size * size : 0),
        .answers = room(found.answers, query.questions.size() * answer_size)};
    fit_nonstationary(source, dependence_.model, query, out, {.threads = threads});
    return found;
  }

  // With the covariates that were set, over so many years.
  Numbers answers_to(NonstationaryQuery query, std::size_t years) const {
    std::vector<Table> tables;
    for (std::size_t i = 0; i < at_.size(); ++i) {
      if (at_[i].size() != 1 && at_[i].size() != years) {
        refuse("give '", dependence_.covariates[i], "' one value",
               years > 1 ? ", or one for each year," : "", " by floodlab_nonstationary_at");
      }
      tables.push_back(
          {at_[i].data(), ValueType::f64, {count, years}, {0, at_[i].size() > 1 ? 1 : 0}});
    }
    const std::vector<SeriesArray> covariates = arrays_of(tables);
    query.covariates = covariates;
    return run(query).answers;
  }

  // As [period][Answer][series].
  Numbers floods(Question::Kind kind, const Periods& periods, double deviate) const {
    const bool peaks = periods.events_per_year != 1 || is_for_excesses(dependence_.model.family);
    Numbers hazards = periods.chances();
    std::vector<Question> questions(hazards.size());
    for (std::size_t p = 0; p < hazards.size(); ++p) {
      hazards[p] = peaks ? 1 / periods.years[p] : -std::log1p(-hazards[p]);
      questions[p] = {kind, {.data = &hazards[p], .repeated = true}, {.count = 1}};
    }
    return answers_to({.questions = questions,
                       .rates = {&periods.events_per_year, peaks ? 1U : 0U},
                       .deviate = deviate,
                       .modified = deviate > 0},
                      1);
  }

  int extrapolation(std::size_t series) const {
    for (std::size_t i = 0; status(series) == FLOODLAB_OK && i < at_.size(); ++i) {
      for (const double value : at_[i]) {
        if (value < fitted_.ranges[2 * i * count + series] ||
            value > fitted_.ranges[(2 * i + 1) * count + series]) {
          return FLOODLAB_FLAG_EXTRAPOLATED;
        }
      }
    }
    return 0;
  }

  Dependence dependence_;
  Records records_;
  std::vector<Numbers> at_;  // by covariate
  Regressions fitted_;
};

class CovariateModel final : public Model {
 public:
  using Model::Model;

  std::unique_ptr<Model> copy() const override { return std::make_unique<CovariateModel>(*this); }
  std::string title() const override {
    return "nonstationary " + std::string(families()[family].name);
  }
  void check_settings() const override { dependence(); }

  void prior(const char* target, const Prior& prior) override {
    require(parameter_index(families()[family], target) == 2, "only the shape can have a prior");
    shape_prior_ = prior;
  }

  void follow(const char* what, const char* covariate) override {
    constexpr std::array predictors{"loc", "scale", "shape", "factor"};
    const std::size_t index = index_of("thing to follow a covariate", what, predictors);
    require(covariate != nullptr, "the name of the covariate is NULL");
    require(!is_for_excesses(family) || index == 1 || index == 2,
            "the location of gpa is the threshold, which does not move");
    Names& names = followed_[index];
    require(std::ranges::find(names, covariate) == names.end(),
            "it follows that covariate already");
    names.emplace_back(covariate);
  }

  FitsPointer fit(const Records& records, int threads) const override {
    require(!is_for_excesses(family) || !std::isnan(fixed[0]), "gpa needs its threshold: fix loc");
    return std::make_unique<NonstationaryFits>(dependence(), records, threads);
  }

 private:
  Dependence dependence() const {
    const auto threshold = [](const Cut& cut, double otherwise) {
      require(cut.kind <= Cut::Kind::threshold,
              "flows that change have no common ranks to censor by: give a threshold");
      return cut.kind == Cut::Kind::none ? otherwise : cut.value;
    };
    return dependence_of({.family = family,
                          .fixed = fixed,
                          .shape_prior = shape_prior_,
                          .below = threshold(censor.lower, -infinite),
                          .above = threshold(censor.upper, infinite)},
                         followed_);
  }

  Followed followed_;
  std::optional<Prior> shape_prior_;
};

}  // namespace
}  // namespace floodlab::c

int floodlab_nonstationary_new(const char* family, floodlab_estimator** estimator) {
  using namespace floodlab::c;
  return hand_over(estimator, [&] { return new_estimator<CovariateModel>(family_index(family)); });
}
