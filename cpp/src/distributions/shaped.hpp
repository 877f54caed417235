// Hosking's families x = loc + scale (1 - exp(-k y))/k, for a standard variate y as described in
// location_scale.hpp. k > 0 bounds x above, and k < 0 makes the upper tail heavy.
#pragma once

#include "distributions/transformed.hpp"
#include "math/newton.hpp"
#include "math/special.hpp"

namespace floodlab::core {

// y = -ln(1 - k z)/k with its derivatives (Phien and Fang, 1989). Their printed second derivative
// in k has the wrong sign on z^2/u^2.
class ReducedVariate {
 public:
  explicit ReducedVariate(Real k)
      : k_(k), per_k_(1.0 / k), small_(abs(k) < 1e-3), any_small_(any(small_)) {}

  Real k() const { return k_; }
  Mask inside(Real z) const { return k_ * z < 1.0; }

  struct Value {
    Real z;
    Real p;  // 1/(1 - k z)
    Real y;
  };

  Value value(Real z) const {
    static constexpr auto series = tabulate<12>([](int j) { return 1.0 / (j + 1); });
    const Real t = k_ * z;
    const Real u = 1.0 - t;
    const Real p = 1.0 / u;
    // The second term restores what rounding u lost, as log1p would, without its division.
    Real y = fma((1.0 - u) - t, p, log(u)) * -per_k_;
    if (any_small_) [[unlikely]] {
      y = where(near_zero(t), z * polynomial(t, series), y);
    }
    return {.z = z, .p = p, .y = y};
  }

  // y and its derivatives in k.
  Local by_shape(const Value& value) const {
    static constexpr auto first = tabulate<12>([](int j) { return (j + 1.0) / (j + 2); });
    static constexpr auto second =
        tabulate<12>([](int j) { return (j + 1.0) * (j + 2) / (j + 3); });
    const auto& [z, p, y] = value;
    const Real q = z * p;
    Real y_k = (q - y) * per_k_;
    Real y_kk = fma(q, q, -2.0 * y_k) * per_k_;
    if (any_small_) [[unlikely]] {
      const Real t = k_ * z;
      y_k = where(near_zero(t), z * z * polynomial(t, first), y_k);
      y_kk = where(near_zero(t), z * z * z * polynomial(t, second), y_kk);
    }
    return {.value = y, .slope = y_k, .curvature = y_kk};
  }

  Jet<3> operator()(Real z) const {
    const Value at = value(z);
    const auto [y, y_k, y_kk] = by_shape(at);
    const Real p = at.p;
    const Real q = z * p;
    const Real pp = p * p;
    return {{y, -p, -q, y_k, k_ * pp, pp, fma(q, p, q), -p * q, -q * q, y_kk}};
  }

 private:
  // Where series take over: the closed forms lose a factor 1/k of accuracy with each derivative.
  Mask near_zero(Real t) const { return small_ & (abs(t) < 0.04); }

  Real k_;
  Real per_k_;
  Mask small_;
  bool any_small_;
};

// Makes 1 - k (x - loc)/scale at least `margin` at the observation nearest the bound, changing the
// first free one of k, scale and loc.
inline Vector<3> admit_extreme(Vector<3> p, const Free<3>& free, Real extreme, Real margin) {
  auto& [loc, scale, k] = p;
  const Real distance = extreme - loc;
  const Real allowed = 1.0 - margin;
  const Mask outside = k * distance > allowed * scale;
  loc = where(outside & free[0] & !free[1] & !free[2], extreme - allowed * scale / k, loc);
  scale = where(outside & free[1] & !free[2], k * distance / allowed, scale);
  k = where(outside & free[2], allowed * scale / distance, k);
  return p;
}

// With k > 0 the density near the upper bound goes as u^(1/k - 1), and the survival function as
// u^(1/k). Unless some censored value lies higher, the likelihood therefore grows without limit as
// the bound meets the largest exact value once k > 1 + (the number censored from that value up).
inline Real steepest_likelihood_shape(Mask touches, Real censored) {
  constexpr double highest_searched = 10;
  return where(touches, min(1.0 + censored, highest_searched), highest_searched);
}
inline Real highest_likelihood_shape(const Sample& sample) {
  return steepest_likelihood_shape(sample.highest_floor() <= sample.largest(), sample.above());
}
// The same at the lower bound, where y has an exponential lower tail.
inline Real lowest_likelihood_shape(const Sample& sample) {
  return -steepest_likelihood_shape(sample.lowest_ceiling() >= sample.smallest(), sample.below());
}

template <class Standard>
struct Shaped : Transformed<Shaped<Standard>, 3> {
  using Parameters = Vector<3>;
  // If its density is log-concave, giving it rough_slopes speeds up `ml`.
  using ShapedStandard = Standard;

  static Standard variate(const Parameters& /*p*/) { return {}; }
  static Real expand(const Parameters& p, Real y) { return fma(p[1], bend(y, p[2]), p[0]); }
  static auto reduction(const Parameters& p) {
    return [p](Real x) { return unbend((x - p[0]) / p[1], p[2]); };
  }
  static auto log_density(const Parameters& p) {
    return [p, log_scale = log(p[1])](Real x, Real y) {
      // At a bound, a huge finite y finds the limit: zero, a constant or infinity.
      const Real finite_y = clamp(y, -1e300, 1e300);
      Real value = p[2] * finite_y + Standard::log_density(finite_y).value;
      value = where((abs(y) == infinity) & (abs(value) > 1e200), value * infinity, value);
      const Mask beyond = (p[2] * ((x - p[0]) / p[1]) > 1.0) | (abs(x) == infinity);
      return where(beyond, -infinity, value - log_scale);
    };
  }

  static Range support(const Parameters& p) {
    const Real bound = fma(p[1], 1.0 / p[2], p[0]);
    return {.low = Standard::lowest == 0 ? p[0] : where(p[2] < 0.0, bound, -infinity),
            .high = where(p[2] > 0.0, bound, infinity)};
  }

  // The rest assumes that y has an exponential upper tail.
  static Mask has_mean(const Parameters& p) { return p[2] > -1.0; }
  static Range lmoment_shapes() { return {.low = -1.0}; }
  static Range moment_shapes(double order) { return {.low = -1.0 / order}; }

  // Smith (1985): the usual asymptotics need k < 1/2.
  static Mask regular(const Parameters& p) { return p[2] < 0.5; }

  // Below k = 1 - n the likelihood is unbounded too, as the scale shrinks onto the smallest value.
  static Range likelihood_shapes(const Sample& sample) {
    constexpr double lowest_searched = -6;
    return {.low = max(1.0 - sample.size(), lowest_searched),
            .high = highest_likelihood_shape(sample)};
  }

  // The observation that the bound 1/k must clear, and 1 - k z there.
  static Real extreme(const Parameters& p, const Sample& sample) {
    return where(p[2] > 0.0, sample.highest_floor(),
                 Standard::lowest == 0 ? p[0] : sample.lowest_ceiling());
  }
  static Real margin(const Parameters& p, const Sample& sample) {
    return 1.0 - p[2] * (extreme(p, sample) - p[0]) / p[1];
  }
  static Parameters admit(const Parameters& p, const Free<3>& free, const Sample& sample,
                          Real least_margin) {
    return admit_extreme(p, free, extreme(p, sample), least_margin);
  }

  class Derivatives {
   public:
    explicit Derivatives(const Parameters& p) : reduced_(p[2]) {}

    // ln f = k y + ln g(y), in the three steps of HasSteppedLikelihood.
    using Reduced = ReducedVariate::Value;
    Reduced first_step(Real z) const { return reduced_.value(z); }
    static Local second_step(const Reduced& reduced) { return Standard::log_density(reduced.y); }
    // The chain rule, shortened by p = 1 + k q for q = z p.
    Jet<3> last_step(const Reduced& reduced, const Local& standard) const {
      const Real k = reduced_.k();
      const auto [y, y_k, y_kk] = reduced_.by_shape(reduced);
      const Real p = reduced.p;
      const Real q = reduced.z * p;
      const Real slope = standard.slope + k;
      const Real bent = fma(slope, k, standard.curvature);
      const Real by_scale = fma(bent, q, slope);
      const Real turned = fma(standard.curvature, y_k, 1.0);
      const Real fall = -slope;
      const Real by_shape = fma(fall, q, -turned);
      return {{fma(k, y, standard.value), fall * p, fall * q, fma(slope, y_k, y), bent * p * p,
               p * by_scale, q * (slope + by_scale), p * by_shape, q * by_shape,
               fma(slope, y_kk, fma(turned, y_k, y_k))}};
    }

    Jet<3> log_density(Real z) const {
      const Reduced reduced = first_step(z);
      return last_step(reduced, second_step(reduced));
    }
    Jet<3> log_cdf(Real z) const { return tail(Standard::log_cdf, z, reduced_.k() > 0.0); }
    Jet<3> log_sf(Real z) const { return tail(Standard::log_sf, z, reduced_.k() < 0.0); }

   private:
    // Past the bound the tail holds everything or nothing.
    Jet<3> tail(Local (*function)(Real), Real z, Mask everything) const {
      const Jet<3> y = reduced_(z);
      return where(reduced_.inside(z), compose(function(y.value()), y),
                   Jet<3>::constant(where(everything, 0.0, -infinity)));
    }

    ReducedVariate reduced_;
  };
};

}  // namespace floodlab::core
