// Kappa (Hosking, 1994): F(x) = (1 - h (1 - k z)^(1/k))^(1/h), z = (x - loc)/scale. At h = -1, 0
// and 1 it is the generalized logistic, the GEV and the generalized Pareto.
#pragma once

#include "distributions/family.hpp"

namespace floodlab::core {

struct Kappa {
  using Parameters = Vector<4>;

  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 280},
      ParameterInfo{.name = "scale", .positive = true, .example = 120},
      ParameterInfo{.name = "k", .example = -0.05}, ParameterInfo{.name = "h", .example = 0.3}};
  static constexpr FamilyInfo info{.name = "kappa", .title = "kappa", .parameters = parameters};
  static constexpr ParameterSet lmoment_fixable = 0;

  static Real logpdf(const Parameters& p, Real x);
  static Real cdf(const Parameters& p, Real x);
  static Real sf(const Parameters& p, Real x);
  static Real ppf(const Parameters& p, Real f);
  static Real isf(const Parameters& p, Real q);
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
