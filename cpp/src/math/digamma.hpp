// The logarithm of the gamma function and its derivatives, less their leading terms, so that they
// stay accurate as a gamma distribution tends to the normal. All need a > 0.
#pragma once

#include "math/jet.hpp"

namespace floodlab::core {

// B(2j + 2)/((2j + 1)(2j + 2)), the coefficient of s^(2j + 1) in DLMF 5.11.1.
inline constexpr std::array stirling_series{1.0 / 12,    -1.0 / 360,       1.0 / 1260,
                                            -1.0 / 1680, 1.0 / 1188,       -691.0 / 360360,
                                            1.0 / 156,   -3617.0 / 122400, 43867.0 / 244188};

// ln Gamma(a) - (a - 1/2) ln a + a - ln(2 pi)/2 as a function of s = 1/a, with its derivatives in
// s. It is s/12 near s = 0.
Local stirling_error(Real s);
Real stirling_error_value(Real s);  // without the cost of the derivatives

// a (ln a - digamma(a)) at s = 1/a. It rises from 1/2 at s = 0 to 1.
inline Real digamma_deficit(Real s) { return fma(s, stirling_error(s).slope, 0.5); }

}  // namespace floodlab::core
