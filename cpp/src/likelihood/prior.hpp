// The density of a Prior.
#pragma once

#include "contract/posterior.hpp"
#include "math/jet.hpp"

namespace floodlab::core {

class PriorDensity {
 public:
  // The prior, truncated further to values above `lowest`.
  explicit PriorDensity(const Prior& prior, double lowest = -infinity);

  double low() const { return prior_.low; }
  double high() const { return prior_.high; }
  // Whether the density falls faster than any power as it nears zero.
  bool excludes_zero() const { return logarithmic() || low() > 0; }

  // The logarithm of the density is log_constant() + log_kernel(x).
  double log_constant() const { return log_constant_; }
  // At most 0, unless the density is unbounded. A lognormal's is that of ln x, with the factor 1/x
  // left to log_jacobian.
  Real log_kernel(Real x) const;
  Real log_jacobian(Real x) const;
  Real log_density(Real x) const { return log_kernel(x) + log_jacobian(x) + log_constant_; }

  // The logarithm of the density, less its constant.
  Local derivatives(Real x) const;

  // A smooth and unbounded stand-in for log_kernel, which Newton's method can follow.
  Real smoothed_log_kernel(Real x) const;

  // About this many standard deviations from the centre, within the bounds.
  double at_deviate(double deviate) const;

 private:
  bool logarithmic() const { return prior_.kind == Prior::Kind::lognormal; }

  Prior prior_;
  double centre_ = 0;  // these two are of ln x for a lognormal
  double spread_ = 1;
  double peak_ = 0;  // of the kernel within the bounds
  double log_constant_ = 0;
};

}  // namespace floodlab::core
