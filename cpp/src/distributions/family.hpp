// What a family must provide, and what it may provide to gain the generic methods.
#pragma once

#include <concepts>

#include "contract/registry.hpp"
#include "math/jet.hpp"
#include "math/random.hpp"
#include "math/roots.hpp"
#include "samples/sample.hpp"

namespace floodlab::core {

template <class F>
inline constexpr std::size_t parameter_count = F::parameters.size();

template <class F>
using ParametersOf = Vector<parameter_count<F>>;

// Any family's parameters; the places that it does not use hold anything.
using AnyParameters = Vector<max_parameters>;

template <std::size_t N>
Vector<N> leading(const AnyParameters& p) {
  Vector<N> result;
  std::copy_n(p.begin(), N, result.begin());
  return result;
}

// Parameters may differ between lanes. Functions of x must take any x, infinities included.
// transformed.hpp supplies the five functions for most families.
template <class F>
concept Family = requires(const ParametersOf<F>& p, Real x) {
  { F::info } -> std::convertible_to<FamilyInfo>;
  { F::logpdf(p, x) } -> std::same_as<Real>;
  { F::cdf(p, x) } -> std::same_as<Real>;
  { F::sf(p, x) } -> std::same_as<Real>;
  { F::ppf(p, x) } -> std::same_as<Real>;
  { F::isf(p, x) } -> std::same_as<Real>;
  { F::support(p) } -> std::same_as<Range>;
  { F::has_mean(p) } -> std::same_as<Mask>;
  { F::moments(p) } -> std::same_as<Vector<4>>;   // mean, sd, skewness, excess kurtosis
  { F::lmoments(p) } -> std::same_as<Vector<5>>;  // not ratios
};

// Says which parameters are allowed, where finite and positive are not enough.
template <class F>
concept HasConstraints = requires(const ParametersOf<F>& p) {
  { F::valid(p) } -> std::same_as<Mask>;
};

// Turns rows of uniforms into variates faster than ppf would.
template <class F>
concept HasSampler = requires(const ParametersOf<F>& p, std::span<Real> rows, RandomRows random) {
  F::draw(p, rows, random);
};

// The capabilities below are for parameters (location, scale) or (location, scale, shape).
// "Standard" means location 0 and scale 1.
template <class F>
concept HasShape = parameter_count<F> == 3;

template <class F>
concept LocationIsLowerBound = F::location_is_lower_bound;

// Gains `lmom`. With a shape it also needs shape_from_lskew and lmoment_shapes.
template <class F>
concept MatchesLMoments = requires(Real shape) {
  { F::standard_lmoments(shape) } -> std::same_as<Summary>;
};

// L-moments as fits use them: the first two, and the higher ones over l2.
struct Ratios {
  Real l1, l2, t3, t4, t5;
};

// Gains `lmom` by its own equations, whatever its parameters. It reads at most as many L-moments as
// it has parameters, and gives NaN where no member has them.
template <class F>
concept InvertsLMoments = requires(const Ratios& l, const Parameters& fixed) {
  { F::from_lmoments(l, fixed) } -> std::same_as<ParametersOf<F>>;
  { F::lmoment_fixable } -> std::convertible_to<ParameterSet>;
};

// Gains `mom`. With a shape it also needs moment_shapes.
template <class F>
concept MatchesMoments = requires(Real shape) {
  { F::standard_moments(shape) } -> std::same_as<Summary>;
};

// Gains `ml`. Derivatives are with respect to location and scale, both in units of the scale, and
// the shape; the density leaves out its factor 1/scale. With a shape it also needs
// likelihood_shapes, regular and admit.
template <class F>
concept HasLikelihood = requires(const typename F::Derivatives& d, Real z) {
  { d.log_density(z) } -> std::same_as<Jet<parameter_count<F>>>;
  { d.log_cdf(z) } -> std::same_as<Jet<parameter_count<F>>>;
  { d.log_sf(z) } -> std::same_as<Jet<parameter_count<F>>>;
};

// Gains speed: log_density is split into the steps of Sample::sum_in_steps.
template <class F>
concept HasSteppedLikelihood = requires(const typename F::Derivatives& d, Real z) {
  {
    d.last_step(d.first_step(z), d.second_step(d.first_step(z)))
  } -> std::same_as<Jet<parameter_count<F>>>;
};

// ln x has the family F::Logs, each of whose parameters is a function of the same one of F's.
// Gains `ml` if F::Logs has it.
template <class F>
concept LogOfFamily = requires(std::size_t i, Real value) {
  typename F::Logs;
  { F::to_logs(i, value) } -> std::same_as<Real>;
  { F::from_logs(i, value) } -> std::same_as<Local>;
};

// The function y -> f(-y), from f at -y.
inline Local mirrored(const Local& f) {
  return {.value = f.value, .slope = -f.slope, .curvature = f.curvature};
}

// L-moments 2 to 5 from the mean largest values of 1 to 5 draws, less any common constant.
inline Vector<5> lmoments_from_maxima(Real mean, const Vector<5>& m) {
  return {mean, m[1] - m[0], 2.0 * m[2] - 3.0 * m[1] + m[0],
          5.0 * m[3] - 10.0 * m[2] + 6.0 * m[1] - m[0],
          14.0 * m[4] - 35.0 * m[3] + 30.0 * m[2] - 10.0 * m[1] + m[0]};
}

// For an upper tail like x^(-1/heaviness) the moments of order r exist if r heaviness < 1. A ratio
// is infinite where only its numerator is, and otherwise undefined.
inline Vector<4> existing_moments(const Vector<4>& m, Real heaviness) {
  const Mask has_variance = 2.0 * heaviness < 1.0;
  const Real beyond = where(has_variance, infinity, nan);
  return {where(heaviness < 1.0, m[0], infinity), where(has_variance, m[1], infinity),
          where(3.0 * heaviness < 1.0, m[2], beyond), where(4.0 * heaviness < 1.0, m[3], beyond)};
}

}  // namespace floodlab::core
