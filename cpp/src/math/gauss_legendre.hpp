// Gauss-Legendre quadrature rules on (0, 1), computed by the compiler.
#pragma once

#include <array>
#include <cstddef>
#include <utility>

namespace floodlab::core {

struct QuadratureNode {
  double place;
  double weight;
};

// The zeros of the Legendre polynomial, by Newton's method with the earlier zeros divided out.
// From the right of all the remaining zeros it converges to the largest.
template <std::size_t N>
inline constexpr auto legendre_nodes = [] {
  std::array<long double, N> zeros{};
  std::array<QuadratureNode, N> nodes{};
  for (std::size_t i = 0; i < N; ++i) {
    long double x = 1.01L;
    long double slope = 0;
    for (int iteration = 0; iteration < 60; ++iteration) {
      long double value = x;
      long double before = 1;
      for (int n = 2; std::cmp_less_equal(n, N); ++n) {
        before = std::exchange(value, ((2 * n - 1) * x * value - (n - 1) * before) / n);
      }
      slope = N * (x * value - before) / (x * x - 1);
      long double divided_out = 0;
      for (std::size_t j = 0; j < i; ++j) divided_out += 1 / (x - zeros[j]);
      x -= value / (slope - value * divided_out);
    }
    zeros[i] = x;
    nodes[i] = {.place = static_cast<double>((1 - x) / 2),
                .weight = static_cast<double>(1 / ((1 - x * x) * slope * slope))};
  }
  return nodes;
}();

}  // namespace floodlab::core
