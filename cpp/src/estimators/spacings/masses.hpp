// The probabilities between neighbouring flows, with their derivatives.
#pragma once

#include "math/jet.hpp"

namespace floodlab::core {

inline constexpr std::size_t masses_at_once = 64;

// A mass that is a smaller share than this of the nearer tail has lost digits as a difference, and
// is its width times the density at its middle to about 1e-12.
inline constexpr double narrow_share = 1e-6;

// Writes P(flows[i] < X < flows[i + 1]) for ascending flows inside the support, with derivatives as
// `term` has them. A mass that it cannot give to about eight digits gets the value zero.
template <std::size_t N>
using Masses = void (*)(const Vector<N>& p, std::span<const Real> flows, std::span<Jet<N>> masses);

enum class StandardVariate : std::uint8_t {
  gumbel,
  gumbel_of_minima,
  exponential,
  logistic,
  normal
};

// For this standard variate's family of location_scale.hpp (N = 2) or shaped.hpp (N = 3).
template <std::size_t N>
void standard_masses(StandardVariate standard, const Vector<N>& p, std::span<const Real> flows,
                     std::span<Jet<N>> masses);

void pearson_masses(const Vector<3>& p, std::span<const Real> flows, std::span<Jet<3>> masses);
// For LogOfGamma, whose flows are logarithms.
void log_gamma_masses(const Vector<2>& p, std::span<const Real> flows, std::span<Jet<2>> masses);

// A Model's log_cdf, or if `upper` its log_sf, to about eight digits and at half the cost.
Jet<3> pearson_tail(const Vector<3>& p, Real z, bool upper);
Jet<2> log_gamma_tail(const Vector<2>& p, Real v, bool upper);

}  // namespace floodlab::core
