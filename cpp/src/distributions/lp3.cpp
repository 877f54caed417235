#include "distributions/lp3.hpp"

#include "math/remainders.hpp"

namespace floodlab::core {
namespace {

Real mean_flow(const Vector<3>& logs, Real a) {
  return exp(fma(square(logs[1]), Lp3::log_moment_difference(1, a), logs[0]));
}

}  // namespace

// The function is -(ln(1 - r a) + r a)/a^2. Each higher difference is the logarithm of one rational
// function, -ln(1 - a^2 z)/a^2, whose z is written without cancellation.
Real Lp3::log_moment_difference(int order, Real a) {
  if (order == 1) return log_remainder(-a);
  const Real middle = 1.0 - 2.0 * a;
  if (order == 2) return unbend(1.0 / middle, -a * a);
  if (order == 3) {
    const Real near = unbend(a * (2.0 - 3.0 * a) / (middle * square(middle)), a * a);
    const Mask far = a < -10.0;  // where 1 - a^2 z nears zero
    if (none(far)) return near;
    return where(far, (3.0 * log(middle / (1.0 - a)) - log1p(-3.0 * a)) / (a * a), near);
  }
  const Real e = square(a / middle);
  return unbend(e * polynomial(e, std::array{6.0, -4.0, 1.0}) / square(middle * square(1.0 - e)),
                a * a);
}

// With the mean as unit, the raw moments are q, q^3 (1 + w) and q^6 (1 + w)^4 (1 + x).
Vector<4> Lp3::moments(const Parameters& p) {
  const Parameters logs = natural(p);
  const Real a = gamma_scale(p);
  const auto growth = [&](int order) {
    return expm1(square(logs[1]) * log_moment_difference(order, a));
  };
  const Real v = growth(2);
  const Real w = growth(3);
  const Real q3 = (1.0 + v) * square(1.0 + v);
  const Real third = fma(q3, w, v * v * (3.0 + v));
  const Real of_lognormal = v * polynomial(v, std::array{16.0, 15.0, 6.0, 1.0});
  const Real rest = q3 * (square(square(1.0 + w)) * growth(4) + w * w * fma(w, w + 4.0, 6.0)) +
                    4.0 * w * v * fma(v, v + 3.0, 3.0);
  const Real mean = mean_flow(logs, a);
  return existing_moments(
      {mean, mean * sqrt(v), third / (v * sqrt(v)), of_lognormal + q3 * rest / square(v)}, a);
}

// Weighting by x turns the gamma variate G into G/(1 - a), which leaves a bounded integrand however
// heavy the tail.
Vector<5> Lp3::lmoments(const Parameters& p) {
  const Parameters logs = natural(p);
  const Real mean = mean_flow(logs, gamma_scale(p));
  const Vector<4> l =
      Pe3::legendre_means(p[2], [&](Real /*v*/) { return mean; }, unbend(logs[1], 0.5 * p[2]));
  return {mean, l[0], l[1], l[2], l[3]};
}

}  // namespace floodlab::core
