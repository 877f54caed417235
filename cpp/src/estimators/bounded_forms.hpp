// The forms in which the Weibull and the gamma are searched for.
#pragma once

#include "distributions/normal.hpp"
#include "distributions/weibull.hpp"
#include "math/differences.hpp"
#include "math/digamma.hpp"
#include "math/gamma_variate.hpp"
#include "math/remainders.hpp"

namespace floodlab::core {

struct GumbelOfMinima : LocationScale<StandardGumbelOfMinima> {
  static constexpr auto parameters = Gumbel::parameters;

  static Summary standard_lmoments(Real k) { return mirrored(Gumbel::standard_lmoments(k)); }
  static Summary mirrored(const Summary& s) {
    return {.centre = -s.centre, .spread = s.spread, .skew = -s.skew};
  }
};

struct GevOfMinima : Shaped<StandardGumbelOfMinima> {
  static constexpr auto parameters = Gev::parameters;

  static Summary standard_lmoments(Real k) {
    return GumbelOfMinima::mirrored(Gev::standard_lmoments(-k));
  }
  static Real shape_from_lskew(Real t3) { return -Gev::shape_from_lskew(-t3); }
  static Mask regular(const Parameters& p) { return p[2] > -0.5; }
  static Range likelihood_shapes(const Sample& sample) {
    return {.low = lowest_likelihood_shape(sample)};
  }
};

// The logarithm of a gamma variate is ln(mean) + k v, where v is the LogGammaVariate of k. So k is
// the scale, but it changes the form too.
struct LogOfGamma : LocationScale<StandardNormal> {
  static constexpr auto parameters = Normal::parameters;
  static constexpr auto standard_lmoments = Normal::standard_lmoments;

  class Derivatives {
   public:
    explicit Derivatives(const Parameters& p) : k_(p[1]) {
      const Real s = square(k_);
      const Local error = stirling_error(s);
      constant_ = {.value = error.value + log_root_two_pi,
                   .slope = 2.0 * s * error.slope,
                   .curvature = 2.0 * s * fma(2.0 * s, error.curvature, error.slope)};
    }

    Jet<2> log_density(Real z) const {
      const Real fall = z * z * exp_remainder(k_ * z);
      const Real rise = fma(k_, fall, z);  // (exp(k z) - 1)/k
      return {{-fall - constant_.value, rise, fma(2.0, fall, -constant_.slope), -fma(k_, rise, 1.0),
               -2.0 * rise, -fma(6.0, fall, constant_.curvature)}};
    }
    Jet<2> log_cdf(Real z) const { return tail(z, false); }
    Jet<2> log_sf(Real z) const { return tail(z, true); }

   private:
    // Only the dependence on k at constant z lacks a closed form.
    Jet<2> tail(Real z, bool upper) const {
      const Real step = 0.004 / max(1.0, k_ * z);
      Vector<5> tails;
      for (std::size_t i = 0; i < 5; ++i) {
        const LogGammaVariate neighbour(k_ * fma(static_cast<double>(i) - 2, step, 1.0));
        tails[i] = upper ? neighbour.log_sf(z) : neighbour.log_cdf(z);
      }
      const Local by_k = central_differences(tails, step);
      const Jet<2> density = log_density(z);
      const Real slope = (upper ? -1.0 : 1.0) * exp(density.value() - tails[2]);
      const Real mixed = slope * (density.d(1) - z * density.d(0) - by_k.slope);
      Jet<2> result =
          compose({.value = tails[2], .slope = slope, .curvature = -slope * (density.d(0) + slope)},
                  Jet<2>{{z, -1.0, -z, 0.0, 1.0, z + z}});
      result.d(1) += by_k.slope;
      result.dd(1, 0) -= mixed;
      result.dd(1, 1) += fma(-2.0 * z, mixed, by_k.curvature);
      return where(z == -infinity, Jet<2>::constant(tails[2]), result);
    }

    Real k_;
    Local constant_;  // the logarithm of the density's divisor; derivatives are in units of k
  };
};

}  // namespace floodlab::core
