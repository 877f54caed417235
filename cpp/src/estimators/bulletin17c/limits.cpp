// Confidence limits that allow for the correlation of a quantile with its own standard error (Cohn,
// Lane and Stedinger, 2001), which PeakFQ finds by nesting an eight-point rule within itself.
#include "distributions/pe3.hpp"
#include "estimators/bulletin17c/analysis.hpp"
#include "estimators/bulletin17c/covariance.hpp"
#include "math/peakfq_student.hpp"

namespace floodlab::core {
namespace {

using bulletin17c::Limits;

static_assert(rule_size % lane_count == 0);
constexpr std::size_t rows = rule_size / lane_count;
constexpr double ln10 = std::numbers::ln10;

// The limits are made monotone from the median outward, over PeakFQ's list of chances.
constexpr std::array usual_chances{0.9995, 0.999, 0.998, 0.995, 0.99,   0.98, 0.975,  0.96,
                                   0.95,   0.9,   0.8,   0.7,   0.6667, 0.6,  0.5704, 0.5,
                                   0.4292, 0.4,   0.3,   0.2,   0.1,    0.05, 0.04,   0.025,
                                   0.02,   0.01,  0.005, 0.002, 0.001,  1e-4, 1e-5,   1e-6};

Real log_flood(const Summary& moments, Real chance) {
  return Pe3::isf({moments.centre, moments.spread, moments.skew}, chance);
}

// The regression of a quantile's standard error on the quantile.
struct Spread {
  double variance;
  double slope;
  double dof;
};

// A lane is a point of the outer rule.
class NestedRule {
 public:
  NestedRule(const bulletin17c::Curve& curve, const Summary& centre) {
    const Factor outer_factor = covariance(curve, centre);
    for (std::size_t row = 0; row < rows; ++row) {
      const Real index = lane_numbers() + static_cast<double>(row * lane_count);
      outer_[row] = rule_point(centre, outer_factor, index);
      const Factor factor = covariance(curve, outer_[row].moments);
      rough_ = rough_ || !all(outer_factor.matched & factor.matched);
      for (std::size_t i = 0; i < rule_size; ++i) {
        inner_[row][i] = rule_point(outer_[row].moments, factor, static_cast<double>(i));
      }
    }
  }

  bool rough() const { return rough_; }

  Spread spread(double chance) const {
    Vector<rows> flood;
    Vector<rows> error;
    for (std::size_t row = 0; row < rows; ++row) {
      flood[row] = log_flood(outer_[row].moments, chance);
      Real first = 0.0;
      Real second = 0.0;
      for (const auto& [moments, weight] : inner_[row]) {
        const Real distance = log_flood(moments, chance) - flood[row];
        first += weight * distance;
        second += weight * distance * distance;
      }
      error[row] = sqrt(second - first * first);
    }
    const double variance = outer_covariance(flood, flood);
    const double slope = outer_covariance(flood, error) / variance;
    const double residual = outer_covariance(error, error) - slope * slope * variance;
    const double dof = std::max(0.5 * variance / std::abs(residual), 5.0);
    return {.variance = variance, .slope = slope, .dof = dof};
  }

 private:
  double outer_covariance(const Vector<rows>& x, const Vector<rows>& y) const {
    const auto mean = [&](auto term) {
      Real sum = 0.0;
      for (std::size_t row = 0; row < rows; ++row) sum += outer_[row].weight * term(row);
      return xsimd::reduce_add(sum);
    };
    const double x0 = mean([&](std::size_t row) { return x[row]; });
    const double y0 = mean([&](std::size_t row) { return y[row]; });
    return mean([&](std::size_t row) { return (x[row] - x0) * (y[row] - y0); });
  }

  std::array<WeightedPoint, rows> outer_;
  std::array<std::array<WeightedPoint, rule_size>, rows> inner_;
  bool rough_ = false;
};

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
      const auto limit = [&](double t) {
        return flood[lane] + std::sqrt(spread.variance) * t / std::max(0.5, 1 - spread.slope * t);
      };
      result.push_back({.lower = limit(-deviate[lane]),
                        .upper = limit(deviate[lane]),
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
