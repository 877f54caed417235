// Log-Gumbel (Frechet): F(x) = exp(-(x/scale)^(-1/alpha)), for x > 0. It is the GEV with k = -alpha
// whose lower bound is zero.
#pragma once

#include "distributions/gev.hpp"

namespace floodlab::core {

struct LogGumbel : Transformed<LogGumbel, 2> {
  using Logs = Gumbel;

  static constexpr std::array parameters{
      ParameterInfo{.name = "scale", .positive = true, .example = 300},
      ParameterInfo{.name = "alpha", .positive = true, .example = 0.2}};
  static constexpr FamilyInfo info{
      .name = "loggumbel", .title = "log-Gumbel", .parameters = parameters, .logarithmic = true};

  static Real to_logs(std::size_t i, Real value) { return i == 0 ? log(value) : value; }
  static Local from_logs(std::size_t i, Real value) {
    if (i == 1) return {.value = value, .slope = 1.0, .curvature = 0.0};
    const Real scale = exp(value);
    return {.value = scale, .slope = scale, .curvature = scale};
  }

  static StandardGumbel variate(const Parameters& /*p*/) { return {}; }
  static Real expand(const Parameters& p, Real y) { return p[0] * exp(p[1] * y); }
  static auto reduction(const Parameters& p) {
    return [p](Real x) { return where(x <= 0.0, -infinity, log(x / p[0]) / p[1]); };
  }
  static auto log_density(const Parameters& p) {
    return [log_alpha = log(p[1])](Real x, Real y) {
      return where(abs(y) == infinity, -infinity,
                   StandardGumbel::log_density(y).value - log_alpha - log(x));
    };
  }
  static void draw(const Parameters& p, std::span<Real> rows, const RandomRows& random);

  static Range support(const Parameters& /*p*/) { return {.low = 0.0}; }
  static Mask has_mean(const Parameters& p) { return p[1] < 1.0; }
  static Vector<4> moments(const Parameters& p) { return Gev::moments(as_gev(p)); }
  static Vector<5> lmoments(const Parameters& p) { return Gev::lmoments(as_gev(p)); }

 private:
  static Vector<3> as_gev(const Parameters& p) { return {p[0], p[0] * p[1], -p[1]}; }
};

}  // namespace floodlab::core
