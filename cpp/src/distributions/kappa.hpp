// Kappa (Hosking, 1994): F(x) = (1 - h (1 - k z)^(1/k))^(1/h), z = (x - loc)/scale. At h = -1, 0
// and 1 it is the generalized logistic, the GEV and the generalized Pareto.
#pragma once

#include "distributions/transformed.hpp"
#include "math/special.hpp"

namespace floodlab::core {

struct Kappa : Transformed<Kappa, 4> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 280},
      ParameterInfo{.name = "scale", .positive = true, .example = 120},
      ParameterInfo{.name = "k", .example = -0.05}, ParameterInfo{.name = "h", .example = 0.3}};
  static constexpr FamilyInfo info{.name = "kappa", .title = "kappa", .parameters = parameters};
  static constexpr ParameterSet lmoment_fixable = 0;

  // In terms of e = -ln F, x = loc + scale bend(y, k) with y = -ln bend(e, h).
  struct MinusLogCdf {
    static Real cdf(Real e) { return exp(-e); }
    static Real sf(Real e) { return -expm1(-e); }
    static Real ppf(Real f) { return -log(f); }
    static Real isf(Real q) { return -log1p(-q); }
  };
  static MinusLogCdf variate(const Parameters& /*p*/) { return {}; }
  static Real expand(const Parameters& p, Real e);
  static auto reduction(const Parameters& p) {
    return [p, low = support(p).low, log_h = log(abs(p[3]))](Real x) {
      const Real h = p[3];
      const Real y = unbend((x - p[0]) / p[1], p[2]);
      const Real e = where((h < 0.0) & (y < -600.0), (y - log_h) / h, unbend(exp(-y), h));
      return where(x <= low, infinity, e);
    };
  }
  // ln f = -(1 - k) y - (1 - h) e - ln(scale).
  static auto log_density(const Parameters& p) {
    const auto limit = [](Real power) {  // of power times infinity, or 0
      return where(power == 0.0, 0.0, copysign(Real(infinity), power));
    };
    const Real k = p[2];
    const Real h = p[3];
    const Real at_high = limit(k - 1.0);
    const Real at_low =
        where(h == 0.0, -infinity, limit(where(h > 0.0, h, h * k) - 1.0) + (k - 1.0) * log(abs(h)));
    return [=, ends = support(p), log_scale = log(p[1])](Real x, Real e) {
      const Real y = unbend((x - p[0]) / p[1], k);
      Real value = (k - 1.0) * y + (h - 1.0) * e;
      value = where(e == infinity, where(x - ends.low < p[1], at_low, -infinity), value);
      value = where(y == infinity, at_high, value);
      return where((x < ends.low) | (x > ends.high) | !is_finite(x), -infinity, value - log_scale);
    };
  }
  static void draw(const Parameters& p, std::span<Real> rows, const RandomRows& random);

  static Range support(const Parameters& p);
  static Mask has_mean(const Parameters& p) {
    return (p[2] > -1.0) & (p[2] * min(p[3], 0.0) > -1.0);
  }
  static Vector<4> moments(const Parameters& p);
  static Vector<5> lmoments(const Parameters& p);

  // The one member with h > -1 that has these L-moments, if they lie below the generalized
  // logistic's curve. Above it there is no member or more than one.
  static Parameters from_lmoments(const Ratios& l, const floodlab::Parameters& fixed);
};

}  // namespace floodlab::core
