// The log-likelihood of exact, left-, right- and interval-censored observations.
#pragma once

#include "likelihood/term.hpp"

namespace floodlab::core {

using ShapePrior = std::function<Local(Real shape)>;  // the logarithm of its density

// From derivatives in units of the scale, as `term` gives them, to those by the parameters.
template <std::size_t N>
Jet<N> by_parameters(Jet<N> jet, Real scale) {
  const Real per_scale = 1.0 / scale;
  for (std::size_t i = 0; i < 2; ++i) {
    jet.d(i) *= per_scale;
    for (std::size_t j = i; j < N; ++j) jet.dd(j, i) *= j < 2 ? square(per_scale) : per_scale;
  }
  return jet;
}

// The longest sensible step in location, scale and shape.
template <std::size_t N>
Vector<N> usual_reach(const Vector<N>& p) {
  Vector<N> result;
  result[0] = 1.5 * p[1];
  result[1] = 0.6 * p[1];
  if constexpr (N == 3) result[2] = 0.3 * max(1.0, abs(p[2]));
  return result;
}

template <std::size_t N>
class Likelihood final : public Objective<N> {
 public:
  Likelihood(const Model<N>& model, const Sample& sample, ShapePrior prior = nullptr)
      : model_(&model), sample_(&sample), prior_(std::move(prior)) {}

  // Derivatives are with respect to the parameters themselves.
  Jet<N> operator()(const Vector<N>& p) const override;
  Vector<N> reach(const Vector<N>& p) const override;

  const Model<N>& model() const { return *model_; }
  const Sample& sample() const { return *sample_; }

 private:
  const Model<N>* model_;
  const Sample* sample_;
  ShapePrior prior_;
};

}  // namespace floodlab::core
