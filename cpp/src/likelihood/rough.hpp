// The likelihood of Hosking's shaped families in single precision, in terms of their bound.
//
// Let the flows run from x = 0 to x = 1, and let s be the logarithm of the bound's distance from
// the first over that from the last. Then the standard variate is y = offset + span u, where
// u = -ln(1 - x (1 - exp(-s)))/s, and k = s/span. No value of s puts a flow outside the support,
// and at each the log-likelihood is concave in the other two.
#pragma once

#include "likelihood/censored.hpp"

namespace floodlab::core {

class RoughLikelihood {
 public:
  // Its points are (offset, span, s). A location that bounds the flows is x = 0.
  RoughLikelihood(const Likelihood<3>& likelihood, const ShapePrior& prior, Real location);

  // The lanes whose censored flows are each open on one side, and end between x = 0 and 1.
  Mask suitable() const { return suitable_; }
  bool holds_offset() const { return likelihood_->model().location_is_lower_bound; }
  bool has_prior() const { return *prior_ != nullptr; }

  Vector<3> from_parameters(const Vector<3>& p) const;
  Vector<3> to_parameters(const Vector<3>& point) const;

  // The gradient and Hessian, without the value, for |s| between these two.
  Jet<3> operator()(const Vector<3>& point) const;
  static constexpr double least_s = 2e-4;
  static constexpr double greatest_s = 40;

 private:
  // Two rows of the sample. Each distance keeps its digits next to its own end.
  struct Row {
    Single from_bottom;
    Single from_top;
    Single weight;  // 0 where there is no exact value
  };

  const Likelihood<3>* likelihood_;
  const ShapePrior* prior_;
  Real bottom_, top_, per_width_;
  Mask suitable_{true};
  std::vector<Row> rows_;
};

}  // namespace floodlab::core
