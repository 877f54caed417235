// The gamma distribution's shape from its L-CV.
#include "distributions/gamma.hpp"

#include "math/digamma.hpp"
#include "math/remainders.hpp"

namespace floodlab::core {
namespace {

// The L-CV is Gamma(a + 1/2)/(sqrt(pi) Gamma(a + 1)) = 1/sqrt(pi (a + c)), where c falls from 1/pi
// at a = 0 to 1/4 (Watson, 1959). That gives a start for Newton's method in ln s, s = 1/a.
Real shape_from_lcv(Real lcv) {
  const Mask possible = (lcv > 0.0) & (lcv < 1.0);
  const Real target = pi * square(lcv);
  const Real excess = (1.0 - lcv) * (1.0 + lcv) / target;
  constexpr double most = 1 / pi - 0.25;
  Real s = 1.0 / (excess + most - most / fma(excess, 32 * most, 1.0));
  Mask active = possible;
  for (int i = 0; i < 10 && any(active); ++i) {
    const Real shrink = 1.0 / fma(0.5, s, 1.0);
    const Local shifted = stirling_error(s * shrink);
    const Local own = stirling_error(s);
    const Real deficit = 0.25 * s * log_remainder(0.5 * s);
    const Real error = 0.5 * log(s / target) + shifted.value - own.value - deficit;
    const Real slope = fma(s, shifted.slope * square(shrink) - own.slope, 0.5 * shrink) + deficit;
    const Real step = error / slope;
    s = where(active, s * exp(-step), s);
    active = active & (abs(step) > 1e-8);
  }
  // Nearer 1 than this, rounding leaves nothing of the shape.
  return where(possible & (lcv < 1 - 1e-10), 1.0 / s, nan);
}

}  // namespace

Gamma::Parameters Gamma::from_lmoments(const Ratios& l, const floodlab::Parameters& fixed) {
  const Real mean = where(l.l1 > 0.0, l.l1, nan);
  if (!std::isnan(fixed[1])) return {mean / fixed[1], fixed[1]};
  const Real shape = std::isnan(fixed[0]) ? shape_from_lcv(l.l2 / mean) : Real(fixed[0]);
  return {shape, mean / shape};
}

}  // namespace floodlab::core
