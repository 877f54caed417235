#include "posterior/checks.hpp"

namespace floodlab::core::bayes {
namespace {

double informative_years(const Series& series) {
  auto count = static_cast<double>(series.exact().size());
  for (const auto& [lower, upper, years] : series.groups()) {
    count += std::isfinite(upper - lower) ? years : 0;
  }
  return count;
}

// The size of k at which tied values at one end of the record make the posterior improper, with the
// support's bound on that side.
double improper_shape(const Assumptions& assumptions, const Series& series, bool upper) {
  const Form& form = *assumptions.form;
  const double end = upper ? series.highest_floor() : series.lowest_ceiling();
  const auto ties = static_cast<double>(std::ranges::count(series.exact(), end));
  const double at_end = upper ? series.censored_over(end) : series.censored_under(end);
  const double others = (upper ? series.censored_under(std::nextafter(end, -infinity))
                               : series.censored_over(std::nextafter(end, infinity))) +
                        informative_years(series) - ties;
  const double excess = ties - 1;
  const bool is_bound = form.variate->positive || form.kind == Form::Kind::bounded;
  if (excess <= 0 || (is_bound && !upper && assumptions.fixed[origin] < end)) return infinity;
  // A tail like exp(-rate |y|) is a power rate/|k| of the distance from the bound. Each tie's
  // density has one power fewer.
  if (form.kind == Form::Kind::pearson) return std::sqrt((ties + at_end) / excess);
  const auto& tails = form.variate->exponential_tails;
  double limit = tails[upper ? 1 : 0] ? (ties + at_end) / excess : infinity;
  // As the scale shrinks onto the ties, the far tail leaves each other value that same power.
  if (tails[upper ? 0 : 1] && assumptions.is_flat(log_spread)) {
    if (!assumptions.is_fixed(origin)) limit = std::min(limit, others / excess);
    if (assumptions.fixed[origin] == end) limit = std::min(limit, others / ties);
  }
  return limit;
}

// Over records that follow the prior, a posterior mean varies by the prior's variance less the
// posterior's own. Each ratio of one record in 200 lies further out than this many deviations.
bool is_unlike(const RatioPrior& prior, Nodes& nodes, std::size_t count) {
  constexpr double rare = 2.8;
  const auto is_far = [&](auto deviate) {
    const double mean = nodes.mean(count, [&](const auto& b) { return deviate(b.at); }).value;
    const double squares =
        nodes.mean(count, [&](const auto& b) { return square(deviate(b.at)); }).value;
    return mean * mean > rare * rare * std::max(1 - (squares - mean * mean), 0.25);
  };
  const double typical = std::exp(prior.log_lcv);
  return is_far([&](const Evaluation& at) { return log(at.lcv / typical) / prior.log_lcv_sd; }) ||
         is_far([&](const Evaluation& at) {
           return (at.lskew - prior.lskew - prior.slope * (at.lcv - typical)) / prior.lskew_sd;
         });
}

}  // namespace

std::optional<PosteriorFlag> missing_prior(Assumptions& assumptions, const Series& series) {
  const bool flat_origin = assumptions.is_flat(origin);
  const bool flat_spread = assumptions.is_flat(log_spread);
  const auto floods = static_cast<double>(
      std::ranges::count_if(assumptions.priors, [](const auto& p) { return !p.coordinate; }));
  // Each flow that is known from both sides takes a power of the scale from a very wide member.
  const double anchors = informative_years(series) + floods;
  // A very narrow member fits a record that does not vary, unless its location is held elsewhere.
  const bool collapses =
      !series.varies() && !(assumptions.is_fixed(origin) && !series.exact().empty() &&
                            assumptions.fixed[origin] != series.datum());
  if (flat_spread && (anchors < (flat_origin ? 2 : 1) || collapses)) {
    return PosteriorFlag::needs_scale_prior;
  }
  if (collapses && series.exact().size() > 1 && !assumptions.is_fixed(log_spread) &&
      !assumptions.prior_on(log_spread)->density.excludes_zero()) {
    return PosteriorFlag::needs_scale_prior;
  }
  if (flat_origin && anchors == 0 &&
      !std::isfinite(series.highest_floor() - series.lowest_ceiling())) {
    return PosteriorFlag::needs_location_prior;
  }
  if (!assumptions.form->has_shape()) return std::nullopt;

  constexpr double implausible = 4.75;  // standard deviations: a chance of one in a million
  const auto [low, high] = assumptions.shapes_within(implausible);
  const double lowest = -improper_shape(assumptions, series, false);
  const double highest = improper_shape(assumptions, series, true);
  if (low <= lowest || high >= highest) return PosteriorFlag::needs_shape_bounds;
  assumptions.shapes = {std::max(assumptions.shapes[0], lowest),
                        std::min(assumptions.shapes[1], highest)};
  return std::nullopt;
}

bool priors_conflict(Nodes& nodes, std::size_t count) {
  const Density& density = nodes.density();
  const Assumptions& assumptions = density.assumptions();
  const Series& series = density.series();
  if (assumptions.ratios) return is_unlike(*assumptions.ratios, nodes, count);
  if (assumptions.priors.empty() || !series.varies() || informative_years(series) < 3) return false;
  Proposal::Peak peak = nodes.proposal().peak();
  if (!assumptions.is_invariant() || !peak.interior) {
    const Assumptions plain = assumptions.without_priors();
    const bool pivotal = has_pivotal_chart(plain, series);
    const Proposal alone(Density(plain, series,
                                 (pivotal ? pivotal_chart : prior_chart)(plain, series),
                                 Density::can_be_marginal(plain, series)));
    if (!alone.found()) return false;
    peak = alone.peak();
  }
  Real best = -infinity;
  for (const Nodes::Block& block : nodes.first(count)) {
    best = max(best, where(block.weight > 0.0, block.at.log_agreement, -infinity));
  }
  // About the 99.7% point of chi-square.
  const double limit = 6.5 + 2.5 * static_cast<double>(assumptions.priors.size());
  return 2 * (peak.log_agreement - xsimd::reduce_max(best)) > limit;
}

// A normal posterior that is cut two standard deviations from its mean has this share within a
// fifth of one from the cut. Its 95% limit has then moved by a tenth of the way to the mean.
std::uint16_t binding_priors(Nodes& nodes, std::size_t count) {
  constexpr double strip = 0.2;
  constexpr double most_in_strip = 0.013;
  const Density& density = nodes.density();
  const auto& priors = density.assumptions().priors;
  if (density.assumptions().ratios) return 0;
  unsigned bits = 0;
  for (std::size_t i = 0; i < priors.size(); ++i) {
    const auto value = [&](const Nodes::Block& block) {
      return density.value_of(priors[i].target, block.at.member, block.at.log_factor);
    };
    for (const double bound : density.assumptions().bounds_of(priors[i])) {
      if (std::isinf(bound)) continue;
      // A long tail on the other side must not widen the strip, hence the mean absolute deviation.
      const auto mean_of = [&](auto function) {
        return total(nodes.sums(count, [&](const auto& block) { return function(value(block)); })) /
               total(nodes.weights(count));
      };
      const double mean = mean_of([](Real x) { return x; });
      const double sd = 1.25 * mean_of([&](Real x) { return abs(x - mean); });
      const double share = mean_of([&](Real x) { return one_if(abs(x - bound) < strip * sd); });
      if (share > most_in_strip) bits |= 1U << i;
    }
  }
  return static_cast<std::uint16_t>(bits);
}

}  // namespace floodlab::core::bayes
