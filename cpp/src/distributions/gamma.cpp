// The gamma distribution's shape from its L-CV.
#include "distributions/gamma.hpp"

#include <utility>

namespace floodlab::core {
namespace {

// w(a) = (Gamma(a + 1)/Gamma(a + 1/2))^2 = 1/(pi L-CV^2). The gamma function's recurrence raises a,
// and then 4 w = x + 1/(2 x + 9/(2 x + 25/(2 x + ...))) with x = 4 a + 1, Brouncker's fraction.
struct GammaRatio {
  explicit GammaRatio(Real a) {
    constexpr int raised = 8;
    const Real x = fma(a, 4.0, 4 * raised + 1.0);
    Real above = 1.0;
    Real below = 1.0;
    Real above_slope = 0.0;
    Real below_slope = 0.0;
    Real numerator = x + x;
    Real denominator = 1.0;
    for (int j = 0; j < raised; ++j) {
      above_slope = fma(above_slope, a + (j + 0.5), above);
      below_slope = fma(below_slope, a + (j + 1.0), below);
      above *= a + (j + 0.5);
      below *= a + (j + 1.0);
      const double odd = 2 * (raised - j) + 1;
      denominator = std::exchange(numerator, fma(x + x, numerator, odd * odd * denominator));
    }
    const Real rest = denominator / numerator;
    const Real factor = square(above / below);
    value = 0.25 * (x + rest) * factor;
    slope = fma(2.0 * value, above_slope / above - below_slope / below,
                factor * polynomial(square(rest), std::array{1.0, -2.0, 18.0}));
  }

  Real value;
  Real slope;  // to about 1e-8
};

// w(a) - a falls from 1/pi at a = 0 to 1/4 (Watson, 1959), which gives Newton's method its start.
Real shape_from_lcv(Real lcv) {
  constexpr double most = 1 / pi - 0.25;
  const Mask possible = (lcv > 0.0) & (lcv < 1 - 1e-10);  // any nearer, rounding leaves no shape
  const Real target = 1.0 / (pi * square(lcv));
  const Real excess = target - 1 / pi;
  Real a = excess + most - most / fma(excess, 32 * most, 1.0);
  Mask active = possible & (a < 1e8);
  for (int i = 0; i < 10 && any(active); ++i) {
    const GammaRatio w(a);
    const Real step = (w.value - target) / w.slope;
    a = where(active, a - step, a);
    active = active & (abs(step) > 1e-8 * (1.0 + a));
  }
  return where(possible, a, nan);
}

}  // namespace

Gamma::Parameters Gamma::from_lmoments(const Ratios& l, const floodlab::Parameters& fixed) {
  const Real mean = where(l.l1 > 0.0, l.l1, nan);
  if (!std::isnan(fixed[1])) return {mean / fixed[1], fixed[1]};
  const Real shape = std::isnan(fixed[0]) ? shape_from_lcv(l.l2 / mean) : Real(fixed[0]);
  return {shape, mean / shape};
}

}  // namespace floodlab::core
