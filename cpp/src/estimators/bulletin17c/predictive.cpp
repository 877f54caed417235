// The expected-probability curve (Beard, 1960) that the Bulletin's limits imply. The limit at each
// level of confidence is a frequency curve, and a flow's expected chance is its mean over them.
#include "estimators/bulletin17c/analysis.hpp"
#include "estimators/bulletin17c/nested_rule.hpp"
#include "math/normal.hpp"
#include "math/peakfq_student.hpp"
#include "math/roots.hpp"

namespace floodlab::core {
namespace {

// Chances and levels are both laid out in normal scores. The limits' reach changes slowly with the
// chance, so it is found at the knots only, and the flood itself at finer steps between them.
constexpr std::size_t knots = 24;
constexpr std::size_t steps_per_knot = 8;
constexpr std::size_t steps = (knots - 1) * steps_per_knot + 1;
constexpr std::size_t median_step = 9 * steps_per_knot;
constexpr double step = 0.5 / steps_per_knot;
constexpr std::size_t levels = 32;
constexpr double level_step = 0.3;

double score_at(double place) { return (place - median_step) * step; }
double level_score(std::size_t level) {
  return (static_cast<double>(level) - 0.5 * (levels - 1)) * level_step;
}

// Natural logarithms of flows, by level and then by step.
std::vector<std::array<double, steps>> confidence_curves(const bulletin17c::Curve& curve) {
  constexpr double ln10 = std::numbers::ln10;
  const Summary centre{.centre = curve.mean * ln10, .spread = curve.sd * ln10, .skew = curve.skew};
  Summary skewed = centre;
  skewed.skew = std::copysign(std::max(std::abs(curve.skew), small_skew), curve.skew);
  const NestedRule rule(curve, skewed);
  std::array<Spread, knots> spreads{};
  std::array<double, knots> dof{};
  for (std::size_t i = 0; i < knots; ++i) {
    spreads[i] =
        rule.spread(first_lane(normal_sf(score_at(static_cast<double>(i * steps_per_knot)))));
    dof[i] = spreads[i].dof;
  }
  std::array<double, round_up(steps, lane_count)> floods{};
  for (std::size_t i = 0; i < steps; i += lane_count) {
    const Real scores = fma(lane_numbers(), step, score_at(static_cast<double>(i)));
    log_flood(centre, normal_sf(scores)).store_unaligned(&floods[i]);
  }

  std::vector<std::array<double, steps>> curves(levels);
  for (std::size_t upper = levels / 2; upper < levels; ++upper) {
    std::array<double, knots> deviates{};
    for (std::size_t i = 0; i < knots; i += lane_count) {
      peakfq_student_isf(first_lane(normal_sf(level_score(upper))), Real::load_unaligned(&dof[i]))
          .store_unaligned(&deviates[i]);
    }
    for (const double side : {1.0, -1.0}) {
      auto& flows = curves[side > 0 ? upper : levels - 1 - upper];
      const auto reach = [&](std::size_t knot) {
        return spreads[knot].reach(side * deviates[knot]);
      };
      for (std::size_t i = 0; i < steps; ++i) {
        const std::size_t knot = std::min(i / steps_per_knot, knots - 2);
        const double share = static_cast<double>(i - knot * steps_per_knot) / steps_per_knot;
        flows[i] = floods[i] + std::lerp(reach(knot), reach(knot + 1), share);
      }
      // As the Bulletin's limits are, each is made monotone from the median outward.
      for (std::size_t i = median_step + 1; i < steps; ++i)
        flows[i] = std::max(flows[i], flows[i - 1]);
      for (std::size_t i = median_step; i-- > 0;) flows[i] = std::min(flows[i], flows[i + 1]);
    }
  }
  return curves;
}

// The normal score at which a curve reaches the flow; infinite beyond its ends.
double score_of(const std::array<double, steps>& flows, double flow) {
  const auto above = std::ranges::upper_bound(flows, flow);
  if (above == flows.begin() || above == flows.end())
    return above == flows.end() ? infinity : -infinity;
  return score_at(static_cast<double>(above - flows.begin()) -
                  (*above - flow) / (*above - above[-1]));
}

}  // namespace

void bulletin17c_predictive(const bulletin17c::Curve& curve, std::span<const double> chances,
                            std::span<double> floods) {
  const auto curves = confidence_curves(curve);
  const auto has_gap = [](const auto& flows) {
    return std::ranges::any_of(flows, [](double flow) { return std::isnan(flow); });
  };
  std::ranges::fill(floods, nan);
  if (std::ranges::any_of(curves, has_gap)) return;
  const auto expected_score = [&](Real flow) {
    Real chance = 0.0;
    Real total = 0.0;
    for (std::size_t first = 0; first < levels; first += lane_count) {
      Lanes scores;
      for (std::size_t lane = 0; lane < lane_count; ++lane) {
        scores[lane] = score_of(curves[first + lane], first_lane(flow));
      }
      const Real weight =
          exp(normal_log_density(fma(lane_numbers(), level_step, level_score(first))));
      chance = fma(weight, normal_sf(pack(scores)), chance);
      total += weight;
    }
    return -normal_quantile(xsimd::reduce_add(chance) / xsimd::reduce_add(total));
  };
  const double spread = curve.sd * std::numbers::ln10;
  for (std::size_t i = 0; i < chances.size(); ++i) {
    const Real wanted = -normal_quantile(chances[i]);
    // Further out, the curves' ends would decide the answer.
    if (chances[i] < 1e-6 || chances[i] > 0.9995) continue;
    const Real found = monotone_root([&](Real flow) { return expected_score(flow) - wanted; },
                                     curves[levels / 2][median_step], spread, {}, Mask(true));
    floods[i] = std::exp(first_lane(found));
  }
}

}  // namespace floodlab::core
