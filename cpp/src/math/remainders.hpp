// What is left of exp and log after their linear terms, without cancellation. Both are 1/2 at 0.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

// (exp(u) - 1 - u)/u^2.
inline Real exp_remainder(Real u) {
  static constexpr auto series = tabulate<15>([](int j) {
    double factorial = 1;
    for (int i = 2; i <= j + 2; ++i) factorial *= i;
    return 1 / factorial;
  });
  const Mask near = abs(u) < 0.5;
  if (all(near)) return polynomial(u, series);
  return where(near, polynomial(u, series), (expm1(u) - u) / (u * u));
}

// (t - ln(1 + t))/t^2, given the logarithm, which is used only away from t = 0.
inline Real log_remainder(Real t, Real logarithm) {
  static constexpr auto series = tabulate<18>([](int j) { return 1.0 / (j + 2); });
  return where(abs(t) < 0.125, polynomial(-t, series), (t - logarithm) / (t * t));
}
inline Real log_remainder(Real t) { return log_remainder(t, log1p(t)); }

}  // namespace floodlab::core
