// Gumbel's entropy and likelihood equations, which are both equations in
// K(s) = ln mean exp(-s (x - mean x)).
#pragma once

#include "estimators/method.hpp"

namespace floodlab::core {

// of_slope s K'(s) + of_value K(s) = target. The left side rises from 0 without bound if neither
// of_slope nor of_slope + of_value is negative, so a positive target gives exactly one root.
struct TiltEquation {
  Real of_slope;
  Real of_value;
  Real target;
};

struct Tilt {
  Real scale;  // 1/s
  Real value;  // K(s)
};

// Fails the lanes that it cannot solve.
Tilt solve_tilt(const Sample& sample, const TiltEquation& equation, Estimate& estimate);

}  // namespace floodlab::core
