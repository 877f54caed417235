// Pearson III and log-Pearson III by moments of the logarithms, of the flows, or of both.
#include "estimators/pearson.hpp"
#include "math/remainders.hpp"
#include "samples/statistics.hpp"

namespace floodlab::core {
namespace {

constexpr std::array lmom_options{pwm_position_option};

constexpr std::array mom_options{
    ddof_option(1), OptionInfo{.name = "inflate_skew",
                               .summary = "multiply the skewness by 1 + 8.5/n, against its bias",
                               .kind = OptionKind::flag,
                               .preset = {.first = 0}}};

constexpr std::array mixed_options{ddof_option(1)};

void pe3_lmom(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  static const Solver generic =
      std::ranges::find_if(method_table(), [](const Method& method) {
        return method.info.family == Families::index_of<Pe3>() && method.info.name == "lmom";
      })->solve;
  generic(sample, estimator, estimate);
}

void mom(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  Summary summary = product_moments(sample, estimator.options[0].first);
  if (estimator.options[1].first == 1) summary.skew *= 1.0 + 8.5 / sample.kept();
  if (!is_set(estimator.fixed[2])) estimate.fail(sample.kept() < 3.0, Status::too_few_values);
  const Vector<3> found{summary.centre, summary.spread, summary.skew};
  for (std::size_t i = 0; i < 3; ++i) {
    estimate.parameters[i] = is_set(estimator.fixed[i]) ? Real(estimator.fixed[i]) : found[i];
  }
}

// Matches two consecutive differences of the logarithms of the moments
// (Lp3::log_moment_difference). Their ratio rises with a, which must stay below 1/order. Gives the
// variance of ln x, and a.
Vector<2> match_differences(int order, Real lower, Real higher, Estimate& estimate) {
  const Real target = higher / lower;
  const auto scale_at = [&](Real u) { return expm1(-u) / -static_cast<double>(order); };
  const auto mismatch = [&](Real u) {
    const Real a = scale_at(u);
    return Lp3::log_moment_difference(order, a) / Lp3::log_moment_difference(order - 1, a) - target;
  };
  // Beyond these, a is 1/order to rounding, or the fit is a spike.
  const Range searched{.low = -100.0, .high = 30.0};
  const Real a = scale_at(monotone_root(mismatch, 0.0, -0.3, searched, estimate.ok()));
  estimate.fail(is_nan(a), Status::no_solution);
  return {lower / Lp3::log_moment_difference(order - 1, a), a};
}

void report(Real mean, Real variance, Real a, Estimate& estimate) {
  estimate.parameters[0] = mean;
  estimate.parameters[1] = sqrt(variance);
  estimate.parameters[2] = 2.0 * a / estimate.parameters[1];
  report_as_lp3(estimate);
}

void direct_moments(const Sample& sample, const Estimator& /*estimator*/, Estimate& estimate) {
  const Summary& flows = sample.moments();
  const Real cv = flows.spread / flows.centre;
  const Real v = cv * cv;
  const Real third = log1p(v * (flows.skew * cv - v * (3.0 + v)) / ((1.0 + v) * square(1.0 + v)));
  const auto [variance, a] = match_differences(3, log1p(v), third, estimate);
  report(log(flows.centre) - variance * Lp3::log_moment_difference(1, a), variance, a, estimate);
}

void mixed_moments(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Summary flows = product_moments(sample, estimator.options[0].first);
  const Real per_mean = 1.0 / flows.centre;
  // ln(mean) - mean(ln), as a sum of positive terms.
  const Real shortfall = sample.sum([&](Real x, Real /*rank*/) {
    const Real t = (x - flows.centre) * per_mean;
    return Vector<1>{t * t * log_remainder(t, log(x * per_mean))};
  })[0] / sample.kept();
  const auto [variance, a] =
      match_differences(2, shortfall, log1p(square(flows.spread * per_mean)), estimate);
  report(log(flows.centre) - shortfall, variance, a, estimate);
}

const Registration registration([](Methods& methods) {
  constexpr std::size_t lp3 = Families::index_of<Lp3>();
  add_to_both(methods,
              {.name = "mom",
               .summary = "product moments (for lp3, of the logarithms)",
               .source = "Arora and Singh, chapter 5",
               .options = mom_options,
               .fixable = every_parameter},
              mom, on_logs<mom>);
  methods.push_back({.info = {.name = "lmom",
                              .summary = "L-moments of the logarithms",
                              .source = "Hosking (1990)",
                              .options = lmom_options,
                              .fixable = every_parameter,
                              .family = lp3},
                     .solve = on_logs<pe3_lmom>});
  methods.push_back({.info = {.name = "direct_moments",
                              .summary = "the first three moments of the flows",
                              .source = "Bobee (1975)",
                              .family = lp3},
                     .solve = direct_moments});
  methods.push_back({.info = {.name = "mixed_moments",
                              .summary = "the flows' mean and variance, and the logarithms' mean",
                              .source = "Rao (1980)",
                              .options = mixed_options,
                              .family = lp3},
                     .solve = mixed_moments});
});

}  // namespace
}  // namespace floodlab::core
