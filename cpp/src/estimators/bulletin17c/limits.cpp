// The Bulletin's confidence limits.
#include "estimators/bulletin17c/analysis.hpp"
#include "estimators/bulletin17c/nested_rule.hpp"
#include "math/peakfq_student.hpp"

namespace floodlab::core {
namespace {

using bulletin17c::Limits;

constexpr double ln10 = std::numbers::ln10;

// The limits are made monotone from the median outward, over PeakFQ's list of chances.
constexpr std::array usual_chances{0.9995, 0.999, 0.998, 0.995, 0.99,   0.98, 0.975,  0.96,
                                   0.95,   0.9,   0.8,   0.7,   0.6667, 0.6,  0.5704, 0.5,
                                   0.4292, 0.4,   0.3,   0.2,   0.1,    0.05, 0.04,   0.025,
                                   0.02,   0.01,  0.005, 0.002, 0.001,  1e-4, 1e-5,   1e-6};

// In natural logarithms. Here a lane is a chance.
std::vector<Limits> limits_at(const bulletin17c::Curve& curve, double skew,
                              std::span<const double> chances, double level) {
  const Summary centre{.centre = curve.mean * ln10, .spread = curve.sd * ln10, .skew = skew};
  const NestedRule rule(curve, centre);
  std::vector<Limits> result;
  for (std::size_t first = 0; first < chances.size(); first += lane_count) {
    const std::size_t used = std::min(lane_count, chances.size() - first);
    Lanes chance = unpack(0.5);
    Lanes dof = unpack(nan);
    std::array<Spread, lane_count> spreads{};
    for (std::size_t lane = 0; lane < used; ++lane) {
      chance[lane] = chances[first + lane];
      spreads[lane] = rule.spread(chance[lane]);
      dof[lane] = spreads[lane].dof;
    }
    const Lanes flood = unpack(log_flood(centre, pack(chance)));
    const Lanes deviate = unpack(peakfq_student_isf(0.5 * (1 - level), pack(dof)));
    for (std::size_t lane = 0; lane < used; ++lane) {
      const Spread& spread = spreads[lane];
      result.push_back({.lower = flood[lane] + spread.reach(-deviate[lane]),
                        .upper = flood[lane] + spread.reach(deviate[lane]),
                        .log_variance = spread.variance,
                        .rough = rule.rough()});
    }
  }
  return result;
}

std::vector<Limits> log_limits(const bulletin17c::Curve& curve, std::span<const double> chances,
                               double level) {
  if (std::abs(curve.skew) > small_skew) return limits_at(curve, curve.skew, chances, level);
  // PeakFQ interpolates the limits, but reports the variance at the positive skew.
  const std::vector<Limits> negative = limits_at(curve, -small_skew, chances, level);
  std::vector<Limits> result = limits_at(curve, small_skew, chances, level);
  const double share = (small_skew - curve.skew) / (2 * small_skew);
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i].lower += share * (negative[i].lower - result[i].lower);
    result[i].upper += share * (negative[i].upper - result[i].upper);
    result[i].rough = result[i].rough || negative[i].rough;
  }
  return result;
}

}  // namespace

void bulletin17c_limits(const bulletin17c::Curve& curve, std::span<const double> chances,
                        double level, std::span<Limits> limits) {
  const auto between = [](double usual, double chance) {
    return (chance < usual && usual <= 0.5) || (0.5 <= usual && usual < chance);
  };
  std::vector<double> passed;
  for (const double usual : usual_chances) {
    if (std::ranges::any_of(chances, [&](double chance) { return between(usual, chance); })) {
      passed.push_back(usual);
    }
  }
  std::vector<double> all = passed;
  all.insert(all.end(), chances.begin(), chances.end());
  std::ranges::sort(all);
  // NOLINTNEXTLINE(modernize-use-ranges): clang 14 cannot compile libstdc++'s subrange
  all.erase(std::unique(all.begin(), all.end()), all.end());
  const std::vector<Limits> found = log_limits(curve, all, level);
  const auto at = [&](double chance) {
    return found[static_cast<std::size_t>(std::ranges::lower_bound(all, chance) - all.begin())];
  };

  for (std::size_t i = 0; i < chances.size(); ++i) {
    Limits own = at(chances[i]);
    const auto outer = [&](double a, double b) {
      return chances[i] < 0.5 ? std::max(a, b) : std::min(a, b);
    };
    for (const double usual : passed) {
      if (!between(usual, chances[i])) continue;
      own.lower = outer(own.lower, at(usual).lower);
      own.upper = outer(own.upper, at(usual).upper);
    }
    limits[i] = {.lower = std::exp(own.lower),
                 .upper = std::exp(own.upper),
                 .log_variance = own.log_variance / (ln10 * ln10),
                 .rough = own.rough};
  }
}

}  // namespace floodlab::core
