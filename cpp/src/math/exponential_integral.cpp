#include "math/exponential_integral.hpp"

#include "math/special.hpp"

namespace floodlab::core {
namespace {

// Beyond either limit, a continued fraction of this depth is exact to rounding.
constexpr double largest_series_argument = 1.5;
constexpr double largest_series_order = 20;
constexpr int fraction_depth = 70;

// The even part of DLMF 8.19.17.
Real by_continued_fraction(Real p, Real t) {
  Real rest = 0.0;
  for (int i = fraction_depth; i >= 1; --i) {
    const auto j = static_cast<double>(i);
    rest = j * (p + (j - 1)) / (t + p + 2 * j - rest);
  }
  return 1.0 / (t + p - rest);
}

// DLMF 8.7.3 at an order a in [-1/2, 1]. Near a = 0 the poles of Gamma(a) and t^a/a are cancelled
// by hand, as in Gautschi (1979). Lower orders follow by recurrence, which is stable for small t.
Real by_series(Real p, Real t) {
  const Mask clear_of_pole = p < 0.5;
  const Real steps = max(floor(p - 0.5), 0.0);
  const Real a = 1.0 - (p - steps);

  Real series = 0.0;
  Real term = -t;
  for (int j = 1; any(term != 0.0); ++j) {
    series += term / (a + static_cast<double>(j));
    term = where(abs(term) > 1e-17, term * t * (-1.0 / (j + 1)), 0.0);
  }
  const Real log_t = log(t);
  const Real per_power = exp(-a * log_t);
  const GammaNearOne gamma = gamma_near_one(where(clear_of_pole, -p, a));
  Real head = gamma.value * per_power - 1.0 / a;
  if (!all(clear_of_pole)) {
    head = where(clear_of_pole, head, (bend(-log_t, a) - gamma.drop) * per_power);
  }

  Real result = exp(t) * (head - series);
  for (std::size_t i = 1; i <= highest_count(steps); ++i) {
    const Real step = static_cast<double>(i);
    result = where(step <= steps, fma(-t, result, 1.0) / (step - a), result);
  }
  return result;
}

}  // namespace

Real scaled_exponential_integral(Real p, Real t) {
  const Mask valid = (p >= 0.0) & (t > 0.0);
  const Mask near = valid & (t <= largest_series_argument) & (p <= largest_series_order);
  const Mask far = valid & !near;
  Real result = nan;
  if (any(near)) result = where(near, by_series(where(near, p, 0.0), where(near, t, 1e-3)), result);
  if (any(far)) result = where(far, by_continued_fraction(p, t), result);
  return result;
}

}  // namespace floodlab::core
