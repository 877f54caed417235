// Random Gumbel, GEV and log-Gumbel values: each family's ppf, to rounding, in a third of the time.
// Drawing is most of a simulation, and its arguments need none of log's and expm1's special cases.
#include "distributions/loggumbel.hpp"

namespace floodlab::core {
namespace {

// A Gumbel variate from 52 random bits lies within 37 of zero, so exp(k y) is a normal double.
constexpr double largest_shape = 19;

Bits bits_of(Real x) { return xsimd::bitwise_cast<std::uint64_t>(x); }
Real real_from(Bits bits) { return xsimd::bitwise_cast<double>(bits); }

// For positive normal x = 2^e (1 + f), where 1 + f is within a factor sqrt 2 of 1:
// ln(1 + f) = 2 atanh(s) with s = f/(2 + f), and 2 s = f - s f.
Real log_of_normal(Real x) {
  static constexpr auto series = tabulate<10>([](int j) { return 2.0 / (2 * j + 3); });
  constexpr auto root_half = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr auto one = std::bit_cast<std::uint64_t>(1.0);
  const Bits shifted = bits_of(x) + Bits(one - root_half);
  const Real e = real_from((shifted >> 52) | bits_of(0x1p52)) - (0x1p52 + 1023);
  const Real f = real_from((shifted & Bits(0x000FFFFFFFFFFFFF)) + Bits(root_half)) - 1.0;
  const Real s = f / (2.0 + f);
  const Real z = s * s;
  return fma(e, ln2, fma(s, fma(z, polynomial(z, series), -f), f));
}

// exp(t) - less, for |t| < 708, as 2^n expm1(t - n ln 2) + (2^n - less).
Real exp_less(Real t, double less) {
  static constexpr auto series = tabulate<12>([](int j) {
    double factorial = 1;
    for (int i = 2; i <= j + 2; ++i) factorial *= i;
    return 1 / factorial;
  });
  constexpr double rounder = 0x1.8p52 + 1023;  // leaves the exponent of 2^n in the lowest bits
  constexpr double ln2_high = 0x1.62e42feep-1;
  constexpr double ln2_low = 0x1.a39ef35793c76p-33;
  const Real rounded = fma(t, 1 / ln2, rounder);
  const Real n = rounded - rounder;
  const Real r = fma(n, -ln2_low, fma(n, -ln2_high, t));
  const Real power = real_from(bits_of(rounded) << 52);
  return fma(power, fma(r * r, polynomial(r, series), r), power - less);
}

// In two passes, since short loops let the CPU work on several rows at once.
FLOODLAB_HOT void to_standard_gumbel(std::span<Real> rows) {
  for (int pass = 0; pass < 2; ++pass) {
    for (Real& row : rows) row = -log_of_normal(row);
  }
}

}  // namespace

void Gumbel::draw(const Parameters& p, std::span<Real> rows, const RandomRows& /*random*/) {
  to_standard_gumbel(rows);
  for (Real& y : rows) y = fma(p[1], y, p[0]);
}

FLOODLAB_HOT void Gev::draw(const Parameters& p, std::span<Real> rows,
                            const RandomRows& /*random*/) {
  to_standard_gumbel(rows);
  const Real rate = -p[2];
  const Real per_rate = 1.0 / rate;
  const Mask usual = (abs(rate) > 1e-100) & (abs(rate) < largest_shape);
  const bool all_usual = all(usual);
  for (Real& y : rows) {
    const Real z = exp_less(rate * y, 1) * per_rate;
    y = fma(p[1], all_usual ? z : where(usual, z, bend(y, p[2])), p[0]);
  }
}

FLOODLAB_HOT void LogGumbel::draw(const Parameters& p, std::span<Real> rows,
                                  const RandomRows& /*random*/) {
  to_standard_gumbel(rows);
  const Mask usual = p[1] < largest_shape;
  const bool all_usual = all(usual);
  for (Real& y : rows) {
    const Real z = exp_less(p[1] * y, 0);
    y = p[0] * (all_usual ? z : where(usual, z, exp(p[1] * y)));
  }
}

}  // namespace floodlab::core
