// The moments and L-moments of the lognormal in its three forms (Hosking and Wallis, 1997, A.8).
#include "distributions/lognormal.hpp"

#include "distributions/pe3.hpp"
#include "math/gauss_legendre.hpp"

namespace floodlab::core {
namespace {

constexpr double inv_sqrtpi = std::numbers::inv_sqrtpi;
constexpr double series_reach = 1.8;  // in sigma

// l3/l1 of a lognormal, over sigma^2. In the form of Owen's (1956) T function, l3/l1 is 6/pi times
// the integral of (1 - exp(-sigma^2 (1 + t^2)/4))/(1 + t^2) from 0 to 1/sqrt(3).
Real third_lmoment(Real sigma) {
  constexpr double constant = std::numbers::sqrt3 / (2 * pi);
  // Term by term, with the mean of (1 + t^2)^j from integration by parts.
  static constexpr auto series = tabulate<19>([](int j) {
    long double mean = 1;
    long double term = constant;
    for (int i = 1; i <= j; ++i) {
      mean = (integer_power(4.0L / 3, i) + 2 * i * mean) / (2 * i + 1);
      term /= -4 * (i + 1);
    }
    return term * mean;
  });
  const Real near = polynomial(square(sigma), series);
  const Mask far = abs(sigma) > series_reach;
  if (none(far)) return near;
  // The integrand is even, so half the nodes of a rule over both signs do.
  constexpr auto& nodes = legendre_nodes<18>;
  const Real u = 0.25 * square(sigma);
  Real sum = 0.0;
  for (std::size_t i = 0; i < nodes.size() / 2; ++i) {
    const double centred = 1 - 2 * nodes[i].place;
    const double factor = 1 + centred * centred / 3;
    sum = fma(-2 * nodes[i].weight / factor, expm1(-factor * u), sum);
  }
  return where(far, constant * sum / u, near);
}

Real sigma_from_lcv(Real lcv) {
  const Real sigma = -std::numbers::sqrt2 * normal_quantile(0.5 * (1.0 - lcv));
  // A step of Newton's method restores the digits of a small L-CV, which 1 - lcv lost.
  const Real error = fma(sigma, lognormal_lcv_per_sigma(sigma), -lcv);
  const Real polished = where(lcv < 0.1, sigma - error / inv_sqrtpi, sigma);
  return where((lcv > 0.0) & (lcv < 1.0), polished, nan);
}

}  // namespace

Local StandardNormal::log_sf(Real y) {
  const Real ratio = mills_ratio(abs(y));
  const Real log_density = normal_log_density(y);
  const Real density = exp(log_density);
  const Mask upper = y > 0.0;
  const Real hazard = where(upper, 1.0 / ratio, density / fma(-density, ratio, 1.0));
  return {.value = where(upper, log_density + log(ratio), log1p(-density * ratio)),
          .slope = -hazard,
          .curvature = -hazard * (hazard - y)};
}

Real lognormal_lcv_per_sigma(Real sigma) {
  static constexpr auto series = tabulate<18>([](int j) {
    long double term = std::numbers::inv_sqrtpi_v<long double> / (2 * j + 1);
    for (int i = 1; i <= j; ++i) term /= -4 * i;
    return term;
  });
  const Real near = polynomial(square(sigma), series);
  const Mask far = abs(sigma) > series_reach;
  if (none(far)) return near;
  return where(far, (1.0 - 2.0 * normal_sf(abs(sigma) / std::numbers::sqrt2)) / abs(sigma), near);
}

Summary Gno::standard_lmoments(Real k) {
  const Real centre = bend(-0.5 * k, k);
  const Real lcv = lognormal_lcv_per_sigma(k);
  return {.centre = centre,
          .spread = fma(-k, centre, 1.0) * lcv,
          .skew = 0.0 - k * third_lmoment(k) / lcv};
}

Real Gno::lskew_slope(Real k, Real lskew_per_k) {
  const Real narrower = lognormal_lcv_per_sigma(k * std::numbers::inv_sqrt3);
  return inv_sqrtpi * exp(-0.25 * square(k)) * fma(std::numbers::sqrt3, narrower, -lskew_per_k) /
         lognormal_lcv_per_sigma(k);
}

// Newton's method on the L-skewness, which is concave in sigma, from Hosking and Wallis's rational
// approximation. That is good to 2.5e-6 up to |t3| = 0.94.
Real Gno::shape_from_lskew(Real t3) {
  static constexpr std::array above{2.0466534, -3.6544371, 1.8396733, -0.20360244};
  static constexpr std::array below{1.0, -2.0182173, 1.2420401, -0.21741801};
  const Real target = abs(t3);
  Real sigma = target * polynomial(square(t3), above) / polynomial(square(t3), below);
  Mask active = target < 1.0;
  for (int i = 0; i < 40 && any(active); ++i) {
    const Real lcv = lognormal_lcv_per_sigma(sigma);
    const Real ratio = third_lmoment(sigma) / lcv;
    const Real step = fma(sigma, ratio, -target) / lskew_slope(sigma, ratio);
    sigma = where(active, sigma - step, sigma);
    active = active & (abs(step) > 1e-8);
  }
  return where(t3 > 0.0, -sigma, sigma);
}

Vector<4> Gno::moments(const Parameters& p) {
  const auto& [loc, scale, k] = p;
  const Real root = sqrt(bend(1.0, -k * k));
  const Real v = square(k * root);  // exp(k^2) - 1
  return {fma(scale, bend(-0.5 * k, k), loc), scale * root * sqrt(1.0 + v),
          0.0 - k * root * (3.0 + v), v * polynomial(v, std::array{16.0, 15.0, 6.0, 1.0})};
}

// Weighting by exp(-k y) moves the normal variate by -k, which keeps the integrand of a large k
// bounded.
Vector<5> Gno::lmoments(const Parameters& p) {
  const Real k = p[2];
  const Summary s = standard_lmoments(k);
  const Mask moved = abs(k) > 1.0;
  const Real constant = -exp(0.5 * k * k) / k;
  const Vector<4> higher = Pe3::legendre_means(
      0.0, [&](Real y) { return where(moved, constant, bend(y, k)); }, where(moved, -k, 0.0));
  const Real l2 = p[1] * s.spread;
  return {fma(p[1], s.centre, p[0]), l2, l2 * s.skew, p[1] * higher[2], p[1] * higher[3]};
}

// The mean lies exp(mu + sigma^2/2) above the bound, and l2 is erf(sigma/2) of that.
Ln3::Parameters Ln3::from_lmoments(const Ratios& l, const floodlab::Parameters& fixed) {
  const bool free_bound = std::isnan(fixed[0]);
  const Real height = l.l1 - fixed[0];
  Real sigma = fixed[2];
  if (std::isnan(fixed[2])) {
    sigma = free_bound ? -Gno::shape_from_lskew(l.t3) : sigma_from_lcv(l.l2 / height);
    if (free_bound) sigma = where(sigma > least_spread, sigma, nan);
  }
  const Real rise = free_bound ? l.l2 / (sigma * lognormal_lcv_per_sigma(sigma))
                               : where(height > 0.0, height, nan);
  return {free_bound ? l.l1 - rise : Real(fixed[0]), log(rise) - 0.5 * square(sigma), sigma};
}

Lognormal::Parameters Lognormal::from_lmoments(const Ratios& l, const floodlab::Parameters& fixed) {
  const Vector<3> p = Ln3::from_lmoments(l, {0, unset, fixed[1], unset, unset});
  return {std::isnan(fixed[0]) ? p[1] : Real(fixed[0]), p[2]};
}

}  // namespace floodlab::core
