#include "kernels/shape_series.hpp"

namespace floodlab::core {

ShapeSeries::ShapeSeries(std::span<const Real> variates)
    : largest_(max(-variates.front(), variates.back())) {
  constexpr std::size_t together = 4;  // powers whose sums fit in the registers
  const auto n = static_cast<double>(variates.size());
  std::vector<Real> powers(variates.begin(), variates.end());
  double factor = 1 / n;
  for (std::size_t first = 0; first < terms; first += together) {
    // Weighted by 1 and v, as in Sample::lmoments. The running sum of the second has the weights
    // v (n + 1 - v)/2, and needs no multiplication.
    Vector<3 * together> sums = filled<3 * together>(0.0);
    Real v = 1 - n;
    for (std::size_t i = 0; i < variates.size(); ++i, v += 2.0) {
      Real power = powers[i];
#pragma GCC unroll 4
      for (std::size_t j = 0; j < together; ++j) {
        sums[3 * j] += power;
        sums[3 * j + 1] = fma(power, v, sums[3 * j + 1]);
        sums[3 * j + 2] += sums[3 * j + 1];
        power *= variates[i];
      }
      powers[i] = power;
    }
#pragma GCC unroll 4
    for (std::size_t j = 0; j < together; ++j) {
      factor /= static_cast<double>(first + j + 1);
      const Real by_squares = (n + 1) * sums[3 * j + 1] - 2.0 * sums[3 * j + 2];
      lmoments_[first + j] = {
          factor * sums[3 * j], factor / (n - 1) * sums[3 * j + 1],
          factor / (2 * (n - 1) * (n - 2)) * (3.0 * by_squares - (n * n - 1) * sums[3 * j])};
    }
  }
}

Ratios ShapeSeries::operator()(Real k) const {
  Vector<3> even = filled<3>(0.0);
  Vector<3> odd = even;
  for (std::size_t j = terms; j > 0; j -= 2) {
#pragma GCC unroll 3
    for (std::size_t r = 0; r < 3; ++r) {
      even[r] = fma(even[r], k * k, lmoments_[j - 2][r]);
      odd[r] = fma(odd[r], k * k, lmoments_[j - 1][r]);
    }
  }
  const auto l = [&](std::size_t r) { return fma(-k, odd[r], even[r]); };
  return {.l1 = l(0), .l2 = l(1), .t3 = l(2) / l(1), .t4 = nan, .t5 = nan};
}

}  // namespace floodlab::core
