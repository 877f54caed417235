// Pearson III and log-Pearson III by maximum likelihood and by maximum entropy. Both search for the
// bound, which may lie on either side of the data, or nowhere.
#include "estimators/likelihood/maximise.hpp"
#include "estimators/pearson.hpp"
#include "estimators/pearson_bound.hpp"

namespace floodlab::core {
namespace {

constexpr std::array<std::string_view, 3> sides{"data", "positive", "negative"};

constexpr std::array ml_options{
    OptionInfo{.name = "window",
               .summary = "the least and greatest gap between the bound and the nearest value (for "
                          "lp3, in natural logarithms)",
               .kind = OptionKind::pair,
               .lowest = 0},
    OptionInfo{.name = "first_side",
               .summary = "the sign of skew to prefer where both have a solution",
               .kind = OptionKind::choice,
               .preset = {.first = 0},
               .choices = sides},
    OptionInfo{.name = "fallback",
               .summary = "where there is no solution, fit zero skew and flag it",
               .kind = OptionKind::flag,
               .preset = {.first = 0}}};

constexpr std::array entropy_options{ml_options[0], ml_options[1], ml_options[2], ddof_option(1)};

// The three options that both methods take.
class Rule {
 public:
  explicit Rule(const Estimator& estimator)
      : window_(estimator.options[0]),
        side_(estimator.options[1].first),
        fallback_(estimator.options[2].first == 1) {}

  bool falls_back() const { return fallback_; }
  double sign() const { return side_ == 2 ? -1 : side_; }  // 0 leaves it to the data

  Mask allows(Real gap) const {
    if (!is_set(window_.first)) return !is_nan(gap);
    const auto [least, greatest] = std::minmax(window_.first, window_.second);
    return (gap >= least) & (gap <= greatest);
  }

 private:
  OptionValue window_;
  double side_;
  bool fallback_;
};

// `values` are those that are Pearson III. There is always a criterion, so that every maximum is
// looked for: flat or two-humped samples have one on each side, however long they are.
Search search_by(const Rule& rule, const Sample& values) {
  const auto criterion = [&](const AnyParameters& p, Real log_likelihood) {
    constexpr double penalty = 1e9;  // more than any two maxima differ by
    const Range ends = Pe3::support(leading<3>(p));
    const Real gap = min(values.lowest_ceiling() - ends.low, ends.high - values.highest_floor());
    const Mask second_side = rule.sign() * p[2] < 0.0;
    return where(rule.allows(gap), log_likelihood - penalty * one_if(second_side), -infinity);
  };
  return {.criterion = criterion, .all_maxima = maxima_over_bound};
}

template <class F>
void maximise(const Sample& sample, const Parameters& fixed, const Search& search,
              Estimate& estimate) {
  if constexpr (LogOfFamily<F>) {
    maximise_likelihood_of_logs<F>(sample, fixed, search, estimate);
  } else {
    static constexpr auto model = model_of<F>();
    maximise_likelihood(model, sample, fixed, search, estimate);
  }
}

Mask only(std::size_t lane) { return lane_numbers() == static_cast<double>(lane); }

template <class F>
void ml(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Rule rule(estimator);
  const Search search = search_by(rule, LogOfFamily<F> ? sample.logs() : sample);
  if (!rule.falls_back() || is_set(estimator.fixed[2])) {
    maximise<F>(sample, estimator.fixed, search, estimate);
    return;
  }
  Estimate skewed = estimate;
  maximise<F>(sample, estimator.fixed, search, skewed);
  Mask missing(false);
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    if (skewed.status(lane) == Status::no_maximum) missing = missing | only(lane);
  }
  estimate.adopt(!missing, skewed);
  if (none(missing)) return;

  std::array<AnyParameters, max_parameters> covariance;
  covariance.fill(filled<max_parameters>(nan));
  Estimate symmetric;
  if (estimate.covariance != nullptr) symmetric.covariance = &covariance;
  symmetric.fail(!missing, Status::no_data);
  Parameters fixed = estimator.fixed;
  fixed[2] = 0;
  maximise<F>(sample, fixed, {}, symmetric);
  symmetric.flag(missing, Flag::fallback);
  symmetric.dropped_parameters = 1.0;
  estimate.adopt(missing, symmetric);
}

void entropy(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Rule rule(estimator);
  const double ddof = estimator.options[3].first;
  const Summary& moments = sample.moments();
  const Real sd = moments.spread * sqrt(sample.kept() / (sample.kept() - ddof));
  estimate.fail(!is_finite(sd), Status::overflow);
  const Real first = rule.sign() == 0 ? where(moments.skew < 0.0, -1.0, 1.0) : Real(rule.sign());
  Real skew = 0.0;
  Mask missing = estimate.ok();
  for (const Real sign : {first, -first}) {
    if (none(missing)) break;
    const EntropyRoot root = pearson_entropy_root(sample, sd, ddof, sign, missing);
    const Mask found = missing & rule.allows(root.gap);
    skew = where(found, root.skew, skew);
    missing = missing & !found;
  }
  if (!rule.falls_back()) estimate.fail(missing, Status::no_solution);
  estimate.flag(missing, Flag::fallback);
  estimate.parameters = {moments.centre, sd, skew, nan, nan};
}

const Registration registration([](Methods& methods) {
  add_to_both(methods,
              {.name = "ml",
               .summary = "maximum likelihood",
               .source = "Arora and Singh, chapter 5",
               .options = ml_options,
               .censoring = Censoring::any,
               .fixable = every_parameter,
               .likelihood = true,
               .profile = Profiled::everything},
              ml<Pe3>, ml<Lp3>);
  add_to_both(methods,
              {.name = "entropy",
               .summary = "maximum entropy",
               .source = "Singh and Singh (1985)",
               .options = entropy_options},
              entropy, on_logs<entropy>);
});

}  // namespace
}  // namespace floodlab::core
