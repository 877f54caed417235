// A likelihood with a flood as one of its variables.
#pragma once

#include "estimators/likelihood/limits.hpp"

namespace floodlab::core {

// The chain rule, for `outer` a function of the variables `inner`.
template <std::size_t N>
Jet<N> substitute(const Jet<N>& outer, const std::array<Jet<N>, N>& inner) {
  Jet<N> result = Jet<N>::constant(0.0);
  for (std::size_t a = 0; a < N; ++a) {
    result = result + outer.d(a) * inner[a];
    for (std::size_t j = 0; j < N; ++j) {
      Real bent = 0.0;
      for (std::size_t b = 0; b < N; ++b) bent = fma(outer.dd(a, b), inner[b].d(j), bent);
      for (std::size_t i = j; i < N; ++i) result.dd(i, j) += inner[a].d(i) * bent;
    }
  }
  result.value() = outer.value();
  return result;
}

// The likelihood in coordinates that are the parameters, but for one, the pivot, which the target
// replaces.
template <std::size_t N>
class Pinned final : public Objective<N> {
 public:
  Pinned(const Likelihood<N>& likelihood, const Free<N>& free, const Target& target)
      : likelihood_(&likelihood), target_(target) {
    // A rare flood is far from the location, so solving for the scale is the better conditioned.
    const bool moves = any(free[0]) && !likelihood.model().location_is_lower_bound;
    const bool stretches = any(free[1]);
    if (target.parameter) {
      pivot_ = *target.parameter;
    } else if (moves && (!stretches || target.exceedance > 0.1)) {
      pivot_ = 0;
    } else {
      pivot_ = stretches ? 1 : N - 1;
    }
    // With one free parameter, its own limits give the flood's.
    direct_ = target.parameter || pivot_ == 2 ||
              std::ranges::count_if(free, [](Mask lanes) { return any(lanes); }) == 1;
  }

  std::size_t pivot() const { return pivot_; }
  Real target(const Vector<N>& p) const { return value_of(target_, likelihood_->model(), p); }

  Vector<N> coordinates(Vector<N> p) const {
    if (!direct_) p[pivot_] = target(p);
    return p;
  }

  std::array<Jet<N>, N> jets(const Vector<N>& point) const {
    std::array<Jet<N>, N> p;
    for (std::size_t i = 0; i < N; ++i) p[i] = Jet<N>::variable(point[i], i);
    if (direct_) return p;
    const Local z = standard_flood(point);
    if (pivot_ == 0) {
      p[0] = p[0] - times_of_shape(p[1], z);
    } else {
      const Real per_z = 1.0 / z.value;
      const Real rate = z.slope * per_z;
      p[1] = times_of_shape(p[1] - p[0],
                            {.value = per_z,
                             .slope = -rate * per_z,
                             .curvature = (2.0 * rate * rate - z.curvature * per_z) * per_z});
    }
    return p;
  }

  Vector<N> parameters(const Vector<N>& point) const { return values(jets(point)); }

  Jet<N> operator()(const Vector<N>& point) const override {
    const auto p = jets(point);
    return substitute((*likelihood_)(values(p)), p);
  }
  Vector<N> reach(const Vector<N>& point) const override {
    return likelihood_->reach(parameters(point));
  }

 private:
  static Vector<N> values(const std::array<Jet<N>, N>& p) {
    Vector<N> result;
    for (std::size_t i = 0; i < N; ++i) result[i] = p[i].value();
    return result;
  }

  // For `linear` a linear function of the other variables.
  static Jet<N> times_of_shape(const Jet<N>& linear, const Local& factor) {
    Jet<N> result = factor.value * linear;
    if constexpr (N == 3) {
      result.d(2) = linear.value() * factor.slope;
      result.dd(2, 0) = linear.d(0) * factor.slope;
      result.dd(2, 1) = linear.d(1) * factor.slope;
      result.dd(2, 2) = linear.value() * factor.curvature;
    }
    return result;
  }

  // The flood at location 0 and scale 1, as a function of the shape.
  Local standard_flood(Vector<N> p) const {
    constexpr double step = 0x1p-15;
    p[0] = 0.0;
    p[1] = 1.0;
    const Real z = target(p);
    if (N == 2) return {.value = z, .slope = 0.0, .curvature = 0.0};
    p[N - 1] += step;
    const Real ahead = target(p);
    p[N - 1] -= 2 * step;
    const Real behind = target(p);
    return {.value = z,
            .slope = (ahead - behind) / (2 * step),
            .curvature = (ahead - 2.0 * z + behind) / (step * step)};
  }

  const Likelihood<N>* likelihood_;
  Target target_;
  std::size_t pivot_ = 0;
  bool direct_ = true;
};

}  // namespace floodlab::core
