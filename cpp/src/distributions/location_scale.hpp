// Families x = loc + scale y, for a standard variate y.
//
// `Standard` provides cdf, sf, ppf and isf; log_density, log_cdf and log_sf, each with two
// derivatives; and `lowest`, the lower end of its support.
#pragma once

#include "distributions/transformed.hpp"

namespace floodlab::core {

template <class Standard>
struct LocationScale : Transformed<LocationScale<Standard>, 2> {
  using Parameters = Vector<2>;

  static Standard variate(const Parameters& /*p*/) { return {}; }
  static Real expand(const Parameters& p, Real y) { return fma(p[1], y, p[0]); }
  static auto reduction(const Parameters& p) {
    return [p](Real x) { return (x - p[0]) / p[1]; };
  }
  static auto log_density(const Parameters& p) {
    return [log_scale = log(p[1])](Real /*x*/, Real y) {
      return where(abs(y) == infinity, -infinity, Standard::log_density(y).value - log_scale);
    };
  }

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
