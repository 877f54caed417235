// The C interface: posteriors, and predictions under the prior of real rivers.
#include <algorithm>
#include <locale>

#include "c/models.hpp"
#include "engine/posterior.hpp"

namespace floodlab::c {
namespace {

// No nodes are kept, so each question integrates again.
class PosteriorFits final : public floodlab_fits {
 public:
  PosteriorFits(PosteriorModel model, Records records, int thread_count)
      : floodlab_fits(records.series, thread_count),
        model_(std::move(model)),
        records_(std::move(records)),
        outcome_(ask({}, &PosteriorOutput::log_evidence, 1)) {}

  int status(std::size_t series) const override { return outcome_.status[series]; }

  int flags(std::size_t series) const override {
    static_assert(static_cast<int>(PosteriorFlag::zeros_censored) * FLOODLAB_FLAG_PRIOR_CONFLICT ==
                  FLOODLAB_FLAG_ZEROS_CENSORED);
    const int bits = status(series) == FLOODLAB_OK ? outcome_.flags[series] % 8 : 0;
    return bits * FLOODLAB_FLAG_PRIOR_CONFLICT;
  }

  void value(const char* name, Results results) const override {
    const FamilyInfo& family = families()[model_.family];
    const std::string_view wanted = name == nullptr ? "" : name;
    if (wanted == "n") {
      std::copy_n(outcome_.sizes.data(), count, results.data());
    } else if (wanted == "log_evidence") {
      std::copy_n(outcome_.values.data(), count, results.data());
    } else if (wanted == "waic") {
      std::copy_n(ask({}, &PosteriorOutput::waic, 2).values.data(), count, results.data());
    } else {
      const std::size_t size = family.parameters.size();
      const std::size_t index = wanted == "rating_factor" ? size : parameter_index(family, name);
      const Numbers moments = ask({}, &PosteriorOutput::moments, 3 * (size + 1)).values;
      std::copy_n(moments.data() + 3 * index * count, count, results.data());
    }
  }

  void return_level(double period, double events_per_year, Results results) const override {
    const Numbers medians = quantiles({{&period, 1}, events_per_year}, std::array{0.5});
    std::copy_n(medians.data(), count, results.data());
  }

  void risk(double flow, double years, Results results) const override {
    const Risk asked{.flow = {.data = &flow, .repeated = true}, .years = years};
    const Numbers risks = ask({.risks = {&asked, 1}}, &PosteriorOutput::risks, 2).values;
    std::copy_n(risks.data(), count, results.data());
  }

  Flagged interval(const Periods& periods, double level) const override {
    const double tail = (1 - level) / 2;
    const Numbers found = quantiles(periods, std::array{0.5, tail, 1 - tail});
    Flagged limits(2 * periods.years.size(), count);
    Numbers medians(periods.years.size() * count);
    for (std::size_t p = 0; p < periods.years.size(); ++p) {
      for (std::size_t s = 0; s < count; ++s) {
        const auto row = [&](std::size_t i) { return found[(6 * p + i) * count + s]; };
        medians[p * count + s] = row(0);
        limits.values[2 * p * count + s] = row(2);
        limits.values[(2 * p + 1) * count + s] = row(4);
        // A limit may lie near zero, so its error is relative to the interval's width if that is
        // more.
        const double scale = std::fmin(row(4) - row(2), std::abs(row(0)));
        for (const std::size_t i : {0U, 2U, 4U}) {
          limits.mark(s, roughness(std::fmax(std::abs(row(i)), scale), row(i + 1)));
        }
      }
    }
    const auto findings = findings_of(medians, periods.targets(), limits.values, count);
    for (std::size_t s = 0; s < count; ++s) limits.add(s, findings[s]);
    return limits;
  }

  Flagged predictive_level(const Periods& periods) const override {
    check_rate(periods.events_per_year);
    const Numbers chances = periods.chances();
    const Numbers found =
        ask({.exceedances = chances}, &PosteriorOutput::predictive, 2 * chances.size()).values;
    Flagged floods(chances.size(), count);
    for (std::size_t p = 0; p < chances.size(); ++p) {
      for (std::size_t s = 0; s < count; ++s) {
        const double flood = floods.values[p * count + s] = found[2 * p * count + s];
        floods.mark(s, roughness(std::abs(flood), found[(2 * p + 1) * count + s]));
      }
    }
    return floods;
  }

 private:
  struct Outcome {
    Numbers values;
    std::vector<std::uint8_t> status;
    std::vector<std::uint8_t> flags;
    std::vector<std::int32_t> sizes;
  };

  static int roughness(double size, double error) {
    return error == 0 || error <= 0.01 * size ? 0 : FLOODLAB_FLAG_ROUGH;
  }

  // Fills one of the output's arrays, which has so many rows.
  Outcome ask(const PosteriorQuery& query, double* PosteriorOutput::* array,
              std::size_t rows) const {
    Outcome all{Numbers(rows * count, unset), std::vector<std::uint8_t>(count),
                std::vector<std::uint8_t>(count), std::vector<std::int32_t>(count)};
    for_each_part(records_, model_.censor, threads, [&](const Part& part, const Execution& run) {
      if (part.series.empty()) return;
      const std::size_t first = part.series[0];
      all.status[first] = static_cast<std::uint8_t>(part.status);
      if (part.status != Status::ok) return;
      PosteriorModel own = model_;
      own.censor = part.censor;
      Numbers values(rows * part.series.size());
      PosteriorOutput out{.count = part.series.size(),
                          .status = &all.status[first],
                          .flags = &all.flags[first],
                          .size = &all.sizes[first]};
      out.*array = values.data();
      posterior(part.rows().array(), own, query, out, run);
      put_columns(values, part.series, all.values);
    });
    return all;
  }

  void check_rate(double events_per_year) const {
    bool annual = model_.ratios.has_value();
    for (const TargetPrior& prior : model_.priors) annual = annual || !prior.target.parameter;
    require(
        !annual || events_per_year == 1,
        "a prediction, or a prior on a flood, takes one peak a year: events_per_year must be 1");
  }

  Numbers quantiles(const Periods& periods, std::span<const double> probabilities) const {
    check_rate(periods.events_per_year);
    const std::vector<Target> targets = periods.targets();
    return ask({.targets = targets, .probabilities = probabilities}, &PosteriorOutput::quantiles,
               2 * targets.size() * probabilities.size())
        .values;
  }

  PosteriorModel model_;
  Records records_;
  Outcome outcome_;
};

// Of a name such as "T500", whatever the host's locale.
std::optional<double> period_named(const char* name) {
  if (name == nullptr || name[0] != 'T') return {};
  std::istringstream text(name + 1);
  text.imbue(std::locale::classic());
  double period = 0;
  if (!(text >> period) || !text.eof()) return {};
  return period;
}

class BayesianModel final : public Model {
 public:
  BayesianModel(std::size_t index, std::optional<RiverPrior> river) : Model(index), river_(river) {}

  std::unique_ptr<Model> copy() const override { return std::make_unique<BayesianModel>(*this); }
  std::string title() const override {
    return river_ ? "the prediction" : std::string(families()[family].name) + " by bayes";
  }
  void check_settings() const override { check(request().censor, Rows({}, 0).array()); }

  void option(const char* name, std::span<const double> values) override {
    std::vector<std::string_view> names{"rating_error", "tolerance"};
    for (std::size_t i = 0; river_ && i < RatioPrior::size; ++i)
      names.push_back(river_fields[i].name);
    const std::size_t index = index_of("option of " + title(), name, names);
    const std::size_t size = index == 0 ? 2 : 1;
    require_numbers(name, values, size, size);
    if (index == 0) {
      settings_.rating = {.anchor = values[0], .log_sd = values[1]};
    } else if (index == 1) {
      settings_.tolerance = values[0];
    } else if (river_) {
      (*river_).*river_fields[index - 2].value = values[0];
    }
  }

  void prior(const char* target, const Prior& prior) override {
    if (river_) Model::prior(target, prior);
    const std::optional<double> period = period_named(target);
    settings_.priors.push_back(
        {period ? Target{.exceedance = exceedance(*period, 1)}
                : Target{.parameter = parameter_index(families()[family], target)},
         prior});
  }

  FitsPointer fit(const Records& records, int threads) const override {
    return std::make_unique<PosteriorFits>(request(), records, threads);
  }

 private:
  PosteriorModel request() const {
    PosteriorModel model = settings_;
    model.family = family;
    model.fixed = fixed;
    model.censor = censor;
    if (river_) model.ratios = ratios_of(*river_);
    return completed(model);
  }

  PosteriorModel settings_;  // without what Model holds
  std::optional<RiverPrior> river_;
};

}  // namespace
}  // namespace floodlab::c

using namespace floodlab;
using namespace floodlab::c;

int floodlab_posterior_new(const char* family, floodlab_estimator** estimator) {
  return hand_over(
      estimator, [&] { return new_estimator<BayesianModel>(family_index(family), std::nullopt); });
}

int floodlab_predict_new(floodlab_estimator** estimator) {
  return hand_over(estimator, [] {
    return new_estimator<BayesianModel>(family_named("gno"), temperate_rivers);
  });
}
