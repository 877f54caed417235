// Pearson III's L-moments.
#include "distributions/pe3.hpp"

#include "math/digamma.hpp"
#include "math/remainders.hpp"
#include "math/uniform_expansion.hpp"

namespace floodlab::core {
namespace {

// 6 I(1/3; a, 2a) - 3 (Hosking, 1990). The incomplete beta function comes from its uniform
// expansion for large a, and otherwise from DLMF 8.17.8.
Real lskew(Real skew) {
  static constexpr UniformExpansion expansion(0.5L, -0.5L);
  const Real s = 0.25 * square(skew);
  const Real factor =
      std::sqrt(3 / pi) * skew *
      exp(stirling_error_value(s / 3.0) - stirling_error_value(0.5 * s) - stirling_error_value(s));
  const Real near_normal = -factor * expansion(0.0, s / 1.5);
  const Mask far = s > UniformExpansion::largest_s;
  if (none(far)) return near_normal;
  const Real a = 1.0 / s;
  Real numerator = 1.0;
  Real denominator = 1.0;
  for (int n = 72; n >= 0; --n) {
    denominator *= a + (n + 1.0);
    numerator = fma(numerator, a + n / 3.0, denominator);
  }
  return where(far, factor * (numerator / denominator) - copysign(Real(3.0), skew), near_normal);
}

// Hosking and Wallis's (1997) two approximations to the inverse, for t3 >= 0.
Real rough_skew(Real t3, Mask mild) {
  const Real z = 3 * pi * square(t3);
  const Real w = 1.0 - t3;
  const Real above = where(mild, 3 * pi * polynomial(z, std::array{1.0, 0.1882, 0.0442}),
                           polynomial(w, std::array{1.0, -2.78861, 2.56096, -0.77045}));
  const Real below =
      where(mild, fma(0.2906, z, 1.0), w * polynomial(w, std::array{0.36067, -0.59567, 0.25361}));
  return where(mild, 2.0 * t3, 2.0) * sqrt(above / below);
}

}  // namespace

// l2 = Gamma(a + 1/2)/(Gamma(a) sqrt(pi a)).
Summary Pe3::standard_lmoments(Real skew) {
  const Real s = 0.25 * square(skew);
  const Real exponent = stirling_error_value(s / fma(0.5, s, 1.0)) - stirling_error_value(s) -
                        0.25 * s * log_remainder(0.5 * s);
  return {.centre = 0.0, .spread = std::numbers::inv_sqrtpi * exp(exponent), .skew = lskew(skew)};
}

// rough_skew(lskew(skew)) is within 3e-5 of the identity, so a step of unit slope and then a secant
// step solve the exact equation.
Real Pe3::shape_from_lskew(Real t3) {
  const Mask mild = abs(t3) < 1.0 / 3;
  const Real first = rough_skew(abs(t3), mild);
  const Real first_error = rough_skew(lskew(first), mild) - first;
  const Real second = first - first_error;
  const Real second_error = rough_skew(lskew(second), mild) - first;
  const Real slope = 1.0 - second_error / first_error;
  return copysign(second - second_error / where(abs(slope - 1.0) < 0.01, slope, 1.0), t3);
}

// The trapezoidal rule in asinh(v), about the shoulder of the density. Its long tail has scale k,
// and its short one 1/k.
Vector<4> Pe3::legendre_means(Real skew, const Curve& weight, Real shift) {
  constexpr int half_count = 128;
  const Real k = 0.5 * skew;
  const LogGammaVariate distribution(k);
  const Real centre = unbend(k, -k);
  const Real width = 1.0 / max(1.0, abs(k));
  const Real step = log(100.0 / square(width)) / half_count;
  Vector<4> sums = filled<4>(0.0);
  for (int i = -half_count; i <= half_count; ++i) {
    const Real e = exp(static_cast<double>(i) * step);
    const Real v = fma(0.5 * width, e - 1.0 / e, centre);
    const Real mass = 0.5 * width * step * (e + 1.0 / e) * exp(distribution.log_density(v));
    const Mask counts = mass > 1e-30;
    if (none(counts)) continue;
    const Real c = 1.0 - 2.0 * distribution.sf(v + shift);
    const Vector<4> legendre{c, fma(1.5 * c, c, -0.5), c * fma(2.5 * c, c, -1.5),
                             polynomial(c * c, std::array{0.375, -3.75, 4.375})};
    const Real weighted = mass * weight(v);
    for (std::size_t r = 0; r < 4; ++r) sums[r] += where(counts, weighted * legendre[r], 0.0);
  }
  return sums;
}

Vector<5> Pe3::lmoments(const Parameters& p) {
  const Summary standard = standard_lmoments(p[2]);
  const Vector<4> higher = legendre_means(p[2], [&](Real v) { return bend(v, -0.5 * p[2]); }, 0.0);
  const Real l2 = p[1] * standard.spread;
  return {p[0], l2, l2 * standard.skew, p[1] * higher[2], p[1] * higher[3]};
}

}  // namespace floodlab::core
