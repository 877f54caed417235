// Roots of functions of one variable, one problem a lane. A lane without a root gets NaN.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

using Curve = std::function<Real(Real)>;

struct Point {
  Real x;
  Real f;
};

inline Point where(Mask condition, const Point& yes, const Point& no) {
  return {.x = where(condition, yes.x, no.x), .f = where(condition, yes.f, no.f)};
}

// An open interval.
struct Range {
  Real low = -infinity;
  Real high = infinity;
};

// The root between two points at which f differs in sign, by Chandrupatla's (1997) blend of
// bisection and inverse quadratic interpolation. x should be of order one, or larger.
Real root_between(const Curve& f, Point a, Point b, Mask active);

// The root of a monotone f within `range`, bracketed by growing strides from `guess`.
Real monotone_root(const Curve& f, Real guess, Real stride, const Range& range, Mask active);

}  // namespace floodlab::core
