// Families x = loc + scale y, for a standard variate y.
//
// `Standard` provides cdf, sf, ppf and isf; log_density, log_cdf and log_sf, each with two
// derivatives; and `lowest`, the lower end of its support.
#pragma once

#include "distributions/family.hpp"

namespace floodlab::core {

template <class Standard>
struct LocationScale {
  using Parameters = Vector<2>;

  static Real reduce(const Parameters& p, Real x) { return (x - p[0]) / p[1]; }

  static Real logpdf(const Parameters& p, Real x) {
    const Real y = reduce(p, x);
    return where(abs(y) == infinity, -infinity, Standard::log_density(y).value - log(p[1]));
  }
  static Real cdf(const Parameters& p, Real x) { return Standard::cdf(reduce(p, x)); }
  static Real sf(const Parameters& p, Real x) { return Standard::sf(reduce(p, x)); }
  static Real ppf(const Parameters& p, Real f) { return fma(p[1], Standard::ppf(f), p[0]); }
  static Real isf(const Parameters& p, Real q) { return fma(p[1], Standard::isf(q), p[0]); }
  static Range support(const Parameters& p) { return {.low = fma(p[1], Standard::lowest, p[0])}; }
  static Mask has_mean(const Parameters& /*p*/) { return Mask(true); }

  class Derivatives {
   public:
    explicit Derivatives(const Parameters& /*p*/) {}
    static Jet<2> log_density(Real z) { return compose(Standard::log_density(z), reduced(z)); }
    static Jet<2> log_cdf(Real z) { return compose(Standard::log_cdf(z), reduced(z)); }
    static Jet<2> log_sf(Real z) { return compose(Standard::log_sf(z), reduced(z)); }

   private:
    static Jet<2> reduced(Real z) { return {{z, -1.0, -z, 0.0, 1.0, z + z}}; }
  };
};

}  // namespace floodlab::core
