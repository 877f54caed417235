// Families x = bound + scale exp(centre + spread y), for a standard variate y as described in
// location_scale.hpp. They are the members with k = -spread < 0 of a family in shaped.hpp, measured
// from their lower bound.
#pragma once

#include "distributions/family.hpp"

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
struct Exponentiated {
  using Parameters = Vector<N>;

  static Real reduce(const Parameters& p, Real x) {
    const ExponentialForm form = form_of(p);
    const Real logarithm = log((x - form.bound) / form.scale);
    return where(x <= form.bound, -infinity, (logarithm - form.centre) / form.spread);
  }
  static Real expand(const Parameters& p, Real y) {
    const ExponentialForm form = form_of(p);
    return fma(form.scale, exp(fma(form.spread, y, form.centre)), form.bound);
  }

  static Real logpdf(const Parameters& p, Real x) {
    const ExponentialForm form = form_of(p);
    // At the bound, a huge finite y finds the limit: zero, a constant or infinity.
    const Real y = clamp(reduce(p, x), -1e300, 1e300);
    Real value = Standard::log_density(y).value - form.spread * y;
    value = where((x == form.bound) & (abs(value) > 1e200), value * infinity, value);
    return where(x < form.bound, -infinity, value - form.centre - log(form.scale * form.spread));
  }
  static Real cdf(const Parameters& p, Real x) { return Standard::cdf(reduce(p, x)); }
  static Real sf(const Parameters& p, Real x) { return Standard::sf(reduce(p, x)); }
  static Real standard_ppf(Real f) { return Standard::ppf(f); }
  static Real ppf(const Parameters& p, Real f) { return expand(p, Standard::ppf(f)); }
  static Real isf(const Parameters& p, Real q) { return expand(p, Standard::isf(q)); }

  static Range support(const Parameters& p) { return {.low = form_of(p).bound}; }
  static Mask has_mean(const Parameters& /*p*/) { return Mask(true); }
};

}  // namespace floodlab::core
