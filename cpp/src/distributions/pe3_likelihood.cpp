// What the likelihood search needs of Pearson III.
#include "distributions/pe3.hpp"
#include "distributions/shaped.hpp"
#include "math/differences.hpp"
#include "math/digamma.hpp"
#include "math/normal.hpp"

namespace floodlab::core {
namespace {

// The bound is where Hosking's k = -skew/2 would put it.
Vector<3> hosking_form(const Vector<3>& p) { return {p[0], p[1], -0.5 * p[2]}; }

Real nearest_to_bound(const Vector<3>& p, const Sample& sample) {
  return where(p[2] < 0.0, sample.highest_floor(), sample.lowest_ceiling());
}

}  // namespace

// At a distance d from the bound the density goes as d^(a - 1), and the tail as d^a. With m values
// censored at the nearest exact one, the likelihood is therefore unbounded once a < 1/(1 + m). A
// value censored further out keeps the bound clear of the exact ones.
Range Pe3::likelihood_shapes(const Sample& sample) {
  constexpr double largest_searched = 12;
  const auto limit = [](Mask touches, Real censored) {
    return where(touches, min(2.0 * sqrt(1.0 + censored), largest_searched), largest_searched);
  };
  return {.low = -limit(sample.highest_floor() <= sample.largest(), sample.above()),
          .high = limit(sample.lowest_ceiling() >= sample.smallest(), sample.below())};
}

Real Pe3::margin(const Parameters& p, const Sample& sample) {
  return fma(0.5 * p[2], (nearest_to_bound(p, sample) - p[0]) / p[1], 1.0);
}

Pe3::Parameters Pe3::admit(const Parameters& p, const Free<3>& free, const Sample& sample,
                           Real least_margin) {
  Parameters result =
      admit_extreme(hosking_form(p), free, nearest_to_bound(p, sample), least_margin);
  result[2] *= -2.0;
  return result;
}

Pe3::Derivatives::Derivatives(const Parameters& p)
    : k_(0.5 * p[2]), per_k_(1.0 / k_), small_(abs(k_) < 0.01), any_small_(any(small_)) {
  const Real s = k_ * k_;
  const Local error = stirling_error(s);
  constant_ = {.value = error.value + log_root_two_pi,
               .slope = 2.0 * k_ * error.slope,
               .curvature = fma(4.0 * s, error.curvature, 2.0 * error.slope)};
}

// The tail is a function of v and the skew. Only its dependence on the skew at constant v lacks a
// closed form. That is smooth even next to the bound, so differences give it to about 1e-11.
Jet<3> Pe3::Derivatives::tail(Real z, bool upper) const {
  const ReducedVariate reduced(-k_);
  const Mask inside = reduced.inside(z);
  Jet<3> v = reduced(where(inside, z, 0.0));
  v.d(2) *= -0.5;  // from Hosking's k to the skew
  for (std::size_t i = 0; i < 3; ++i) v.dd(2, i) *= i < 2 ? -0.5 : 0.25;

  const Real step = 0.01 / max(2.0, abs(v.value()));
  Vector<5> tails;
  Vector<5> densities;
  for (std::size_t i = 0; i < 5; ++i) {
    const LogGammaVariate neighbour(fma(0.5 * static_cast<double>(i) - 1, step, k_));
    tails[i] = upper ? neighbour.log_sf(v.value()) : neighbour.log_cdf(v.value());
    densities[i] = neighbour.log_density(v.value());
  }
  const Local by_skew = central_differences(tails, step);
  const Real slope = (upper ? -1.0 : 1.0) * exp(densities[2] - tails[2]);
  const Real mixed = slope * (central_differences(densities, step).slope - by_skew.slope);

  Jet<3> result =
      compose({.value = tails[2], .slope = slope, .curvature = -slope * (z + slope)}, v);
  result.d(2) += by_skew.slope;
  for (std::size_t i = 0; i < 3; ++i) result.dd(2, i) += mixed * v.d(i);
  result.dd(2, 2) += fma(mixed, v.d(2), by_skew.curvature);
  // Past the bound the tail holds everything or nothing.
  const Mask everything = upper ? k_ > 0.0 : k_ < 0.0;
  return where(inside, result, Jet<3>::constant(where(everything, 0.0, -infinity)));
}

}  // namespace floodlab::core
