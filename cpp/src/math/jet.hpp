// A function's value with its gradient and Hessian.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

// A function of one variable at a point.
struct Local {
  Real value;
  Real slope;
  Real curvature;
};

inline Local where(Mask condition, const Local& yes, const Local& no) {
  return {.value = where(condition, yes.value, no.value),
          .slope = where(condition, yes.slope, no.slope),
          .curvature = where(condition, yes.curvature, no.curvature)};
}

template <std::size_t N>
struct Jet {
  static constexpr std::size_t size = 1 + N + N * (N + 1) / 2;
  Vector<size> terms;  // the value, the gradient, then the Hessian's lower triangle by rows

  static Jet constant(Real value) {
    Jet jet{filled<size>(0.0)};
    jet.terms[0] = value;
    return jet;
  }

  // The i-th variable itself.
  static Jet variable(Real value, std::size_t i) {
    Jet jet = constant(value);
    jet.d(i) = 1.0;
    return jet;
  }

  Real& value() { return terms[0]; }
  Real& d(std::size_t i) { return terms[1 + i]; }
  Real& dd(std::size_t i, std::size_t j) { return terms[place(i, j)]; }
  Real value() const { return terms[0]; }
  Real d(std::size_t i) const { return terms[1 + i]; }
  Real dd(std::size_t i, std::size_t j) const { return terms[place(i, j)]; }

  friend Jet operator+(Jet a, const Jet& b) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < size; ++i) a.terms[i] += b.terms[i];
    return a;
  }
  friend Jet operator-(Jet a, const Jet& b) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < size; ++i) a.terms[i] -= b.terms[i];
    return a;
  }
  friend Jet operator*(Real factor, Jet a) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < size; ++i) a.terms[i] *= factor;
    return a;
  }

  // Where dd(i, j) is among the terms.
  static constexpr std::size_t place(std::size_t i, std::size_t j) {
    return 1 + N + (i >= j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i);
  }
};

template <std::size_t N>
Jet<N> where(Mask condition, const Jet<N>& yes, const Jet<N>& no) {
  return {where(condition, yes.terms, no.terms)};
}

// The chain rule: `outer` is a function evaluated at inner.value().
template <std::size_t N>
Jet<N> compose(const Local& outer, const Jet<N>& inner) {
  Jet<N> result;
  result.value() = outer.value;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < N; ++i) {
    result.d(i) = outer.slope * inner.d(i);
    const Real bent = outer.curvature * inner.d(i);
#pragma GCC unroll 8
    for (std::size_t j = 0; j <= i; ++j) {
      result.dd(i, j) = fma(outer.slope, inner.dd(i, j), bent * inner.d(j));
    }
  }
  return result;
}

// ln(1 - exp(-y)); minus infinity, and flat, for y <= 0.
inline Local log_one_minus_exp(Real y) {
  const Real slope = 1.0 / expm1(y);
  const Local inside{.value = -log1p(slope), .slope = slope, .curvature = -slope * (1.0 + slope)};
  return where(y <= 0.0, Local{.value = -infinity, .slope = 0.0, .curvature = 0.0}, inside);
}

}  // namespace floodlab::core
