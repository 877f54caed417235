// Generalized normal: F(x) = Phi(-ln(1 - k z)/k), z = (x - loc)/scale, where k z < 1. It is a
// three-parameter lognormal with sigma = -k, reflected for k > 0.
#pragma once

#include "distributions/normal.hpp"
#include "distributions/shaped.hpp"

namespace floodlab::core {

// erf(sigma/2)/sigma. Times sigma, it is the L-CV of a lognormal.
Real lognormal_lcv_per_sigma(Real sigma);

struct Gno : Shaped<StandardNormal> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 340},
      ParameterInfo{.name = "scale", .positive = true, .example = 120},
      ParameterInfo{.name = "k", .example = -0.4}};
  static constexpr FamilyInfo info{
      .name = "gno", .title = "generalized normal", .parameters = parameters};

  static Mask has_mean(const Parameters& /*p*/) { return Mask(true); }
  static Range lmoment_shapes() { return {}; }
  static Mask regular(const Parameters& /*p*/) { return Mask(true); }
  // The likelihood is unbounded only as |k| grows without limit (Hill, 1963), while the bound
  // closes on the data like exp(-k^2). Past this range that gap is lost in rounding.
  static Range likelihood_shapes(const Sample& /*sample*/) { return {.low = -4.0, .high = 4.0}; }

  static Summary standard_lmoments(Real k);
  // How fast the L-skewness falls as k rises, given its size over |k|.
  static Real lskew_slope(Real k, Real lskew_per_k);
  static Real shape_from_lskew(Real t3);
  static Vector<4> moments(const Parameters& p);
  static Vector<5> lmoments(const Parameters& p);
};

}  // namespace floodlab::core
