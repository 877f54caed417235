// The correlation of a quantile with its own standard error (Cohn, Lane and Stedinger, 2001), which
// PeakFQ finds by nesting an eight-point rule within itself.
#pragma once

#include "distributions/pe3.hpp"
#include "estimators/bulletin17c/covariance.hpp"

namespace floodlab::core {

inline Real log_flood(const Summary& moments, Real chance) {
  return Pe3::isf({moments.centre, moments.spread, moments.skew}, chance);
}

// The regression of a quantile's standard error on the quantile.
struct Spread {
  double variance;
  double slope;
  double dof;

  // How far a limit lies from the quantile, for this deviate of Student's t.
  double reach(double t) const { return std::sqrt(variance) * t / std::max(0.5, 1 - slope * t); }
};

// A lane is a point of the outer rule.
class NestedRule {
 public:
  static_assert(rule_size % lane_count == 0);
  static constexpr std::size_t rows = rule_size / lane_count;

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

}  // namespace floodlab::core
