// Wakeby (Houghton, 1978), the sum of two generalized Pareto quantile functions:
// x(F) = loc + alpha (1 - (1 - F)^beta)/beta - gamma (1 - (1 - F)^-delta)/delta.
#pragma once

#include "distributions/family.hpp"

namespace floodlab::core {

struct Wakeby {
  using Parameters = Vector<5>;

  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 120}, ParameterInfo{.name = "alpha", .example = 800},
      ParameterInfo{.name = "beta", .example = 5}, ParameterInfo{.name = "gamma", .example = 100},
      ParameterInfo{.name = "delta", .example = 0.1}};
  static constexpr FamilyInfo info{.name = "wakeby", .title = "Wakeby", .parameters = parameters};
  static constexpr ParameterSet lmoment_fixable = 0b1;

  // x(F) must rise, and of two terms the second must rule the upper tail.
  static Mask valid(const Parameters& p);

  static Real logpdf(const Parameters& p, Real x);
  static Real cdf(const Parameters& p, Real x);
  static Real sf(const Parameters& p, Real x);
  static Real ppf(const Parameters& p, Real f);
  static Real isf(const Parameters& p, Real q);

  static Range support(const Parameters& p);
  static Mask has_mean(const Parameters& p);
  static Vector<4> moments(const Parameters& p);
  static Vector<5> lmoments(const Parameters& p);
  static Parameters from_lmoments(const Ratios& l, const floodlab::Parameters& fixed);
};

}  // namespace floodlab::core
