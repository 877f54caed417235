// Log-Pearson III: log10 x is Pearson III with this mean, standard deviation and skew.
#pragma once

#include "distributions/pe3.hpp"

namespace floodlab::core {

struct Lp3 : Transformed<Lp3, 3> {
  using Logs = Pe3;

  static constexpr std::array parameters{
      ParameterInfo{.name = "mean", .example = 2.5},
      ParameterInfo{.name = "sd", .positive = true, .example = 0.18},
      ParameterInfo{.name = "skew", .example = -0.3}};
  static constexpr FamilyInfo info{
      .name = "lp3", .title = "log-Pearson III", .parameters = parameters, .logarithmic = true};
  static constexpr bool has_own_ml = true;

  static Real to_logs(std::size_t i, Real value) {
    return i < 2 ? value * std::numbers::ln10 : value;
  }
  static Local from_logs(std::size_t i, Real value) {
    const double unit = i < 2 ? std::numbers::ln10 : 1;
    return {.value = value / unit, .slope = 1 / unit, .curvature = 0.0};
  }
  static Parameters natural(const Parameters& p) {
    return {to_logs(0, p[0]), to_logs(1, p[1]), p[2]};
  }

  // The function x -> ln x, which rounding does not move across the bound.
  static auto logarithm(const Parameters& p) {
    return [logs = Pe3::support(natural(p)), ends = support(p)](Real x) {
      const Real inside = clamp(log(x), logs.low, logs.high);
      return where(x <= ends.low, where(x == ends.low, logs.low, -infinity),
                   where(x >= ends.high, where(x == ends.high, logs.high, infinity), inside));
    };
  }

  static LogGammaVariate variate(const Parameters& p) { return Pe3::variate(p); }
  static Real expand(const Parameters& p, Real v) { return exp(Pe3::expand(natural(p), v)); }
  static auto reduction(const Parameters& p) {
    return [ln = logarithm(p), of_logs = Pe3::reduction(natural(p))](Real x) {
      return of_logs(ln(x));
    };
  }
  static auto log_density(const Parameters& p) {
    // For negative skew the density goes as x^(-1/a - 1) |ln x|^(b - 1) near zero.
    const Real at_zero = where(gamma_scale(p) < -1.0, infinity, -infinity);
    return [at_zero, ln = logarithm(p), of_logs = Pe3::log_density(natural(p))](Real x, Real v) {
      const Real y = ln(x);
      return where(is_finite(y), of_logs(y, v) - y, where(x == 0.0, at_zero, -infinity));
    };
  }
  static void draw(const Parameters& p, std::span<Real> rows, const RandomRows& random) {
    Pe3::draw(natural(p), rows, random);
    for (Real& row : rows) row = exp(row);
  }

  static Range support(const Parameters& p) {
    const Range logs = Pe3::support(natural(p));
    return {.low = exp(logs.low), .high = exp(logs.high)};
  }

  // ln x = c + a Gamma(b), and the moments of order r exist if r a < 1. This is a.
  static Real gamma_scale(const Parameters& p) { return 0.5 * to_logs(1, p[1]) * p[2]; }
  static Mask has_mean(const Parameters& p) { return gamma_scale(p) < 1.0; }
  static Vector<4> moments(const Parameters& p);
  static Vector<5> lmoments(const Parameters& p);

  // The forward differences of order 1 to 4 at r = 0 of ln E[x^r] - r E[ln x], over the variance of
  // ln x. They depend on a alone, and are 1/2, 1, 0 and 0 for the lognormal.
  static Real log_moment_difference(int order, Real a);
};

}  // namespace floodlab::core
