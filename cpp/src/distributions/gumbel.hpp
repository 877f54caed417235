// Gumbel (EV1): F(x) = exp(-exp(-(x - loc)/scale)), on the whole line.
#pragma once

#include "distributions/location_scale.hpp"
#include "math/single.hpp"
#include "math/special.hpp"

namespace floodlab::core {

struct StandardGumbel {
  static constexpr double lowest = -infinity;

  static Real cdf(Real y) { return exp(-exp(-y)); }
  static Real sf(Real y) { return -expm1(-exp(-y)); }
  static Real ppf(Real f) { return -log(-log(f)); }
  // The same for rows of probabilities between 1e-300 and 1, and faster.
  static void ppf_of_rows(std::span<Real> rows);
  static Real isf(Real q) { return -log(-log1p(-q)); }

  static Local log_density(Real y) {
    const Real e = exp(-y);
    return {.value = -y - e, .slope = e - 1.0, .curvature = -e};
  }
  static single::Slopes rough_slopes(Single y) {
    const Single e = single::exp(-y);
    return {.slope = e - 1.0F, .curvature = -e};
  }
  static Local log_cdf(Real y) {
    const Real e = exp(-y);
    return {.value = -e, .slope = e, .curvature = -e};
  }
  static Local log_sf(Real y) {
    const Real e = exp(-clamp(y, -7.0, 50.0));  // past these, ln(1 - F) is 0 or -y to rounding
    const Real odds = 1.0 / expm1(e);
    const Real slope = -e * odds;
    return {.value = where(y > 50.0, -y, -log1p(odds)),
            .slope = slope,
            .curvature = slope * (e - 1.0 - slope)};
  }
};

struct Gumbel : LocationScale<StandardGumbel> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 300},
      ParameterInfo{.name = "scale", .positive = true, .example = 100}};
  static constexpr FamilyInfo info{.name = "gumbel", .title = "Gumbel", .parameters = parameters};

  static void draw(const Parameters& p, std::span<Real> rows, const RandomRows& random);

  static Summary standard_lmoments(Real /*shape*/) {
    return {.centre = euler, .spread = ln2, .skew = 2 * std::log2(3.0) - 3};
  }
  static Summary standard_moments(Real /*shape*/) {
    const double deviation = pi / std::sqrt(6.0);
    return {.centre = euler,
            .spread = deviation,
            .skew = static_cast<double>(2 * zeta(3)) / std::pow(deviation, 3)};
  }

  static Vector<4> moments(const Parameters& p) {
    const Summary s = standard_moments(0.0);
    return {fma(p[1], s.centre, p[0]), p[1] * s.spread, s.skew, 2.4};
  }
  static Vector<5> lmoments(const Parameters& p) {
    Vector<5> maxima;
    for (std::size_t r = 0; r < 5; ++r) maxima[r] = p[1] * std::log(static_cast<double>(r + 1));
    return lmoments_from_maxima(fma(p[1], euler, p[0]), maxima);
  }
};

}  // namespace floodlab::core
