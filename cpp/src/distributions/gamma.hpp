// Gamma: the density is x^(shape - 1) exp(-x/scale)/(Gamma(shape) scale^shape), for x > 0. It is
// the Pearson III whose lower bound is zero.
#pragma once

#include "distributions/pe3.hpp"

namespace floodlab::core {

struct Gamma : Transformed<Gamma, 2> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "shape", .positive = true, .example = 6},
      ParameterInfo{.name = "scale", .positive = true, .example = 60}};
  static constexpr FamilyInfo info{
      .name = "gamma", .title = "gamma", .parameters = parameters, .logarithmic = true};
  static constexpr ParameterSet lmoment_fixable = every_parameter;

  // x = mean exp(cv v). Unlike Pearson III's own form, this keeps the digits of flows near zero.
  static LogGammaVariate variate(const Parameters& p) { return LogGammaVariate(cv(p)); }
  static Real expand(const Parameters& p, Real v) { return p[0] * p[1] * exp(cv(p) * v); }
  static auto reduction(const Parameters& p) {
    return [mean = p[0] * p[1], per_cv = sqrt(p[0])](Real x) {
      return where(x <= 0.0, -infinity, log(x / mean) * per_cv);
    };
  }
  static auto log_density(const Parameters& p) {
    const Real at_zero = where(p[0] == 1.0, -log(p[1]), copysign(Real(infinity), 1.0 - p[0]));
    return [at_zero, of_v = variate(p), log_cv = log(cv(p))](Real x, Real v) {
      const Real inside = of_v.log_density(v) - log(x) - log_cv;
      return where(x > 0.0, inside, where(x == 0.0, at_zero, -infinity));
    };
  }
  static void draw(const Parameters& p, std::span<Real> rows, const RandomRows& random) {
    variate(p).draw(rows, random);
    const Real mean = p[0] * p[1];
    const Real k = cv(p);
    for (Real& row : rows) row = mean * exp(k * row);
  }

  static Range support(const Parameters& /*p*/) { return {.low = 0.0}; }
  static Mask has_mean(const Parameters& /*p*/) { return Mask(true); }
  static Vector<4> moments(const Parameters& p) { return Pe3::moments(as_pe3(p)); }
  static Vector<5> lmoments(const Parameters& p) { return Pe3::lmoments(as_pe3(p)); }
  static Parameters from_lmoments(const Ratios& l, const floodlab::Parameters& fixed);

 private:
  static Real cv(const Parameters& p) { return 1.0 / sqrt(p[0]); }
  static Vector<3> as_pe3(const Parameters& p) {
    return {p[0] * p[1], sqrt(p[0]) * p[1], 2.0 * cv(p)};
  }
};

}  // namespace floodlab::core
