// A family as the likelihood search sees it, so that the search is compiled once for all.
#pragma once

#include "distributions/family.hpp"
#include "likelihood/shaped_sum.hpp"
#include "math/newton.hpp"

namespace floodlab::core {

// Derivatives are as HasLikelihood describes them.
template <std::size_t N>
struct Model {
  using Term = Jet<N> (*)(const Vector<N>& p, Real z);

  Jet<N> (*sum_log_density)(const Vector<N>& p, const Sample& sample);
  Term log_density;
  Term log_cdf;
  Term log_sf;
  Real (*ppf)(const Vector<N>& p, Real f);
  Summary (*standard_lmoments)(Real shape);
  bool location_is_lower_bound;

  // The rest is for families with a shape.
  Real (*shape_from_lskew)(Real t3) = nullptr;
  // Where interior maxima are looked for.
  Range (*shapes)(const Sample& sample) = nullptr;
  // How far inside the support the nearest observation is: 0 at the bound, 1 at the location.
  Real (*margin)(const Vector<N>& p, const Sample& sample) = nullptr;
  // Changes free parameters as little as gives this margin.
  Vector<N> (*admit)(const Vector<N>& p, const Free<N>& free, const Sample& sample,
                     Real least_margin) = nullptr;
  Mask (*regular)(const Vector<N>& p) = nullptr;
  const ShapedVariate* variate = nullptr;
};

template <HasLikelihood F, std::size_t N>
Jet<N> sum_log_density(const Vector<N>& p, const Sample& sample) {
  const typename F::Derivatives d(p);
  const auto z = [loc = p[0], per_scale = 1.0 / p[1]](Real x) { return (x - loc) * per_scale; };
  if constexpr (HasSteppedLikelihood<F>) {
    return {sample.sum_in_steps(
        [&](Real x) { return d.first_step(z(x)); }, [&](const auto& a) { return d.second_step(a); },
        [&](const auto& a, const auto& b) { return d.last_step(a, b).terms; })};
  } else {
    return {sample.sum([&](Real x, Real /*rank*/) { return d.log_density(z(x)).terms; })};
  }
}

template <HasLikelihood F, std::size_t N = parameter_count<F>>
constexpr Model<N> model_of() {
  using Derivatives = typename F::Derivatives;
  Model<N> model{
      .sum_log_density = sum_log_density<F, N>,
      .log_density = [](const Vector<N>& p, Real z) { return Derivatives(p).log_density(z); },
      .log_cdf = [](const Vector<N>& p, Real z) { return Derivatives(p).log_cdf(z); },
      .log_sf = [](const Vector<N>& p, Real z) { return Derivatives(p).log_sf(z); },
      .ppf = F::ppf,
      .standard_lmoments = F::standard_lmoments,
      .location_is_lower_bound = LocationIsLowerBound<F>};
  if constexpr (HasShape<F>) {
    model.shape_from_lskew = F::shape_from_lskew;
    model.shapes = F::likelihood_shapes;
    model.margin = F::margin;
    model.admit = F::admit;
    model.regular = F::regular;
  }
  if constexpr (requires { F::ShapedStandard::rough_slopes; }) {
    model.variate = &ShapedRows<typename F::ShapedStandard, sum_log_density<F, N>>::variate;
  }
  return model;
}

}  // namespace floodlab::core
