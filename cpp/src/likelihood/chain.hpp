// The chain rule, from each year's location, scale and shape to the coefficients behind them.
#pragma once

#include "math/jet.hpp"
#include "samples/design.hpp"

namespace floodlab::core {

// A search's variables are the last of its N.
template <std::size_t N>
std::span<const Real> variables_in(const Vector<N>& point, const Design& design) {
  return std::span(point).last(design.size());
}

// How a sum over years changes with a flow that they share.
struct ByFlow {
  Real slope;
  Real curvature;
  Vector<max_coefficients> mixed;  // the gradient of `slope`
};

// Move it to some coefficients, give each year a term, convert them, and take the total.
class Chain {
 public:
  Chain(const Design& design, const Columns& columns);

  std::size_t length() const { return columns_->length(); }
  void move(std::span<const Real> variables);
  Vector<3> parameters(std::size_t year) const;
  void standardise(std::span<const Real> flows, std::span<Real> z) const;

  // Their derivatives are as `term` has them: by location and scale, in units of the scale.
  std::span<Jet<3>> terms() { return std::span(terms_).first(length()); }
  template <std::size_t N>
  Jet<N> total();  // it changes the terms

  // These need the terms as they were given.
  ByFlow by_flow(std::size_t year) const;
  // The gradient in the coefficients of what has this one in the year's own parameters.
  Vector<max_coefficients> gradient(std::size_t year, const Vector<3>& by_parameter) const;

 private:
  std::span<const Real> values(Predictor predictor) const {
    return predictors_[static_cast<std::size_t>(predictor)];
  }
  void convert();
  Real sum(std::size_t i, std::optional<std::size_t> j) const;

  const Design* design_;
  const Columns* columns_;
  Columns predictors_;
  std::vector<Real> per_scale_;  // leaves out the factor
  std::vector<Jet<3>> terms_;
  // The derivative by the factor as the value, its gradient, and in dd(0, 0) its own derivative.
  std::vector<Jet<3>> by_factor_;
};

}  // namespace floodlab::core
