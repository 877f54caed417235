// Lanes of floats, twice as many as of doubles. They may find a start or screen a search; doubles
// decide convergence, status and every reported number.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

using Single = xsimd::batch<float>;
using SingleMask = xsimd::batch_bool<float>;
static_assert(Single::size == 2 * lane_count);

// A namespace of their own keeps calls such as exp(1.0) unambiguous.
namespace single {

// Two rows of doubles side by side, as the lower and upper halves of one row of floats.
inline Single narrow(Real lower, Real upper) {
#if XSIMD_WITH_AVX512F
  return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(lower)), _mm512_cvtpd_ps(upper),
                            1);
#elif XSIMD_WITH_AVX
  return _mm256_set_m128(_mm256_cvtpd_ps(upper), _mm256_cvtpd_ps(lower));
#else
  const std::array halves{unpack(lower), unpack(upper)};
  std::array<float, Single::size> lanes{};
  for (std::size_t i = 0; i < lanes.size(); ++i) {
    lanes[i] = static_cast<float>(halves[i / lane_count][i % lane_count]);
  }
  return Single::load_unaligned(lanes.data());
#endif
}

inline Single narrow(Real both) { return narrow(both, both); }

// The lower and upper halves.
inline Vector<2> widen(Single x) {
#if XSIMD_WITH_AVX512F
  return {_mm512_cvtps_pd(_mm512_castps512_ps256(x)),
          _mm512_cvtps_pd(_mm512_extractf32x8_ps(x, 1))};
#elif XSIMD_WITH_AVX
  return {_mm256_cvtps_pd(_mm256_castps256_ps128(x)), _mm256_cvtps_pd(_mm256_extractf128_ps(x, 1))};
#else
  std::array<float, Single::size> lanes{};
  x.store_unaligned(lanes.data());
  std::array<Lanes, 2> halves{};
  for (std::size_t i = 0; i < lanes.size(); ++i) halves[i / lane_count][i % lane_count] = lanes[i];
  return {pack(halves[0]), pack(halves[1])};
#endif
}

// The total of a sum whose terms took the halves in turn. Which half came first does not matter.
inline Real total(Single halves) {
  const auto [lower, upper] = widen(halves);
  return lower + upper;
}

inline Single fma(Single a, Single b, Single c) { return xsimd::fma(a, b, c); }

// Within 2e-7 of itself. The argument is cut to [-80, 80], and NaN is not passed on.
inline Single exp(Single x) {
  constexpr float shifter = 0x1.8p23F + 127;  // rounds to an integer, left in the low bits
  x = xsimd::min(xsimd::max(x, Single(-80.0F)), Single(80.0F));
  const Single shifted = fma(x, std::numbers::log2e_v<float>, shifter);
  const Single n = shifted - shifter;
  const Single r = fma(n, 2.12194440e-4F, fma(n, -0.693359375F, x));
  const Single power = xsimd::bitwise_cast<float>(xsimd::bitwise_cast<std::int32_t>(shifted) << 23);
  // Interpolates (exp(r) - 1 - r)/r^2 at Chebyshev's points.
  const Single r2 = r * r;
  const Single rest = fma(fma(r2, 0.0013926182F, fma(r, 0.0083631776F, 0.0416665546F)), r2,
                          fma(r, 0.16666577F, 0.5F));
  return fma(power, fma(r2, rest, r), power);
}

// ln x = exponent ln 2 + 2 s + rest, where s = f/(2 + f) and x = 2^exponent (1 + f). For x between
// 1e-37 and 1e37; nothing is checked.
struct Logarithm {
  Single exponent;
  Single s;

  // Of x = whole + part. No digit of the part is lost while x is near a whole of 1.
  static Logarithm of(Single whole, Single part) {
    using Words = xsimd::batch<std::int32_t>;
    constexpr auto root_half = std::bit_cast<std::int32_t>(std::numbers::sqrt2_v<float> / 2);
    const Words n = (xsimd::bitwise_cast<std::int32_t>(whole + part) - root_half) >> 23;
    const Single per_power = xsimd::bitwise_cast<float>((Words(127) - n) << 23);
    const Single f = fma(part, per_power, fma(whole, per_power, -1.0F));
    return {.exponent = xsimd::batch_cast<float>(n), .s = f / (f + 2.0F)};
  }

  // Interpolates (2 atanh(s) - 2 s)/s^3 at Chebyshev's points.
  Single rest() const {
    const Single z = s * s;
    return s * z * fma(fma(z, 0.29580046F, 0.39988778F), z, 0.66666685F);
  }

  Single value() const { return fma(exponent, std::numbers::ln2_v<float>, fma(s, 2.0F, rest())); }
};

// Within 3e-7 of themselves.
inline Single log(Single x) { return Logarithm::of(0.0F, x).value(); }
inline Single log1p(Single x) { return Logarithm::of(1.0F, x).value(); }

// The first two derivatives of a function of one variable.
struct Slopes {
  Single slope;
  Single curvature;
};

}  // namespace single
}  // namespace floodlab::core
