// Special functions in forms that stay accurate where a shape parameter passes through zero.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

constexpr long double integer_power(long double base, int exponent) {
  long double result = 1;
  for (int i = 0; i < exponent; ++i) result *= base;
  return result;
}

// Riemann's zeta at an integer s >= 2, by Euler-Maclaurin summation (DLMF 25.2.9).
constexpr long double zeta(int s) {
  constexpr int cut = 32;
  constexpr std::array bernoulli_over_factorial{1.0L / 12, -1.0L / 720, 1.0L / 30240,
                                                -1.0L / 1209600, 1.0L / 47900160};
  const long double last = 1 / integer_power(cut, s);
  long double sum = last * cut / (s - 1) + last / 2;
  long double derivative = s * last / cut;
  int order = s;
  for (const long double weight : bernoulli_over_factorial) {
    sum += weight * derivative;
    derivative *= static_cast<long double>((order + 1) * (order + 2)) / (cut * cut);
    order += 2;
  }
  for (int j = cut - 1; j >= 1; --j) sum += 1 / integer_power(j, s);
  return sum;
}

// (1 - exp(-k y))/k, which is y at k = 0.
inline Real bend(Real y, Real k) {
  const Real t = k * y;
  return where((k == 0.0) | (abs(t) < 1e-17), y, -expm1(-t) / k);
}

// The inverse of bend: -ln(1 - k z)/k, infinite at and beyond z = 1/k.
inline Real unbend(Real z, Real k) {
  const Real t = k * z;
  return where((k == 0.0) | (abs(t) < 1e-17), z, -log1p(-where(t > 1.0, 1.0, t)) / k);
}

Real log_gamma(Real x);

struct GammaNearOne {
  Real value;  // Gamma(1 + k)
  Real drop;   // (1 - Gamma(1 + k))/k, which is Euler's constant at k = 0
};
// For k > -1.
GammaNearOne gamma_near_one(Real k);

// The forward difference of order 2, 3 or 4 of r -> ln Gamma(1 + r k) at r = 0, divided by
// k^order. Needs order * k > -1.
template <int Order>
Real log_gamma_difference(Real k);

}  // namespace floodlab::core
