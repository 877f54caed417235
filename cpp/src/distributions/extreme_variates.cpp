// Random Gumbel, GEV and log-Gumbel values. Each is its family's ppf, taken one function at a time:
// drawing is most of a simulation, and short loops let the CPU work on several rows at once.
#include "distributions/loggumbel.hpp"

namespace floodlab::core {

namespace {

// Replaces each row by second(first(row)), in a loop for each.
template <class First, class Second>
void in_two_steps(std::span<Real> rows, const First& first, const Second& second) {
  std::array<decltype(first(Real())), 64> halfway;
  for (std::size_t begin = 0; begin < rows.size(); begin += halfway.size()) {
    const auto run = rows.subspan(begin, std::min(halfway.size(), rows.size() - begin));
    for (std::size_t i = 0; i < run.size(); ++i) halfway[i] = first(run[i]);
    for (std::size_t i = 0; i < run.size(); ++i) run[i] = second(halfway[i]);
  }
}

}  // namespace

// Both logarithms have ordinary arguments, since a uniform is at least 2^-53 from 0 and from 1.
FLOODLAB_HOT void StandardGumbel::ppf_of_rows(std::span<Real> rows) {
  for (int pass = 0; pass < 2; ++pass) {
    in_two_steps(
        rows, [](Real row) { return elementary::Logarithm(row).divided(); },
        [](const auto& logarithm) { return -logarithm.value(); });
  }
}

void Gumbel::draw(const Parameters& p, std::span<Real> rows, const RandomRows& /*random*/) {
  StandardGumbel::ppf_of_rows(rows);
  for (Real& y : rows) y = fma(p[1], y, p[0]);
}

FLOODLAB_HOT void Gev::draw(const Parameters& p, std::span<Real> rows,
                            const RandomRows& /*random*/) {
  StandardGumbel::ppf_of_rows(rows);
  const Real rate = -p[2];
  const Real per_rate = 1.0 / rate;
  const Mask usual = (abs(rate) > 1e-100) & (abs(rate) < 18.5);  // |y| < 37, so |k y| < 700
  const auto reduced = [&](Real y) { return elementary::Exponential::reduced(rate * y); };
  const auto standard = [&](const elementary::Exponential::Reduced& x) {
    const elementary::Exponential e(x);
    return fma(e.power, e.rest, e.power - 1.0) * per_rate;
  };
  if (all(usual)) {
    in_two_steps(rows, reduced, [&](const auto& x) { return fma(p[1], standard(x), p[0]); });
    return;
  }
  for (Real& y : rows) y = fma(p[1], where(usual, standard(reduced(y)), bend(y, p[2])), p[0]);
}

FLOODLAB_HOT void LogGumbel::draw(const Parameters& p, std::span<Real> rows,
                                  const RandomRows& /*random*/) {
  StandardGumbel::ppf_of_rows(rows);
  for (Real& y : rows) y = p[0] * exp(p[1] * y);
}

}  // namespace floodlab::core
