// Log-Gumbel by moments and L-moments, and by the estimators of truncated.hpp.
#include "distributions/families.hpp"
#include "estimators/loggumbel_matching.hpp"
#include "estimators/options.hpp"
#include "estimators/truncated.hpp"
#include "math/exponential_integral.hpp"
#include "samples/statistics.hpp"

namespace floodlab::core {
namespace {

// Truncation makes every moment finite. The scale, about t^alpha, leaves the doubles before this.
constexpr double highest_truncated_alpha = 1e4;

// The truncated mean of (x/x_T)^r, where x_T is the flow at F_T and p = r alpha.
Real relative_moment(Real p, Real t) { return t * scaled_exponential_integral(p, t); }

// The larger of two truncated draws is a draw truncated at 2t, and 2^alpha times as large.
MeanAndVariation truncated_lmoments(Real alpha, Real t) {
  const Real first = relative_moment(alpha, t);
  return {.mean = first, .variation = relative_moment(alpha, t + t) / first - 1.0};
}

MeanAndVariation truncated_moments(Real alpha, Real t) {
  const Real first = relative_moment(alpha, t);
  return {.mean = first,
          .variation = sqrt(relative_moment(alpha + alpha, t) / square(first) - 1.0)};
}

struct Spread {
  Summary (*of_gev)(Real k);
  double highest_alpha;                               // at which it exists without truncation
  MeanAndVariation (*truncated)(Real alpha, Real t);  // the mean in units of x_T
};
constexpr Spread l_scale{Gev::standard_lmoments, 1.0, truncated_lmoments};
constexpr Spread deviation{Gev::standard_moments, 0.5, truncated_moments};

void match_truncated(const Summary& summary, const Spread& spread, Real t, const Parameters& fixed,
                     Estimate& estimate) {
  const Mask whole = !(t > 0.0);
  const Real log_t = log(t);
  const auto standard = [&](Real alpha) {
    MeanAndVariation result{.mean = nan, .variation = nan};
    if (any(whole)) result = from_gev(spread.of_gev(where(whole, -alpha, 0.0)), alpha);
    if (all(whole)) return result;
    const MeanAndVariation part = spread.truncated(alpha, t);
    return MeanAndVariation{.mean = where(whole, result.mean, part.mean * exp(-alpha * log_t)),
                            .variation = where(whole, result.variation, part.variation)};
  };
  // With alpha fixed only the mean has to exist.
  const double highest_whole = is_set(fixed[1]) ? 1.0 : spread.highest_alpha;
  match_loggumbel(
      summary,
      {.standard = standard, .highest_alpha = where(whole, highest_whole, highest_truncated_alpha)},
      fixed, estimate);
}

// The L-CV is 2^alpha - 1.
void lmom(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const OptionValue& position = estimator.options[0];
  const Summary summary =
      is_set(position.first) ? plotting_position_lmoments(sample, position, 0) : sample.lmoments();
  const Real alpha = is_set(estimator.fixed[1]) ? Real(estimator.fixed[1])
                                                : log1p(summary.spread / summary.centre) / ln2;
  estimate.fail(!is_finite(summary.centre), Status::overflow);
  estimate.fail(!((alpha > 0.0) & (alpha < 1.0)), Status::no_solution);
  estimate.parameters[0] = summary.centre / gamma_near_one(-alpha).value;
  estimate.parameters[1] = alpha;
}

void mom(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  match_truncated(product_moments(sample, estimator.options[0].first), deviation, 0.0,
                  estimator.fixed, estimate);
}

void truncated_lmom(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  match_truncated(sample.lmoments(), l_scale, truncation(sample, estimator.options[0]),
                  estimator.fixed, estimate);
}

void truncated_mom(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  match_truncated(product_moments(sample, estimator.options[1].first), deviation,
                  truncation(sample, estimator.options[0]), estimator.fixed, estimate);
}

void truncated_ml(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const auto [location, scale] =
      truncated_gumbel_ml(sample.logs(), truncation(sample, estimator.options[0]), estimate);
  estimate.parameters[0] = exp(location);
  estimate.parameters[1] = scale;
}

constexpr std::array lmom_options{pwm_position_option};
constexpr std::array mom_options{ddof_option(0)};

const Registration registration([](Methods& methods) {
  const auto add = [&](MethodInfo info, Solver solve) {
    info.family = Families::index_of<LogGumbel>();
    methods.push_back({.info = info, .solve = solve});
  };
  add({.name = "lmom",
       .summary = "L-moments",
       .source = "Hosking (1990)",
       .options = lmom_options,
       .fixable = only_alpha},
      lmom);
  add({.name = "mom",
       .summary = "product moments",
       .source = "Pearson (1894)",
       .options = mom_options,
       .fixable = only_alpha},
      mom);
  add(truncated_lmom_info(only_alpha), truncated_lmom);
  add(truncated_mom_info(only_alpha), truncated_mom);
  add(truncated_ml_info(), truncated_ml);
});

}  // namespace
}  // namespace floodlab::core
