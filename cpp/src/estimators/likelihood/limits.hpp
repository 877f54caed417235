// Confidence limits from the profile likelihood.
#pragma once

#include "contract/data.hpp"
#include "likelihood/censored.hpp"

namespace floodlab::core {

// The parameters at one limit. In `unbounded` lanes the profile never falls far enough. They are
// NaN where it could not be followed.
template <std::size_t N>
struct Limit {
  Vector<N> point;
  Mask unbounded;
};

// The target's value. A flood's is in the units of the location.
template <std::size_t N>
Real value_of(const Target& target, const Model<N>& model, const Vector<N>& p) {
  return target.parameter ? p[*target.parameter] : model.ppf(p, 1 - target.exceedance);
}

// The lower and upper limits, on either side of the maximum `best`.
template <std::size_t N>
std::array<Limit<N>, 2> profile_limits(const Likelihood<N>& likelihood, const Maximum<N>& best,
                                       const Free<N>& free, const Range& shapes,
                                       const LimitRequest& request, const Target& target);

}  // namespace floodlab::core
