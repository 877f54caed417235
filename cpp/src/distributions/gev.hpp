// Generalized extreme value: F(x) = exp(-(1 - k z)^(1/k)), z = (x - loc)/scale, where k z < 1.
#pragma once

#include "distributions/gumbel.hpp"
#include "distributions/shaped.hpp"

namespace floodlab::core {

struct Gev : Shaped<StandardGumbel> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 300},
      ParameterInfo{.name = "scale", .positive = true, .example = 100},
      ParameterInfo{.name = "k", .example = -0.1}};
  static constexpr FamilyInfo info{
      .name = "gev", .title = "generalized extreme value", .parameters = parameters};
  static constexpr double default_ddof = 0;

  static void draw(const Parameters& p, std::span<Real> rows, const RandomRows& random);

  FLOODLAB_HOT static Summary standard_lmoments(Real k) {
    const GammaNearOne gamma = gamma_near_one(k);
    const Real two = bend(ln2, k);
    return {.centre = gamma.drop,
            .spread = gamma.value * two,
            .skew = 2.0 * bend(ln2 + ln_three_halves, k) / two - 3.0};
  }

  // Newton's method on ln((1 + tau3)/2) = -k ln 2 + ln((1 - (2/3)^k)/(1 - 2^-k)), which is almost
  // linear in k. The first guess is a least-squares polynomial in the c of Hosking, Wallis and Wood
  // (1985). It is within 1e-8 for |k| < 1, so there one step is enough.
  FLOODLAB_HOT static Real shape_from_lskew(Real t3) {
    static constexpr std::array guess{7.817996841, 2.930558276, 13.38859119,
                                      16.92333176, 49.28211234, 91.76465191,
                                      240.9267714, 668.4405765, 1482.735192};
    const Real c = 2.0 / (3.0 + t3) - ln2 / (ln2 + ln_three_halves);
    const Real per_target = 2.0 / (1.0 + t3);
    Real k = c * polynomial(c, guess);
    Mask active = abs(t3) < 1.0;
    for (int i = 0; i < 20 && any(active); ++i) {
      const Real safe_k = where(abs(k) < 1e-100, 1e-100, k);
      const Real a = expm1(safe_k * ln_three_halves);
      const Real b = expm1(safe_k * ln2);
      const Real error = log(a * per_target / ((1.0 + a) * b));
      const Real slope = where(abs(k) < 1e-7, -0.5 * (ln2 + ln_three_halves),
                               (ln_three_halves * b - ln2 * a) / (a * b) - ln2);
      const Real step = error / slope;
      k = where(active, k - step, k);
      active = active & (abs(step) > 5e-8);  // what is left is under 0.03 step^2
    }
    return k;
  }

  // Raw moments of 1 - k z are Gamma(1 + r k). Central ones are built from the differences of
  // their logarithms, each divided by its power of k, so that nothing cancels near k = 0.
  static Summary standard_moments(Real k) {
    const GammaNearOne gamma = gamma_near_one(k);
    const Real v = growth(log_gamma_difference<2>(k), k * k);
    const Real w = growth(log_gamma_difference<3>(k), k * k * k);
    const Real q = fma(v, k * k, 1.0);
    return {.centre = gamma.drop,
            .spread = gamma.value * sqrt(v),
            .skew = -(q * q * q * w + k * v * v * (2.0 + q)) / (v * sqrt(v))};
  }

  static Vector<4> moments(const Parameters& p) {
    const Summary s = standard_moments(p[2]);
    return existing_moments({fma(p[1], s.centre, p[0]), p[1] * s.spread, s.skew, kurtosis(p[2])},
                            -p[2]);
  }

  static Vector<5> lmoments(const Parameters& p) {
    const GammaNearOne gamma = gamma_near_one(p[2]);
    Vector<5> maxima;
    for (std::size_t r = 0; r < 5; ++r) {
      maxima[r] = p[1] * gamma.value * bend(std::log(static_cast<double>(r + 1)), p[2]);
    }
    return lmoments_from_maxima(fma(p[1], gamma.drop, p[0]), maxima);
  }

 private:
  static constexpr double ln_three_halves = 0.40546510810816438198;

  // expm1(d unit)/unit.
  static Real growth(Real d, Real unit) { return bend(d, -unit); }

  static Real kurtosis(Real k) {
    const Real k2 = k * k;
    const Real v = growth(log_gamma_difference<2>(k), k2);
    const Real w = growth(log_gamma_difference<3>(k), k2 * k);
    const Real x = growth(log_gamma_difference<4>(k), k2 * k2);
    const Real full_v = v * k2;
    const Real full_w = w * k2 * k;
    const Real q3 = (1.0 + full_v) * square(1.0 + full_v);
    const Real fourth = square(q3 * square(1.0 + full_w)) * x +
                        square(q3 * w * k) * polynomial(full_w, std::array{6.0, 4.0, 1.0}) +
                        4.0 * q3 * w * v * k * polynomial(full_v, std::array{3.0, 3.0, 1.0});
    return fourth / square(v) + full_v * polynomial(full_v, std::array{16.0, 15.0, 6.0, 1.0});
  }
};

}  // namespace floodlab::core
