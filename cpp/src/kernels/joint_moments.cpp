// Sums of powers of two variables, about their means.
#include "kernels/kernels.hpp"
#include "math/lanes.hpp"

namespace floodlab::core {
namespace {

// Sums term(x, y, present), a Vector, where `present` marks the pairs without NaN.
template <class Term>
FLOODLAB_HOT auto sum_pairs(std::span<const double> x, std::span<const double> y, Term term) {
  auto total = term(Real(0.0), Real(0.0), Mask(false));
  const auto add = [&](Real a, Real b) {
    const auto terms = term(a, b, !(is_nan(a) | is_nan(b)));
#pragma GCC unroll 16
    for (std::size_t i = 0; i < total.size(); ++i) total[i] += terms[i];
  };
  const std::size_t whole = x.size() / lane_count * lane_count;
  for (std::size_t i = 0; i < whole; i += lane_count) {
    add(Real::load_unaligned(&x[i]), Real::load_unaligned(&y[i]));
  }
  Lanes x_rest = unpack(nan);
  Lanes y_rest = x_rest;
  std::ranges::copy(x.subspan(whole), x_rest.begin());
  std::ranges::copy(y.subspan(whole), y_rest.begin());
  add(pack(x_rest), pack(y_rest));
  std::array<double, total.size()> result{};
  std::ranges::transform(total, result.begin(), [](Real sum) { return xsimd::reduce_add(sum); });
  return result;
}

}  // namespace

JointMoments joint_moments(std::span<const double> x, std::span<const double> y) {
  const auto [count, x_sum, y_sum] = sum_pairs(x, y, [](Real a, Real b, Mask present) {
    return Vector<3>{one_if(present), where(present, a, 0.0), where(present, b, 0.0)};
  });
  JointMoments result;
  if (count == 0) return result;
  result.x0 = x_sum / count;
  result.y0 = y_sum / count;
  const auto sums = sum_pairs(x, y, [&](Real a, Real b, Mask present) {
    const Real u = where(present, a - result.x0, 0.0);
    const Real v = where(present, b - result.y0, 0.0);
    const Real uu = u * u;
    const Real uv = u * v;
    const Real vv = v * v;
    return Vector<15>{one_if(present), v,  vv,     vv * v,  vv * vv, u,       uv,     u * vv,
                      uv * vv,         uu, uu * v, uu * vv, uu * u,  uu * uv, uu * uu};
  });
  std::size_t next = 0;
  for (std::size_t a = 0; a <= 4; ++a) {
    for (std::size_t b = 0; a + b <= 4; ++b) result.sums[a][b] = sums[next++];
  }
  return result;
}

}  // namespace floodlab::core
