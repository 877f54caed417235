#include "math/normal.hpp"

#include "contract/wichura.hpp"

namespace floodlab::core {
namespace {

Real rational(const wichura::Rational& r, Real x) {
  return polynomial(x, r.numerator) / polynomial(x, r.denominator);
}

// The midpoint rule for Mills's ratio as the integral of density(t) z/(z^2 + t^2) (DLMF 7.7.1).
// With the pole's residue added below z = 2 pi/spacing, its error is exp(-2 pi^2/spacing^2) (Matta
// and Reichel, 1971). xsimd's erfc is good to only 5e-12.
constexpr double spacing = 0.7;
constexpr double pole_reach = 2 * pi / spacing;

Real midpoint_sum(Real z) {
  static constexpr auto nodes =
      tabulate<13>([](int j) { return spacing * spacing * (j + 0.5) * (j + 0.5); });
  static const auto weights = tabulate<nodes.size()>([](int j) {
    return 2 * spacing * std::exp(-0.5 * nodes[static_cast<std::size_t>(j)] - log_root_two_pi);
  });
  Real numerator = 0.0;
  Real denominator = 1.0;
#pragma GCC unroll 16
  for (std::size_t j = nodes.size(); j > 0; --j) {
    const Real factor = fma(z, z, nodes[j - 1]);
    numerator = fma(numerator, factor, weights[j - 1] * denominator);
    denominator *= factor;
  }
  return where(z > 1e9, 1.0 / z, z * numerator / denominator);
}

// As a part of the survival function.
Real residue(Real z) { return where(z < pole_reach, 1.0 / (1.0 + exp(pole_reach * z)), 0.0); }

}  // namespace

FLOODLAB_HOT Real normal_sf(Real z) {
  const Real tail_area = fma(midpoint_sum(abs(z)), exp(normal_log_density(z)), residue(abs(z)));
  return where(z < 0.0, 1.0 - tail_area, tail_area);
}

FLOODLAB_HOT Real mills_ratio(Real z) {
  const Real per_density = exp(-normal_log_density(min(z, pole_reach)));
  const Real outward = midpoint_sum(abs(z));
  const Real share = residue(abs(z));
  return where(z < 0.0, fma(1.0 - share, per_density, -outward), fma(share, per_density, outward));
}

FLOODLAB_HOT Real normal_quantile(Real probability) {
  const Real offset = probability - 0.5;
  const Mask central = abs(offset) <= 0.425;
  const Real inner = offset * rational(wichura::centre, 0.180625 - square(offset));
  if (all(central)) return inner;
  const Real depth = sqrt(-log(where(offset < 0.0, probability, 1.0 - probability)));
  Real outer = rational(wichura::tail, depth - 1.6);
  if (any(depth > 5.0)) {
    outer =
        where(depth > 5.0,
              where(depth == infinity, infinity, rational(wichura::far_tail, depth - 5.0)), outer);
  }
  return where(central, inner, copysign(outer, offset));
}

}  // namespace floodlab::core
