// Pearson III: a gamma distribution of shape 4/skew^2, moved and scaled to this mean and standard
// deviation, and reflected for negative skew. Its bound is mean - 2 sd/skew; zero skew is normal.
#pragma once

#include "distributions/transformed.hpp"
#include "math/gamma_variate.hpp"
#include "math/newton.hpp"
#include "math/special.hpp"

namespace floodlab::core {

struct Pe3 : Transformed<Pe3, 3> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "mean", .example = 370},
      ParameterInfo{.name = "sd", .positive = true, .example = 130},
      ParameterInfo{.name = "skew", .example = 0.8}};
  static constexpr FamilyInfo info{.name = "pe3", .title = "Pearson III", .parameters = parameters};
  static constexpr bool has_own_ml = true;

  // x = mean + sd (exp(k v) - 1)/k, where v is the LogGammaVariate of k = skew/2.
  static LogGammaVariate variate(const Parameters& p) { return LogGammaVariate(0.5 * p[2]); }
  static Real expand(const Parameters& p, Real v) { return fma(p[1], bend(v, -0.5 * p[2]), p[0]); }
  static auto reduction(const Parameters& p) {
    return [p, ends = support(p)](Real x) {
      const Real v = unbend((x - p[0]) / p[1], -0.5 * p[2]);
      return where(x <= ends.low, -infinity, where(x >= ends.high, infinity, v));
    };
  }
  static auto log_density(const Parameters& p) {
    return [skew = p[2], ends = support(p), of_v = variate(p), log_sd = log(p[1])](Real x, Real v) {
      const Mask at_bound = is_finite(x) & (x >= ends.low) & (x <= ends.high) & (abs(skew) >= 2.0);
      const Real limit = where(at_bound, where(abs(skew) == 2.0, 0.0, infinity), -infinity);
      return where(abs(v) == infinity, limit, of_v.log_density(v) - 0.5 * skew * v) - log_sd;
    };
  }
  static void draw(const Parameters& p, std::span<Real> rows, const RandomRows& random) {
    variate(p).draw(rows, random);
    for (Real& row : rows) row = expand(p, row);
  }

  static Range support(const Parameters& p) {
    const Real bound = fma(p[1], -2.0 / p[2], p[0]);
    return {.low = where(p[2] > 0.0, bound, -infinity), .high = where(p[2] < 0.0, bound, infinity)};
  }
  static Mask has_mean(const Parameters& /*p*/) { return Mask(true); }
  static Vector<4> moments(const Parameters& p) { return {p[0], p[1], p[2], 1.5 * square(p[2])}; }
  static Vector<5> lmoments(const Parameters& p);

  // The means of weight(V) P(F(V + shift)) for the shifted Legendre polynomials P of degree 1 to 4.
  static Vector<4> legendre_means(Real skew, const Curve& weight, Real shift);

  static Summary standard_lmoments(Real skew);
  static Real shape_from_lskew(Real t3);
  static Range lmoment_shapes() { return {}; }

  // The information about the bound is finite only for a gamma shape above 2.
  static Mask regular(const Parameters& p) { return square(p[2]) < 2.0; }
  static Range likelihood_shapes(const Sample& sample);
  static Real margin(const Parameters& p, const Sample& sample);
  static Parameters admit(const Parameters& p, const Free<3>& free, const Sample& sample,
                          Real least_margin);

  class Derivatives {
   public:
    explicit Derivatives(const Parameters& p);
    struct Shifted {
      Real z;
      Real p;  // 1/(1 + k z)
    };
    Shifted first_step(Real z) const { return {.z = z, .p = 1.0 / (1.0 + k_ * z)}; }
    // ln(1 + k z). The first term restores what rounding the sum lost.
    Real second_step(const Shifted& at) const {
      const Real t = k_ * at.z;
      const Real u = 1.0 + t;
      return fma(t - (u - 1.0), at.p, log(u));
    }
    Jet<3> last_step(const Shifted& at, Real logarithm) const;

    Jet<3> log_density(Real z) const {
      return last_step(first_step(z), second_step(first_step(z)));
    }
    Jet<3> log_cdf(Real z) const { return tail(z, false); }
    Jet<3> log_sf(Real z) const { return tail(z, true); }

   private:
    Jet<3> tail(Real z, bool upper) const;

    Real k_;
    Real per_k_;
    Local constant_;  // the logarithm of the density's divisor, as a function of k
    Mask small_;
    bool any_small_;
  };
};

// With t = k z, ln f = -(t - ln(1 + t))/k^2 - ln(1 + t) - constant(k).
inline Jet<3> Pe3::Derivatives::last_step(const Shifted& at, Real logarithm) const {
  const auto& [z, p] = at;
  const Real t = k_ * z;
  const Real q = z * p;
  Local core;  // the first term, as a function of k
  core.value = (t - logarithm) * per_k_ * per_k_;
  core.slope = fma(z, q, -2.0 * core.value) * per_k_;
  core.curvature = fma(-z * q, q, -3.0 * core.slope) * per_k_;
  if (any_small_) [[unlikely]] {
    static constexpr auto value = tabulate<14>([](int j) { return 1.0 / (j + 2); });
    static constexpr auto first = tabulate<14>([](int j) { return -(j + 1.0) / (j + 3); });
    static constexpr auto second =
        tabulate<14>([](int j) { return (j + 1.0) * (j + 2) / (j + 4); });
    const Real z2 = z * z;
    const Local series{.value = z2 * polynomial(-t, value),
                       .slope = z2 * z * polynomial(-t, first),
                       .curvature = z2 * z2 * polynomial(-t, second)};
    core = where(small_ & (abs(t) < 0.06), series, core);
  }
  const Real fall = fma(k_, p, q);             // -d/dz
  const Real zz = fma(k_, k_, -1.0) * p * p;   // d2/dz2
  const Real mixed = 0.5 * (p - q) * (p + q);  // -d2/(dz dskew)
  return {{-core.value - logarithm - constant_.value, fall, z * fall,
           -0.5 * (core.slope + q + constant_.slope), zz, fma(z, zz, -fall),
           z * fma(z, zz, -2.0 * fall), mixed, z * mixed,
           0.25 * (q * q - core.curvature - constant_.curvature)}};
}

}  // namespace floodlab::core
