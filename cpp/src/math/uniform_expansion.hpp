// Temme's uniform expansion of an incomplete gamma or beta integral, in the form of Gil, Segura and
// Temme (2012). A change of variable makes the integrand exp(-eta^2/(2 s)) eta/y(eta), where
// y y' = eta (1 + linear y + quadratic y^2). Integration by parts leaves a normal tail and a
// series.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

class UniformExpansion {
 public:
  static constexpr double largest_s = 0.1;  // with |eta| <= 1, the series is exact to rounding

  constexpr UniformExpansion(long double linear, long double quadratic) {
    std::array<long double, terms + 2> y{0, 1};
    std::array<long double, terms + 3> y_squared{0, 0, 1};
    for (std::size_t n = 2; n < y.size(); ++n) {
      y_squared[n + 1] = 2 * (linear * y[n - 1] + quadratic * y_squared[n - 1]) / (n + 1);
      y[n] = y_squared[n + 1] / 2;
      for (std::size_t j = 2; j < n; ++j) y[n] -= y[j] * y[n + 1 - j] / 2;
    }
    std::array<long double, terms + 1> quotient{1};
    for (std::size_t n = 1; n <= terms; ++n) {
      for (std::size_t j = 1; j <= n; ++j) quotient[n] -= y[j + 1] * quotient[n - j];
      coefficients_[n - 1] = static_cast<double>(quotient[n]);
    }
  }

  // The sum of b(m) eta^m, where b(m) = coefficient(m) + (m + 2) s b(m + 2).
  Real operator()(Real eta, Real s) const {
    Vector<2> b{0.0, 0.0};
    Real sum = 0.0;
#pragma GCC unroll 32
    for (std::size_t i = 1; i <= terms; ++i) {
      const std::size_t m = terms - i;
      b[m % 2] = fma(static_cast<double>(m + 2) * s, b[m % 2], coefficients_[m]);
      sum = fma(sum, eta, b[m % 2]);
    }
    return sum;
  }

 private:
  static constexpr std::size_t terms = 30;
  std::array<double, terms> coefficients_{};  // of eta/y, from the first power
};

}  // namespace floodlab::core
