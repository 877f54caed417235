#include "estimators/bulletin17c/rule.hpp"

namespace floodlab::core {
namespace {

// A symmetric matrix as its entries 11, 12, 22, 13, 23 and 33.
using Triangle = Vector<6>;

// A node and its weight, of the two-point rule for a standardised gamma variate.
Vector<2> gamma_node(Real vv, Mask upper) {
  const Real shape = min(1.0 / square(vv), 160.0);
  const Real root = where(upper, 1.0, -1.0) * sqrt(shape + 1.0);
  return {(1.0 + root) / sqrt(shape), 0.5 - 0.5 / root};
}

// Of the covariance of (mean, variance, skew). Unless that is positive semidefinite, gg is NaN.
FLOODLAB_COLD Factor cholesky(const Triangle& s) {
  Factor factor{};
  factor.vv = sqrt(s[2]);
  factor.mv = s[1] / factor.vv;
  factor.mm = sqrt(s[0] - square(factor.mv));
  factor.gv = s[4] / factor.vv;
  factor.gm = (s[3] - factor.mv * factor.gv) / factor.mm;
  factor.gg = sqrt(s[5] - square(factor.gv) - square(factor.gm));
  return factor;
}

// The rule's covariance of the raw moments. The skew's own two nodes are summed in closed form,
// which carries the function smoothly past the edge of the positive definite matrices.
FLOODLAB_COLD Triangle rule_covariance(const Triangle& s, Real skew) {
  const Factor factor = cholesky(s);
  const Real own_variance = s[5] - square(factor.gv) - square(factor.gm);
  Vector<3> mean = filled<3>(0.0);
  Triangle sums = filled<6>(0.0);
  for (const bool upper : {false, true}) {
    const auto [a, weight] = gamma_node(factor.vv, Mask(upper));
    const Real v = fma(factor.vv, a, 1.0);
    const Real cube = v * sqrt(v);
    sums[5] += weight * own_variance * square(cube);
    for (const double b : {-1.0, 1.0}) {
      const Real m = factor.mv * a + factor.mm * b;
      const Real g = skew + factor.gv * a + factor.gm * b;
      const Vector<3> raw{m, fma(m, m, v - 1.0), g * cube + m * fma(m, m, 3.0 * v) - skew};
      for (std::size_t j = 0, k = 0; j < 3; ++j) {
        mean[j] += 0.5 * weight * raw[j];
        for (std::size_t i = 0; i <= j; ++i) sums[k++] += 0.5 * weight * raw[i] * raw[j];
      }
    }
  }
  for (std::size_t j = 0, k = 0; j < 3; ++j) {
    for (std::size_t i = 0; i <= j; ++i) sums[k++] -= mean[i] * mean[j];
  }
  return sums;
}

// The Jacobian is nearly lower triangular with a unit diagonal, so it needs no pivoting.
Triangle newton_step(const Triangle& s, const Triangle& target, Real skew) {
  const Triangle value = rule_covariance(s, skew);
  const Real nudge = 1e-7 * min(s[0], s[2]);
  std::array<Triangle, 6> slopes;
  Triangle step;
  for (std::size_t j = 0; j < 6; ++j) {
    Triangle moved = s;
    moved[j] += nudge;
    const Triangle other = rule_covariance(moved, skew);
    for (std::size_t i = 0; i < 6; ++i) slopes[i][j] = (other[i] - value[i]) / nudge;
    step[j] = target[j] - value[j];
  }
  for (std::size_t pivot = 0; pivot < 6; ++pivot) {
    for (std::size_t i = 0; i < 6; ++i) {
      if (i == pivot) continue;
      const Real multiple = slopes[i][pivot] / slopes[pivot][pivot];
      for (std::size_t j = pivot; j < 6; ++j) slopes[i][j] -= multiple * slopes[pivot][j];
      step[i] -= multiple * step[pivot];
    }
  }
  for (std::size_t i = 0; i < 6; ++i) step[i] /= slopes[i][i];
  return step;
}

// To first order the skew is m3 - 3 m1 - 1.5 skew m2.
Triangle delta_method(const Matrix3& raw, Real skew) {
  Vector<3> with_skew;
  for (std::size_t i = 0; i < 3; ++i) {
    with_skew[i] = raw[i][2] - 3.0 * raw[i][0] - 1.5 * skew * raw[i][1];
  }
  return {raw[0][0],    raw[0][1],
          raw[1][1],    with_skew[0],
          with_skew[1], with_skew[2] - 3.0 * with_skew[0] - 1.5 * skew * with_skew[1]};
}

}  // namespace

WeightedPoint rule_point(const Summary& centre, const Factor& factor, Real index) {
  const Real c = where(index >= 4.0, 1.0, -1.0);
  index -= 2.0 * (c + 1.0);
  const Real b = where(index >= 2.0, 1.0, -1.0);
  const auto [a, weight] = gamma_node(factor.vv, index > b + 1.0);
  return {.moments = {.centre = centre.centre + centre.spread * (factor.mv * a + factor.mm * b),
                      .spread = centre.spread * sqrt(fma(factor.vv, a, 1.0)),
                      .skew = centre.skew + factor.gv * a + factor.gm * b + factor.gg * c},
          .weight = 0.25 * weight};
}

// Newton's method from the delta method's matrix, halving each step until it leaves a covariance.
// Under heavy censoring this stalls at a singular matrix, whether or not there is a solution, and
// PeakFQ goes on with that matrix. So the path matters, and a better solver would not match.
Factor matching_factor(const Matrix3& raw, Real skew) {
  constexpr int max_steps = 100;
  constexpr int max_halvings = 40;
  const Triangle target{raw[0][0], raw[0][1], raw[1][1], raw[0][2], raw[1][2], raw[2][2]};
  Triangle s = delta_method(raw, skew);
  Mask matched(false);
  Mask active(true);
  for (int i = 0; i < max_steps && any(active); ++i) {
    Triangle step = newton_step(s, target, skew);
    Mask pending = active;
    for (int halvings = 0; halvings < max_halvings && any(pending); ++halvings) {
      Triangle next;
      for (std::size_t k = 0; k < 6; ++k) next[k] = s[k] + step[k];
      const Mask taken = pending & is_finite(cholesky(next).gg);
      s = where(taken, next, s);
      if (halvings == 0) matched = matched | (taken & (abs(step[5]) <= 1e-4));
      pending = pending & !taken;
      for (Real& entry : step) entry *= 0.5;
    }
    active = active & !(matched | pending);
  }
  Factor factor = cholesky(s);
  factor.matched = matched;
  return factor;
}

}  // namespace floodlab::core
