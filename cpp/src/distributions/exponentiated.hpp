// Families x = bound + scale exp(centre + spread y), for a standard variate y as described in
// location_scale.hpp. They are the members with k = -spread < 0 of a family in shaped.hpp, measured
// from their lower bound.
#pragma once

#include "distributions/transformed.hpp"

namespace floodlab::core {

struct ExponentialForm {
  Real bound = 0.0;
  Real scale = 1.0;
  Real centre = 0.0;
  Real spread;

  // The (loc, scale, k) of shaped.hpp.
  Vector<3> shaped() const {
    const Real height = scale * exp(centre);
    return {bound + height, height * spread, -spread};
  }
};

// As the spread falls the bound recedes, and flows lose a factor 1/spread of their accuracy. No fit
// with a free bound goes below this.
inline constexpr double least_spread = 1e-7;

template <class Standard, std::size_t N, ExponentialForm (*form_of)(const Vector<N>&)>
struct Exponentiated : Transformed<Exponentiated<Standard, N, form_of>, N> {
  using Parameters = Vector<N>;

  static Standard variate(const Parameters& /*p*/) { return {}; }
  static Real expand(const Parameters& p, Real y) {
    const ExponentialForm form = form_of(p);
    return fma(form.scale, exp(fma(form.spread, y, form.centre)), form.bound);
  }
  static auto reduction(const Parameters& p) {
    return [form = form_of(p)](Real x) {
      const Real logarithm = log((x - form.bound) / form.scale);
      return where(x <= form.bound, -infinity, (logarithm - form.centre) / form.spread);
    };
  }
  static auto log_density(const Parameters& p) {
    const ExponentialForm form = form_of(p);
    return [form, log_scale = log(form.scale * form.spread)](Real x, Real y) {
      // At the bound, a huge finite y finds the limit: zero, a constant or infinity.
      y = clamp(y, -1e300, 1e300);
      Real value = Standard::log_density(y).value - form.spread * y;
      value = where((x == form.bound) & (abs(value) > 1e200), value * infinity, value);
      return where(x < form.bound, -infinity, value - form.centre - log_scale);
    };
  }

  static Range support(const Parameters& p) { return {.low = form_of(p).bound}; }
  static Mask has_mean(const Parameters& /*p*/) { return Mask(true); }
};

}  // namespace floodlab::core
