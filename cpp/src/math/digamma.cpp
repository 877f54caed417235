#include "math/digamma.hpp"

namespace floodlab::core {
namespace {

constexpr int least_asymptotic = 10;

FLOODLAB_HOT Local asymptotic(Real s) {
  static constexpr auto first = tabulate<stirling_series.size()>(
      [](int j) { return (2 * j + 1) * stirling_series[static_cast<std::size_t>(j)]; });
  static constexpr auto second = tabulate<stirling_series.size() - 1>(
      [](int j) { return (2 * j + 2) * first[static_cast<std::size_t>(j) + 1]; });
  const Real s2 = s * s;
  return {.value = s * polynomial(s2, stirling_series),
          .slope = polynomial(s2, first),
          .curvature = s * polynomial(s2, second)};
}

// From the series at b = a + 10, by Gamma(b) = Gamma(a) a (a + 1) ... (a + 9).
FLOODLAB_HOT Local shifted(Real s) {
  constexpr double shift = least_asymptotic;
  const Real a = 1.0 / s;
  const Real r = 1.0 / (a + shift);
  Local product{.value = 1.0, .slope = 0.0, .curvature = 0.0};  // of (a + j)/b, with b held
#pragma GCC unroll 10
  for (int j = 0; j < least_asymptotic; ++j) {
    const Real factor = (a + static_cast<double>(j)) * r;
    product = {.value = product.value * factor,
               .slope = fma(product.slope, factor, product.value * r),
               .curvature = fma(product.curvature, factor, 2.0 * product.slope * r)};
  }
  const Real per_product = 1.0 / product.value;
  const Real reciprocals = product.slope * per_product;
  const Real squares = square(reciprocals) - product.curvature * per_product;
  const Real growth = log1p(shift * s);
  const Local far = asymptotic(r);
  // The derivatives in a.
  const Real first = growth + 0.5 * (s - r) - reciprocals - r * r * far.slope;
  const Real second =
      squares + (r - s) * fma(0.5, r + s, 1.0) + r * r * r * fma(r, far.curvature, 2.0 * far.slope);
  return {.value = far.value + (fma(a - 0.5, growth, -shift) - log(product.value)),
          .slope = -a * a * first,
          .curvature = a * a * a * fma(a, second, 2.0 * first)};
}

}  // namespace

FLOODLAB_HOT Real stirling_error_value(Real s) {
  const Mask low = s > 1.0 / least_asymptotic;
  const Real series = asymptotic(s).value;
  return any(low) ? where(low, shifted(s).value, series) : series;
}

Local stirling_error(Real s) {
  const Mask low = s > 1.0 / least_asymptotic;
  return any(low) ? where(low, shifted(s), asymptotic(s)) : asymptotic(s);
}

}  // namespace floodlab::core
