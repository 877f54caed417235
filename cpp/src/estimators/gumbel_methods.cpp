// The Gumbel estimators that Arora and Singh (1987, chapter 4) compare with moments, L-moments and
// maximum likelihood.
#include "distributions/families.hpp"
#include "estimators/matching.hpp"
#include "estimators/tilting.hpp"
#include "math/exponential_integral.hpp"
#include "samples/statistics.hpp"

namespace floodlab::core {
namespace {

// The reduced variate y has E[y] = Euler's constant and E[exp(-y)] = 1.
void entropy(const Sample& sample, const Estimator& /*estimator*/, Estimate& estimate) {
  const Real scale =
      solve_tilt(sample, {.of_slope = 0.0, .of_value = 1.0, .target = euler}, estimate).scale;
  estimate.parameters[0] = fma(-euler, scale, sample.lmoments().centre);
  estimate.parameters[1] = scale;
}

// The reduced variate is regressed on the flow, not the flow on it.
void least_squares(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const OptionValue& position = estimator.options[0];
  const Summary& moments = sample.moments();
  const Real n = sample.kept();
  const Real per_step = 1.0 / (n + position.second);
  const Real per_deviation = 1.0 / moments.spread;
  const auto [sum_y, sum_z, sum_zy] = sample.sum([&](Real x, Real rank) {
    const Real y = StandardGumbel::ppf((rank + (1.0 - position.first)) * per_step);
    const Real z = (x - moments.centre) * per_deviation;
    return Vector<3>{y, z, z * y};
  });
  const Real mean_y = sum_y / n;
  const Real scale = moments.spread * (n / (sum_zy - sum_z * mean_y));
  estimate.parameters[0] = fma(-scale, mean_y, moments.centre);
  estimate.parameters[1] = scale;
}

struct UpperPart {
  Real count;
  Real mean;
  Real reduced_mean;  // of the same share of the standard Gumbel
};

UpperPart part_above(const Sample& sample, Real level) {
  // A flow that equals the level but for rounding is not above it.
  const Real slack = 1e-14 * max(abs(sample.smallest()), abs(sample.largest()));
  const Real share = 1.0 / sample.kept();
  const auto [count, excess] = sample.sum([&](Real x, Real /*rank*/) {
    const Mask above = x - level > slack;
    return Vector<2>{one_if(above), where(above, (x - level) * share, 0.0)};
  });
  const Real q = count * share;
  const Real j = -log1p(-q);
  return {.count = count,
          .mean = level + excess / q,
          .reduced_mean = (euler + (1.0 - q) * (scaled_exponential_integral(1.0, j) + log(j))) / q};
}

void incomplete_means(const Sample& sample, const Estimator& /*estimator*/, Estimate& estimate) {
  estimate.fail(!is_finite(sample.lmoments().centre), Status::overflow);
  const UpperPart first = part_above(sample, sample.lmoments().centre);
  const UpperPart second = part_above(sample, first.mean);
  estimate.fail(!((second.count > 0.0) & (second.count < first.count)), Status::no_solution);
  const Real scale = (second.mean - first.mean) / (second.reduced_mean - first.reduced_mean);
  estimate.parameters[0] = fma(-scale, first.reduced_mean, first.mean);
  estimate.parameters[1] = scale;
}

// The correction is the report's fit to the simulated bias of 1/scale (its equation 4.18).
void corrected_moments(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  Summary summary = product_moments(sample, 1);
  summary.spread /= 1.0 - 0.35 * exp(-0.8589 * log(sample.kept()));
  match(summary, {.standard = Gumbel::standard_moments}, estimator.fixed, estimate);
}

// The location comes from three terms of the series for E[exp(x/scale)], which diverges.
void mixed_moments(const Sample& sample, const Estimator& /*estimator*/, Estimate& estimate) {
  const Real scale = product_moments(sample, 1).spread / Gumbel::standard_moments(0.0).spread;
  const Real mean = sample.moments().centre / scale;
  const Real mean_square = square(mean) + square(sample.moments().spread / scale);
  estimate.parameters[0] = scale * log1p(fma(0.5, mean_square, mean));
  estimate.parameters[1] = scale;
}

constexpr std::array least_squares_options{
    OptionInfo{.name = "plotting_position",
               .summary = "the probability given to each rank; Gringorten's by default",
               .kind = OptionKind::paper_position,
               .preset = {.first = 0.44, .second = 0.12}}};

const Registration registration([](Methods& methods) {
  const auto add = [&](MethodInfo info, Solver solve) {
    info.family = Families::index_of<Gumbel>();
    methods.push_back({.info = info, .solve = solve});
  };
  constexpr std::string_view source = "Arora and Singh (1987)";
  add({.name = "entropy", .summary = "maximum entropy", .source = source}, entropy);
  add({.name = "least_squares",
       .summary = "least squares on probability paper",
       .source = source,
       .options = least_squares_options},
      least_squares);
  add({.name = "incomplete_means", .summary = "incomplete means", .source = source},
      incomplete_means);
  add({.name = "mom_corrected",
       .summary = "product moments, corrected for bias",
       .source = source,
       .fixable = every_parameter},
      corrected_moments);
  add({.name = "mixed_moments",
       .summary = "mixed moments",
       .source = source,
       .consistent = false,
       .location_equivariant = false,
       .caveat = "gumbel by mixed_moments is inconsistent as published: its location stays wrong "
                 "however long the record is, and depends on the datum; use lmom or ml"},
      mixed_moments);
});

}  // namespace
}  // namespace floodlab::core
