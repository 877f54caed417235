#include "engine/rules.hpp"

#include <algorithm>
#include <cmath>

#include "contract/wichura.hpp"
#include "engine/designs.hpp"
#include "engine/requests.hpp"

namespace floodlab {
namespace {

bool has_given_shape(const Estimator& estimator) {
  const auto options = method_of(estimator).options;
  for (std::size_t i = 0; i < options.size(); ++i) {
    if (options[i].name == "shape") return !std::isnan(estimator.options[i].first);
  }
  return false;
}

double rational_at(const wichura::Rational& rational, double x, double factor) {
  double numerator = 0;
  double denominator = 0;
  for (std::size_t i = rational.numerator.size(); i-- > 0;) {
    numerator = numerator * x + rational.numerator[i];
    denominator = denominator * x + rational.denominator[i];
  }
  return numerator * factor / denominator;
}

}  // namespace

double exceedance(double return_period, double events_per_year) {
  if (!(events_per_year > 0 && std::isfinite(events_per_year))) {
    refuse("events_per_year must be positive and finite, not ", events_per_year);
  }
  const double events = return_period * events_per_year;
  if (!(events > 1)) {
    refuse("a return period must exceed ", 1 / events_per_year, " (in years), not ", return_period);
  }
  return 1 / events;
}

void check_level(double level) {
  if (!is_chance(level)) refuse("level must lie between 0 and 1, such as 0.9, not ", level);
}

// The search for a limit magnifies the last bit, so this is unfused, and alike at every CPU level.
double normal_deviate(double level) {
  check_level(level);
  const double tail = (1 - level) / 2;
  const double offset = 0.5 - tail;
  if (offset <= 0.425) return rational_at(wichura::centre, 0.180625 - offset * offset, offset);
  const double depth = std::sqrt(-std::log(tail));
  return depth <= 5 ? rational_at(wichura::tail, depth - 1.6, 1)
                    : rational_at(wichura::far_tail, depth - 5, 1);
}

void check_sides(const Censor& censor) {
  const auto& [lower, upper] = censor;
  if (lower.kind != upper.kind) return;
  if (lower.kind == Cut::Kind::threshold && lower.value >= upper.value) {
    refuse("below (", lower.value, ") must be less than above (", upper.value, ")");
  }
  require(lower.kind != Cut::Kind::fraction || !(lower.value + upper.value >= 1),
          "lower_fraction and upper_fraction together leave nothing to fit");
}

std::string_view caveat(const Estimator& estimator) {
  // The TCEV's is about a shape that is not given.
  return has_given_shape(estimator) ? "" : method_of(estimator).caveat;
}

bool has_free_regional_shape(const Estimator& estimator) {
  return family_of(estimator).name == "tcev" && !has_given_shape(estimator);
}

ReplicateCounts replicate_counts(double level) {
  check_level(level);
  const auto fewest = static_cast<std::size_t>(std::nearbyint(10 / (1 - level))) - 1;
  return {.fewest = fewest, .usual = std::max<std::size_t>(3999, fewest), .most = 10'000'000};
}

RatioPrior ratios_of(const RiverPrior& prior) {
  for (const auto& [name, field, lowest, highest] : river_fields) {
    if (!(prior.*field >= lowest && prior.*field <= highest)) {
      refuse("a prior's ", name, " must be from ", lowest, " to ", highest, ", not ", prior.*field);
    }
  }
  return {std::log(prior.lcv), prior.lcv_log_sd, prior.lskew, prior.lskew_slope, prior.lskew_sd};
}

}  // namespace floodlab
