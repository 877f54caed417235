// exp, expm1, log and log1p, within about an ulp. Their short forms hold for ordinary arguments,
// which is where fits spend their time; xsimd's, out of line, take the rest.
#pragma once

namespace floodlab::core {
namespace elementary {

enum class Function : std::uint8_t { exp, expm1, log, log1p };
// `ordinary` in its lanes, and xsimd's result in the others.
Real completed(Function function, Real x, Real value, Mask ordinary);

inline constexpr double ln2_high = 0x1.62e42fee00000p-1;  // its multiples are exact
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;
inline constexpr std::uint64_t bias = 1023;

inline Bits bits_of(Real x) { return xsimd::bitwise_cast<std::uint64_t>(x); }
inline Real from_bits(Bits bits) { return xsimd::bitwise_cast<double>(bits); }

// exp(x) = power (1 + rest), for |x| < 700.
struct Exponential {
  Real power;
  Real rest;

  // x = r + ln(power). A loop over rows is faster if it finishes this step first.
  struct Reduced {
    Real power;
    Real r;
  };
  static Reduced reduced(Real x) {
    constexpr double shifter = 0x1.8p52 + bias;  // rounds to an integer, left in the low bits
    const Real shifted = fma(x, std::numbers::log2e, shifter);
    const Real n = shifted - shifter;
    return {.power = from_bits(bits_of(shifted) << 52),
            .r = fma(n, -ln2_low, fma(n, -ln2_high, x))};
  }

  explicit Exponential(Real x) : Exponential(reduced(x)) {}
  explicit Exponential(const Reduced& x) : power(x.power) {
    static constexpr auto taylor = tabulate<12>([](int j) {
      long double factorial = 1;
      for (int i = 2; i <= j + 2; ++i) factorial *= i;
      return 1 / factorial;
    });
    rest = fma(x.r * x.r, polynomial(x.r, taylor), x.r);
  }

  Real value() const { return fma(power, rest, power); }
};

// x = 2^exponent (1 + fraction), with 1 + fraction between sqrt(1/2) and sqrt(2).
struct Logarithm {
  Bits biased_exponent;
  Real fraction;

  explicit Logarithm(Real x) {
    constexpr auto root_half = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
    const Bits moved = bits_of(x) + Bits((bias << 52U) - root_half);
    biased_exponent = moved >> 52;
    fraction = from_bits((moved & Bits((std::uint64_t{1} << 52U) - 1)) + Bits(root_half)) - 1.0;
  }

  // ln(1 + f) = 2 atanh(s), with s = f/(2 + f). A loop over rows is faster if it finishes that
  // division first.
  struct Divided {
    Real exponent;
    Real f;
    Real s;

    // (ln(1 + f) - f)/s.
    Real series() const {
      static constexpr auto taylor = tabulate<9>([](int j) { return 2.0L / (2 * j + 3); });
      return xsimd::fms(s * s, polynomial(s * s, taylor), f);
    }
    Real value() const { return fma(exponent, ln2_high, f + fma(s, series(), exponent * ln2_low)); }
  };
  Divided divided() const {
    return {.exponent = from_bits(biased_exponent | bits_of(0x1p52)) - (0x1p52 + bias),
            .f = fraction,
            .s = fraction / (2.0 + fraction)};
  }

  Real value() const { return divided().value(); }
};

inline Real checked(Function function, Real x, Real value, Mask ordinary) {
  if (all(ordinary)) [[likely]] {
    return value;
  }
  return completed(function, x, value, ordinary);
}

}  // namespace elementary

inline Real exp(Real x) {
  return checked(elementary::Function::exp, x, elementary::Exponential(x).value(), abs(x) < 700.0);
}

inline Real expm1(Real x) {
  const elementary::Exponential e(x);
  return checked(elementary::Function::expm1, x, fma(e.power, e.rest, e.power - 1.0),
                 abs(x) < 700.0);
}

inline Real log(Real x) {
  return checked(elementary::Function::log, x, elementary::Logarithm(x).value(),
                 (x > 1e-300) & (x < 1e300));
}

inline Real log1p(Real x) {
  using elementary::bias;
  const Real u = 1.0 + x;
  elementary::Logarithm parts(u);
  // Restores what rounding u lost.
  const Real per_power = elementary::from_bits((Bits(2 * bias) - parts.biased_exponent) << 52);
  parts.fraction = fma(x - (u - 1.0), per_power, parts.fraction);
  return checked(elementary::Function::log1p, x, parts.value(), (u > 0.0) & (u < 1e300));
}

}  // namespace floodlab::core
