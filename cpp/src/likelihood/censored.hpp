// The log-likelihood of exact, left-, right- and interval-censored observations.
#pragma once

#include "likelihood/term.hpp"

namespace floodlab::core {

using ShapePrior = Local (*)(Real shape);  // the logarithm of its density

template <std::size_t N>
class Likelihood final : public Objective<N> {
 public:
  Likelihood(const Model<N>& model, const Sample& sample, ShapePrior prior = nullptr)
      : model_(&model), sample_(&sample), prior_(prior) {}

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
