// The variate is a double Chebyshev series in k and the normal deviate. Beyond their ranges here it
// is solved for.
#include "math/gamma_table.hpp"

#include "math/gamma_variate.hpp"
#include "math/normal.hpp"

namespace floodlab::core {
namespace {

constexpr double largest_k = 1.5;
constexpr double largest_deviate = 4.5;
constexpr std::size_t k_terms = 36;
constexpr std::size_t deviate_terms = 56;
static_assert(deviate_terms % 8 == 0);

using Table = std::array<std::array<double, deviate_terms>, k_terms>;

Real solved(Real k, Real deviate) {
  const Real sign = where(deviate > 0.0, -1.0, 1.0);
  return sign * LogGammaVariate(sign * k).ppf(normal_cdf(sign * deviate));
}

// Chebyshev's polynomial of this degree at the i-th of his n points.
double at_point(std::size_t degree, std::size_t i, std::size_t n) {
  const auto angle = static_cast<double>(degree * (2 * i + 1) % (4 * n));
  return std::cos(pi * angle / static_cast<double>(2 * n));
}

// Turns the values at those points into coefficients.
template <std::size_t N, class Entry>
void interpolate(std::size_t lines, const Entry& entry) {
  std::vector<double> weights(N * N);
  for (std::size_t i = 0; i < N * N; ++i)
    weights[i] = at_point(i / N, i % N, N) * (i < N ? 1 : 2) / N;
  for (std::size_t line = 0; line < lines; ++line) {
    std::array<double, N> sums{};
    for (std::size_t i = 0; i < N * N; ++i) sums[i / N] += weights[i] * entry(line, i % N);
    for (std::size_t i = 0; i < N; ++i) entry(line, i) = sums[i];
  }
}

FLOODLAB_COLD Table tabulated() {
  Table table{};
  for (std::size_t j = 0; j < k_terms; ++j) {
    const double k = 0.5 * largest_k * (1 + at_point(1, j, k_terms));
    for (std::size_t i = 0; i < deviate_terms; ++i) {
      table[j][i] = largest_deviate * at_point(1, i, deviate_terms);
    }
    for (std::size_t i = 0; i < deviate_terms; i += lane_count) {
      solved(k, Real::load_unaligned(&table[j][i])).store_unaligned(&table[j][i]);
    }
  }
  interpolate<deviate_terms>(k_terms,
                             [&](std::size_t j, std::size_t i) -> double& { return table[j][i]; });
  interpolate<k_terms>(deviate_terms,
                       [&](std::size_t i, std::size_t j) -> double& { return table[j][i]; });
  return table;
}

// The coefficients of the series in the deviate, for k between 0 and the largest.
Vector<deviate_terms> series_at(Real k) {
  static const Table table = tabulated();
  Vector<k_terms> basis{1.0, fma(k, 2 / largest_k, -1.0)};
  for (std::size_t j = 2; j < k_terms; ++j)
    basis[j] = fma(2.0 * basis[1], basis[j - 1], -basis[j - 2]);
  Vector<deviate_terms> series;
  for (std::size_t first = 0; first < deviate_terms; first += 8) {
    Vector<8> sums = filled<8>(0.0);
    for (std::size_t j = 0; j < k_terms; ++j) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 8; ++i) sums[i] = fma(basis[j], table[j][first + i], sums[i]);
    }
    std::ranges::copy(sums, &series[first]);
  }
  return series;
}

}  // namespace

void log_gamma_from_normal(Real k, std::span<Real> rows) {
  const Real sign = where(k < 0.0, -1.0, 1.0);
  const Vector<deviate_terms> series = series_at(abs(k));
  constexpr std::size_t together = 4;  // Clenshaw's recurrence waits on itself
  for (std::size_t first = 0; first < rows.size(); first += together) {
    Vector<together> twice;
    Vector<together> last = filled<together>(0.0);
    Vector<together> before = filled<together>(0.0);
#pragma GCC unroll 4
    for (std::size_t r = 0; r < together; ++r) {
      twice[r] = rows[std::min(first + r, rows.size() - 1)] * sign * (2 / largest_deviate);
    }
    for (std::size_t i = deviate_terms; i > 0; i -= 2) {
#pragma GCC unroll 4
      for (std::size_t r = 0; r < together; ++r) {
        before[r] = fma(twice[r], last[r], series[i - 1] - before[r]);
        last[r] = fma(twice[r], before[r], series[i - 2] - last[r]);
      }
    }
    Vector<together> sums;
#pragma GCC unroll 4
    for (std::size_t r = 0; r < together; ++r)
      sums[r] = sign * fma(-0.5 * twice[r], before[r], last[r]);
    for (std::size_t r = 0; r < std::min(together, rows.size() - first); ++r) {
      Real& row = rows[first + r];
      const Mask beyond = (abs(k) > largest_k) | (abs(row) > largest_deviate);
      row = any(beyond) ? where(beyond, solved(k, row), sums[r]) : sums[r];
    }
  }
}

}  // namespace floodlab::core
