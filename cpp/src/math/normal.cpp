#include "math/normal.hpp"

namespace floodlab::core {
namespace {

constexpr double root_half = 0.5 * std::numbers::sqrt2;
constexpr double root_half_pi = 1.25331413731550025121;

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

}  // namespace

Real normal_sf(Real z) { return 0.5 * xsimd::erfc(clamp(root_half * z, -30.0, 30.0)); }

Real mills_ratio(Real z) {
  const Mask far = z > 12.0;
  const Real near = root_half_pi * 2.0 * normal_sf(z) * exp(square(root_half * z));
  if (none(far)) return near;
  Real fraction = z;  // Laplace's continued fraction (DLMF 7.9.1)
  for (int j = 12; j > 0; --j) fraction = z + static_cast<double>(j) / fraction;
  return where(far, 1.0 / fraction, near);
}

Real normal_quantile(Real probability) {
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
