#include "math/normal.hpp"

namespace floodlab::core {
namespace {

struct Rational {
  std::array<double, 8> numerator;
  std::array<double, 8> denominator;

  Real operator()(Real x) const { return polynomial(x, numerator) / polynomial(x, denominator); }
};

// The coefficients of Wichura (1988), Algorithm AS 241, good to about 1e-16.
constexpr Rational centre{
    .numerator = {3.3871328727963665, 133.14166789178438, 1971.5909503065513, 13731.69376550946,
                  45921.95393154987, 67265.7709270087, 33430.57558358813, 2509.0809287301227},
    .denominator = {1.0, 42.31333070160091, 687.1870074920579, 5394.196021424751,
                    21213.794301586597, 39307.89580009271, 28729.085735721943, 5226.495278852854}};
constexpr Rational tail{.numerator = {1.4234371107496835, 4.630337846156546, 5.769497221460691,
                                      3.6478483247632045, 1.2704582524523684, 0.2417807251774506,
                                      0.022723844989269184, 0.0007745450142783414},
                        .denominator = {1.0, 2.053191626637759, 1.6763848301838038, 0.6897673349851,
                                        0.14810397642748008, 0.015198666563616457,
                                        0.0005475938084995345, 1.0507500716444169e-09}};
constexpr Rational far_tail{
    .numerator = {6.657904643501103, 5.463784911164114, 1.7848265399172913, 0.29656057182850487,
                  0.026532189526576124, 0.0012426609473880784, 2.7115555687434876e-05,
                  2.0103343992922881e-07},
    .denominator = {1.0, 0.599832206555888, 0.1369298809227358, 0.014875361290850615,
                    0.0007868691311456133, 1.8463183175100548e-05, 1.421511758316446e-07,
                    2.0442631033899397e-15}};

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
  const Real inner = offset * centre(0.180625 - square(offset));
  if (all(central)) return inner;
  const Real depth = sqrt(-log(where(offset < 0.0, probability, 1.0 - probability)));
  Real outer = tail(depth - 1.6);
  if (any(depth > 5.0)) {
    outer = where(depth > 5.0, where(depth == infinity, infinity, far_tail(depth - 5.0)), outer);
  }
  return where(central, inner, copysign(outer, offset));
}

}  // namespace floodlab::core
