// Random Gumbel, GEV and log-Gumbel values. Each is its family's ppf, taken one function at a time:
// drawing is most of a simulation, and short loops let the CPU work on several rows at once.
#include "distributions/loggumbel.hpp"

namespace floodlab::core {
namespace {

// Both logarithms have ordinary arguments, since a uniform is at least 2^-53 from 0 and from 1.
FLOODLAB_HOT void to_standard_gumbel(std::span<Real> rows) {
  for (int pass = 0; pass < 2; ++pass) {
    for (Real& row : rows) row = -elementary::Logarithm(row).value();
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
  const Mask usual = (abs(rate) > 1e-100) & (abs(rate) < 18.5);  // |y| < 37, so |k y| < 700
  const bool all_usual = all(usual);
  for (Real& y : rows) {
    const elementary::Exponential e(rate * y);
    const Real z = fma(e.power, e.rest, e.power - 1.0) * per_rate;
    y = fma(p[1], all_usual ? z : where(usual, z, bend(y, p[2])), p[0]);
  }
}

FLOODLAB_HOT void LogGumbel::draw(const Parameters& p, std::span<Real> rows,
                                  const RandomRows& /*random*/) {
  to_standard_gumbel(rows);
  for (Real& y : rows) y = p[0] * exp(p[1] * y);
}

}  // namespace floodlab::core
