#include "math/special.hpp"

namespace floodlab::core {
namespace {

// (1/Gamma(1 + k) - 1)/k as a series in k, by the recurrence of DLMF 5.7.2.
constexpr auto reciprocal_gamma_series = [] {
  constexpr std::size_t terms = 22;
  std::array<long double, terms + 1> c{1};
  for (std::size_t n = 1; n <= terms; ++n) {
    long double sum = std::numbers::egamma_v<long double> * c[n - 1];
    for (std::size_t j = 2; j <= n; ++j) {
      sum += (j % 2 == 0 ? -1 : 1) * zeta(static_cast<int>(j)) * c[n - j];
    }
    c[n] = sum / static_cast<long double>(n);
  }
  return tabulate<terms>([&](int i) { return c[static_cast<std::size_t>(i) + 1]; });
}();

// The weight of f(r) in a forward difference at 0.
constexpr double difference_weight(int order, int r) {
  double weight = (order - r) % 2 == 0 ? 1 : -1;
  for (int j = 1; j <= r; ++j) weight = weight * (order - r + j) / j;
  return weight;
}

FLOODLAB_COLD Real gamma(Real x) { return xsimd::tgamma(x); }

}  // namespace

// xsimd's recurrences loop once for each unit of a negative argument, so keep those out.
Real log_gamma(Real x) {
  const Mask valid = (x > 0.0) & (x < infinity);
  return where(valid, xsimd::lgamma(where(valid, x, 2.5)), where(x >= 0.0, infinity, nan));
}

GammaNearOne gamma_near_one(Real k) {
  const Real slope = polynomial(k, reciprocal_gamma_series);
  const Real value = 1.0 / fma(slope, k, 1.0);
  GammaNearOne result{.value = value, .drop = slope * value};
  const Mask far = abs(k) > 0.7;
  if (any(far)) {
    const Mask valid = (k > -1.0) & (k < 170.0);
    const Real direct = where(valid, gamma(where(valid, 1.0 + k, 2.5)), infinity);
    result.value = where(far, direct, result.value);
    result.drop = where(far, (1.0 - direct) / k, result.drop);
  }
  return result;
}

template <int Order>
Real log_gamma_difference(Real k) {
  // ln Gamma(1 + x) = -gamma x + sum of zeta(j) (-x)^j/j (DLMF 5.7.3). Differencing removes the
  // powers below Order exactly, where subtracting values would cancel.
  static constexpr auto series = tabulate<30>([](int i) {
    const int j = i + Order;
    long double difference = 0;
    for (int r = 1; r <= Order; ++r)
      difference += difference_weight(Order, r) * integer_power(r, j);
    return (j % 2 == 0 ? 1 : -1) * zeta(j) * difference / j;
  });
  const Mask far = abs(k) > 0.28 / Order;
  const Real near = polynomial(k, series);
  if (none(far)) return near;
  Real difference = 0.0;
  Real power = 1.0;
  for (int r = 1; r <= Order; ++r) {
    difference += difference_weight(Order, r) * log_gamma(fma(k, static_cast<double>(r), 1.0));
    power *= k;
  }
  return where(far, difference / power, near);
}

template Real log_gamma_difference<2>(Real);
template Real log_gamma_difference<3>(Real);
template Real log_gamma_difference<4>(Real);

}  // namespace floodlab::core
