#include "math/peakfq_student.hpp"

#include "math/normal.hpp"
#include "math/roots.hpp"

namespace floodlab::core {
namespace {

// The mean of normal_sf(t S - shift), by the trapezoidal rule in ln S. The step resolves both the
// density, of width 1/sqrt(2 dof), and the normal factor, of width 1/shift.
Real exact_sf(Real t, Real dof, Real shift, Mask active) {
  constexpr double least_weight = 1e-12;
  const Real step = 0.85 / sqrt(square(shift) + 2.0 * dof + 16.0);
  Real sum = normal_sf(t - shift);
  Real total = 1.0;
  for (const double side : {-1.0, 1.0}) {
    for (int i = 1;; ++i) {
      const Real log_s = side * i * step;
      const Real excess = expm1(log_s);
      const Real weight = exp(dof * (log_s - excess * fma(0.5, excess, 1.0)));
      const Mask counts = active & (weight > least_weight) & (step > 0.0);
      if (none(counts)) break;
      sum += where(counts, weight * normal_sf(fma(t, excess, t - shift)), 0.0);
      total += where(counts, weight, 0.0);
    }
  }
  return sum / total;
}

}  // namespace

Real peakfq_student_sf(Real t, Real dof, Real shift) {
  const Mask exact = dof <= most_exact_dof;
  const Real rough = normal_sf((t * (1.0 - 0.25 / dof) - shift) / sqrt(1.0 + 0.5 * t * t / dof));
  return any(exact) ? where(exact, exact_sf(t, dof, shift, exact), rough) : rough;
}

Real peakfq_student_isf(double chance, Real dof) {
  const Mask exact = dof <= most_exact_dof;
  const Real z = -normal_quantile(chance);
  const Real rough = z / sqrt(square(1.0 - 0.25 / dof) - 0.5 * z * z / dof);
  if (none(exact)) return rough;
  const Real guess = z + z * fma(z, z, 1.0) / (4.0 * dof);  // Fisher's first correction
  const auto mismatch = [&](Real t) { return normal_quantile(exact_sf(t, dof, 0.0, exact)) + z; };
  return where(exact, monotone_root(mismatch, guess, 0.05, {}, exact), rough);
}

}  // namespace floodlab::core
