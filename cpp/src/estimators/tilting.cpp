#include "estimators/tilting.hpp"

namespace floodlab::core {
namespace {

constexpr int max_passes = 100;
// Halley's step is still taken, which leaves a relative error of about its cube.
constexpr double last_step = 1e-5;

}  // namespace

// Halley's method within a bracket. Flows are measured from the smallest, so that no exponential
// overflows, and in units of the L-moment scale, so that the root is near 1.
Tilt solve_tilt(const Sample& sample, const TiltEquation& equation, Estimate& estimate) {
  const auto& [a, b, target] = equation;
  const Real unit = sample.lmoments().spread / ln2;
  const Real per_unit = 1.0 / unit;
  const Real smallest = sample.smallest();
  const Real mean = (sample.lmoments().centre - smallest) * per_unit;
  estimate.fail(!(is_finite(unit) & is_finite(mean)), Status::overflow);

  Real s = 1.0;
  Range bracket{.low = 0.0};
  Tilt result{.scale = nan, .value = nan};
  Mask active = estimate.ok();
  for (int pass = 0; pass < max_passes && any(active); ++pass) {
    const auto [s0, s1, s2, s3] = sample.sum([&](Real x, Real /*rank*/) {
      const Real d = (x - smallest) * per_unit;
      const Real weight = exp(-s * d);
      const Real first = weight * d;
      const Real second = first * d;
      return Vector<4>{weight, first, second, second * d};
    });
    // K and its derivatives are the cumulants of the weighted sample.
    const Real per_weight = 1.0 / s0;
    const Real centre = s1 * per_weight;
    const Real k0 = fma(s, mean, log(s0 / sample.kept()));
    const Real k1 = mean - centre;
    const Real k2 = s2 * per_weight - square(centre);
    const Real k3 = centre * fma(3.0, k2, square(centre)) - s3 * per_weight;

    const Real excess = a * s * k1 + b * k0 - target;
    const Real slope = (a + b) * k1 + a * s * k2;
    const Real curvature = (a + a + b) * k2 + a * s * k3;
    const Real newton = -excess / slope;
    const Real step = newton / fma(0.5 * newton, curvature / slope, 1.0);
    const Mask done = active & (abs(newton) < last_step * s);
    result.scale = where(done, unit / (s + step), result.scale);
    result.value = where(done, fma(step, fma(0.5 * step, k2, k1), k0), result.value);
    active = active & !done;

    bracket.low = where(excess < 0.0, s, bracket.low);
    bracket.high = where(excess < 0.0, bracket.high, s);
    const Real low = max(bracket.low, s / 16.0);
    const Real high = min(bracket.high, s * 16.0);
    const Real next = where((s + step > low) & (s + step < high), s + step, sqrt(low * high));
    s = where(active, next, s);
  }
  estimate.fail(active, Status::not_converged);
  return result;
}

}  // namespace floodlab::core
