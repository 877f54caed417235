// The two-component extreme value distribution (Rossi, Fiorentino and Versace, 1984):
// F(x) = exp(-lambda1 exp(-x/theta1) - lambda2 exp(-x/theta2)), with theta2 >= theta1.
//
// It is taken on the whole line, as the larger of two Gumbel variates. The probability that its
// authors put at zero, exp(-lambda1 - lambda2), is then spread over the negative flows.
#pragma once

#include "distributions/family.hpp"

namespace floodlab::core {

// ln(1 + exp(d)), with its derivatives.
inline Local softplus(Real d) {
  const Real small = exp(-abs(d));
  const Real share = 1.0 / (1.0 + small);
  return {.value = where(d > 0.0, d, 0.0) + log1p(small),
          .slope = where(d > 0.0, share, small * share),
          .curvature = small * square(share)};
}

// The distribution of y = x/theta1 - ln lambda1: F = exp(-exp(-y) - lam exp(-y/theta)), where
// theta = theta2/theta1 and lam = lambda2/lambda1^(1/theta).
struct TcevShape {
  Real log_theta;
  Real log_lam;

  struct Expectations {
    Real mean;
    Real basic;    // the probability that the first component gives the maximum
    Real outlier;  // and that the second does
  };
  Expectations expectations() const;
  // E ln(1 + (lam/theta) exp(y (1 - 1/theta))), the fourth constraint on the entropy.
  Real mean_log_density_ratio() const;
  // The y at which -ln F is `rate`.
  Real at_rate(Real rate) const;
};

inline TcevShape where(Mask condition, const TcevShape& yes, const TcevShape& no) {
  return {.log_theta = where(condition, yes.log_theta, no.log_theta),
          .log_lam = where(condition, yes.log_lam, no.log_lam)};
}

struct Tcev {
  using Parameters = Vector<4>;

  static constexpr std::array parameters{
      ParameterInfo{.name = "lambda1", .positive = true, .example = 10},
      ParameterInfo{.name = "theta1", .positive = true, .example = 100},
      ParameterInfo{.name = "lambda2", .positive = true, .example = 0.37},
      ParameterInfo{.name = "theta2", .positive = true, .example = 307}};
  static constexpr FamilyInfo info{
      .name = "tcev", .title = "two-component extreme value", .parameters = parameters};

  static Mask valid(const Parameters& p) { return (p[3] >= p[1]) & is_finite(p[3] / p[1]); }
  static TcevShape shape(const Parameters& p) {
    return {.log_theta = log(p[3] / p[1]), .log_lam = log(p[2]) - log(p[0]) * (p[1] / p[3])};
  }

  static Real logpdf(const Parameters& p, Real x) {
    const auto [first, second] = log_rates(p, x);
    const Real a = first - log(p[1]);
    const Real b = second - log(p[3]);
    const Real rate = exp(first) + exp(second);
    const Real value = max(a, b) + log1p(exp(-abs(a - b))) - rate;
    return where(is_nan(value), -infinity, value);
  }
  static Real cdf(const Parameters& p, Real x) { return exp(-rate(p, x)); }
  static Real sf(const Parameters& p, Real x) { return -expm1(-rate(p, x)); }
  static Real ppf(const Parameters& p, Real f) { return flow(p, shape(p).at_rate(-log(f))); }
  static Real isf(const Parameters& p, Real q) { return flow(p, shape(p).at_rate(-log1p(-q))); }
  static Range support(const Parameters& /*p*/) { return {}; }
  static Mask has_mean(const Parameters& /*p*/) { return Mask(true); }
  static Vector<4> moments(const Parameters& p);
  static Vector<5> lmoments(const Parameters& p);
  static void draw(const Parameters& p, std::span<Real> rows, const RandomRows& random);

 private:
  // The logarithm of each component's yearly number of floods above x.
  static Vector<2> log_rates(const Parameters& p, Real x) {
    return {log(p[0]) - x / p[1], log(p[2]) - x / p[3]};
  }
  static Real rate(const Parameters& p, Real x) {
    const auto [first, second] = log_rates(p, x);
    return exp(first) + exp(second);
  }
  static Real flow(const Parameters& p, Real y) { return p[1] * (y + log(p[0])); }
};

}  // namespace floodlab::core
