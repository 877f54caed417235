// The distribution functions of a family whose flow is a monotone function of a simpler variate y.
//
// F provides expand(p, y), the flow, and three functions of the parameters alone, so that their
// work is done once for many rows:
//   variate(p)      has cdf and sf of y, and ppf and isf to y, with the flow's probabilities;
//   reduction(p)    is the function x -> y;
//   log_density(p)  is the function (x, y) -> ln f(x).
#pragma once

#include "distributions/family.hpp"

namespace floodlab::core {

template <class F, std::size_t N>
struct Transformed {
  using Parameters = Vector<N>;

  static Real reduce(const Parameters& p, Real x) { return F::reduction(p)(x); }
  static Real logpdf(const Parameters& p, Real x) { return F::log_density(p)(x, reduce(p, x)); }
  static Real cdf(const Parameters& p, Real x) { return F::variate(p).cdf(reduce(p, x)); }
  static Real sf(const Parameters& p, Real x) { return F::variate(p).sf(reduce(p, x)); }
  static Real ppf(const Parameters& p, Real f) { return F::expand(p, F::variate(p).ppf(f)); }
  static Real isf(const Parameters& p, Real q) { return F::expand(p, F::variate(p).isf(q)); }

 private:
  Transformed() = default;
  friend F;
};

template <class F>
concept IsTransformed = requires(const ParametersOf<F>& p) { F::reduction(p); };

// The variate has no parameters, so resampling at many parameters can share its values.
template <class F>
concept HasStandardVariate = IsTransformed<F> && std::is_empty_v<decltype(F::variate({}))>;

}  // namespace floodlab::core
