// The log-likelihood of years whose parameters follow covariates.
#pragma once

#include "likelihood/chain.hpp"
#include "likelihood/prior.hpp"
#include "likelihood/term.hpp"
#include "samples/ordered.hpp"

namespace floodlab::core {

// A family of location, scale and perhaps shape, of the flows or of their logarithms. One without a
// shape ignores it.
struct RegressionFamily {
  std::size_t family;
  double log_base;  // as Ordered takes it
  const Model<2>* unshaped;
  const Model<3>* shaped;
  // Where the likelihood of exact flows can have an interior maximum.
  double lowest_shape;
  double highest_shape;
  // Of standardised flows that share a shape, without the factor 1/scale.
  void (*log_densities)(Real shape, std::span<const Real> z, std::span<Jet<3>> terms);
  Real (*quantile)(const Vector<3>& p, Real chance, bool upper);
  Mask (*has_mean)(const Vector<3>& p);

  Jet<3> term(const Vector<3>& p, const Observation& observation) const;
};

std::span<const RegressionFamily> regression_families();

// A block of series, with the room to evaluate its likelihood.
class Regression {
 public:
  Regression(const RegressionFamily& family, const Ordered& years);

  const RegressionFamily& family() const { return *family_; }
  const Ordered& years() const { return *years_; }
  const Design& design() const { return years_->design(); }

  // The chain at these variables, with each year's term. A density lacks its factor 1/scale.
  Chain& terms_at(std::span<const Real> variables);
  // The logarithm of the shape's prior, less its constant; zero if there is none.
  Local prior(Real shape) const;
  // Where maxima are looked for. It is the whole line for a family without a shape.
  Range shapes() const;

  template <std::size_t N>
  Free<N> free() const;
  template <std::size_t N>
  Jet<N> log_likelihood(const Vector<N>& point);  // with the prior
  template <std::size_t N>
  Vector<N> reach(const Vector<N>& point) const;

 private:
  const RegressionFamily* family_;
  const Ordered* years_;
  std::optional<PriorDensity> prior_;
  Chain chain_;
  std::vector<Real> z_;
};

// The log-likelihood, plus any other function of the coefficients.
template <std::size_t N>
class RegressionObjective final : public Objective<N> {
 public:
  using Addition = std::function<Jet<N>(const Vector<N>&)>;

  explicit RegressionObjective(Regression& regression, Addition addition = {})
      : regression_(&regression), addition_(std::move(addition)) {}

  Jet<N> operator()(const Vector<N>& point) const override {
    const Jet<N> jet = regression_->log_likelihood(point);
    return addition_ ? jet + addition_(point) : jet;
  }
  Vector<N> reach(const Vector<N>& point) const override { return regression_->reach(point); }

 private:
  Regression* regression_;
  Addition addition_;
};

}  // namespace floodlab::core
