// SIMD lanes. One lane is one sample, and no lane's result may depend on another's: branch on
// any() or all() only to skip work whose result where() would discard.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include <xsimd/xsimd.hpp>

// For loops over observations: inline all that they call.
#ifdef __GNUC__
#define FLOODLAB_HOT [[gnu::flatten]]
#define FLOODLAB_COLD [[gnu::noinline]]
#else
#define FLOODLAB_HOT
#define FLOODLAB_COLD
#endif

namespace floodlab::core {

using Real = xsimd::batch<double>;
using Mask = xsimd::batch_bool<double>;
using Bits = xsimd::batch<std::uint64_t>;
template <std::size_t N>
using Vector = std::array<Real, N>;

inline constexpr std::size_t lane_count = Real::size;
using Lanes = std::array<double, lane_count>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double nan = std::numeric_limits<double>::quiet_NaN();
inline constexpr double euler = std::numbers::egamma;
inline constexpr double ln2 = std::numbers::ln2;
inline constexpr double pi = std::numbers::pi;

// Plain functions, so that doubles convert.
inline Real where(Mask condition, Real yes, Real no) { return xsimd::select(condition, yes, no); }
inline Real fma(Real a, Real b, Real c) { return xsimd::fma(a, b, c); }
inline Real min(Real a, Real b) { return xsimd::min(a, b); }
inline Real max(Real a, Real b) { return xsimd::max(a, b); }

inline Real square(Real x) { return x * x; }
inline Mask is_nan(Real x) { return xsimd::isnan(x); }
inline Mask is_finite(Real x) { return abs(x) < infinity; }
inline Real one_if(Mask condition) { return where(condition, 1.0, 0.0); }
// Unlike min and max, passes NaN through.
inline Real clamp(Real x, Real low, Real high) {
  return where(x < low, low, where(x > high, high, x));
}

template <std::size_t N>
Vector<N> where(Mask condition, const Vector<N>& yes, const Vector<N>& no) {
  Vector<N> result;
#pragma GCC unroll 16
  for (std::size_t i = 0; i < N; ++i) result[i] = where(condition, yes[i], no[i]);
  return result;
}

template <std::size_t N>
Vector<N> filled(Real value) {
  Vector<N> result;
#pragma GCC unroll 16
  for (std::size_t i = 0; i < N; ++i) result[i] = value;
  return result;
}

inline Lanes unpack(Real x) {
  Lanes lanes;
  x.store_unaligned(lanes.data());
  return lanes;
}
inline double first_lane(Real x) { return unpack(x)[0]; }
inline Real pack(const Lanes& lanes) { return Real::load_unaligned(lanes.data()); }

template <class Visitor>
void for_each_lane(Mask lanes, Visitor visit) {
  for (auto bits = lanes.mask(); bits != 0; bits &= bits - 1) {
    visit(static_cast<std::size_t>(std::countr_zero(bits)));
  }
}

// 0, 1, 2, ...
inline Real lane_numbers() {
  Lanes lanes;
  for (std::size_t i = 0; i < lane_count; ++i) lanes[i] = static_cast<double>(i);
  return pack(lanes);
}

inline std::size_t lowest_count(Real counts) {
  return static_cast<std::size_t>(xsimd::reduce_min(counts));
}
inline std::size_t highest_count(Real counts) {
  return static_cast<std::size_t>(xsimd::reduce_max(counts));
}

// Rows of lanes as consecutive doubles. Vector types may alias their elements.
inline double* flat(Real* rows) { return reinterpret_cast<double*>(rows); }
inline const double* flat(const Real* rows) { return reinterpret_cast<const double*>(rows); }

constexpr std::size_t round_up(std::size_t n, std::size_t multiple) {
  return (n + multiple - 1) / multiple * multiple;
}

// c[0] + c[1] x + ..., as two interleaved Horner chains to halve the latency.
template <std::size_t N>
Real polynomial(Real x, const std::array<double, N>& c) {
  static_assert(N >= 2);
  const Real x2 = x * x;
  Vector<2> chains;  // of the even and the odd powers
#pragma GCC unroll 32
  for (std::size_t j = 1; j <= N; ++j) {
    const std::size_t i = N - j;
    chains[i % 2] = j <= 2 ? Real(c[i]) : fma(chains[i % 2], x2, c[i]);
  }
  return fma(chains[1], x, chains[0]);
}

// The coefficients term(0), term(1), ... of a power series, computed by the compiler.
template <std::size_t N, class Term>
constexpr std::array<double, N> tabulate(Term term) {
  std::array<double, N> c{};
  for (std::size_t i = 0; i < N; ++i) c[i] = static_cast<double>(term(static_cast<int>(i)));
  return c;
}

}  // namespace floodlab::core

// Last, because it is written with all of the above.
#include "math/elementary.hpp"
