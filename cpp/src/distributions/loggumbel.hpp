// Log-Gumbel (Frechet): F(x) = exp(-(x/scale)^(-1/alpha)), for x > 0. It is the GEV with k = -alpha
// whose lower bound is zero.
#pragma once

#include "distributions/gev.hpp"

namespace floodlab::core {

struct LogGumbel {
  using Parameters = Vector<2>;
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

  static Real logpdf(const Parameters& p, Real x) {
    const Real y = reduce(p, x);
    return where(abs(y) == infinity, -infinity,
                 StandardGumbel::log_density(y).value - log(p[1]) - log(x));
  }
  static Real cdf(const Parameters& p, Real x) { return StandardGumbel::cdf(reduce(p, x)); }
  static Real sf(const Parameters& p, Real x) { return StandardGumbel::sf(reduce(p, x)); }
  static Real ppf(const Parameters& p, Real f) { return p[0] * exp(p[1] * StandardGumbel::ppf(f)); }
  static Real isf(const Parameters& p, Real q) { return p[0] * exp(p[1] * StandardGumbel::isf(q)); }
  static void draw(const Parameters& p, std::span<Real> rows, const RandomRows& random);

  static Range support(const Parameters& /*p*/) { return {.low = 0.0}; }
  static Mask has_mean(const Parameters& p) { return p[1] < 1.0; }
  static Vector<4> moments(const Parameters& p) { return Gev::moments(as_gev(p)); }
  static Vector<5> lmoments(const Parameters& p) { return Gev::lmoments(as_gev(p)); }

 private:
  static Real reduce(const Parameters& p, Real x) {
    return where(x <= 0.0, -infinity, log(x / p[0]) / p[1]);
  }
  static Vector<3> as_gev(const Parameters& p) { return {p[0], p[0] * p[1], -p[1]}; }
};

}  // namespace floodlab::core
