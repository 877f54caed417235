// The incomplete gamma function, its inverse and gamma variates, in a form that passes smoothly
// through the normal distribution.
#pragma once

#include "math/random.hpp"

namespace floodlab::core {

// V = ln(G/a)/k, where G has the gamma distribution of shape a = 1/k^2 (Prentice, 1974). Its
// density is log-concave, k = 0 is the standard normal, and -k is the mirror image of k. So for
// k > 0 the regularised P(a, x) is cdf(ln(x/a)/k), and its inverse is a exp(k ppf(P)).
// Both tails keep their relative accuracy. Every function takes infinite arguments.
class LogGammaVariate {
 public:
  explicit LogGammaVariate(Real k);

  Real k() const { return mirror(k_); }
  Real log_density(Real v) const;
  // Faster than adding up log_density, for finite values, and good to about 1e-16/k of each.
  Real sum_log_density(std::span<const Real> rows) const;
  Real cdf(Real v) const { return probability(v, Mask(false)); }
  Real sf(Real v) const { return probability(v, Mask(true)); }
  Vector<2> cdf_and_density(Real v) const;
  Real log_cdf(Real v) const { return log_probability(v, Mask(false)); }
  Real log_sf(Real v) const { return log_probability(v, Mask(true)); }
  Real ppf(Real f) const { return quantile(f, Mask(false)); }
  Real isf(Real q) const { return quantile(q, Mask(true)); }

  // Turns rows of uniforms into variates.
  void draw(std::span<Real> rows, const RandomRows& random) const;

 private:
  // One tail of |k|'s variate, never close to 1, as a multiple of the density.
  struct Tail {
    Real log_density;
    Real ratio;
    Mask upper;
  };

  Real mirror(Real v) const { return where(mirrored_, -v, v); }
  Tail tail(Real v) const;
  Real probability(Real v, Mask upper) const;
  Real log_probability(Real v, Mask upper) const;
  Real quantile(Real probability, Mask upper) const;
  Real first_guess(Real probability, Mask upper) const;

  Real k_;  // positive
  Real s_;  // k^2 = 1/a
  Real stirling_error_;
  Mask mirrored_;
};

}  // namespace floodlab::core
