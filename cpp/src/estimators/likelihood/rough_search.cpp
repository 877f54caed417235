#include "estimators/likelihood/rough_search.hpp"

namespace floodlab::core {
namespace {

constexpr int max_steps = 16;
// In standard errors. The step is still taken, which leaves about as much as rounding does.
constexpr double tolerance = 2e-3;
constexpr double shape_margin = 0.01;

constexpr int max_nodes = 40;
constexpr double settled_gain = 0.1;   // beyond this, a node's slope is not yet the profile's
constexpr double slope_margin = 0.05;  // a slope nearer zero than this may have either sign
constexpr double least_bend = 0.012;   // and may hide a ripple, unless it rises this fast
// The thorough search starts from k = 0, and may find a far lower maximum on its way to these.
constexpr double extreme_shape = 3;

Vector<3> off_zero(Vector<3> point) {
  point[2] = copysign(max(abs(point[2]), RoughLikelihood::least_s), point[2]);
  return point;
}

}  // namespace

// The profile at one s, from the quadratic model at a point near it.
struct RoughSearch::Node {
  Vector<3> point;
  Vector<2> correction;  // to the best offset and span
  Vector<2> tangent;     // their derivatives in s
  Real gain;             // twice the rise that the correction gives; NaN if there is no best
  Real slope;
  Real curvature;
};

RoughSearch::Node RoughSearch::node_at(const Vector<3>& point) const {
  Jet<3> jet = likelihood_(point);
  if (likelihood_.holds_offset()) {
    jet.d(0) = jet.dd(1, 0) = jet.dd(2, 0) = 0.0;
    jet.dd(0, 0) = -1.0;
  }
  const Real determinant = fma(jet.dd(0, 0), jet.dd(1, 1), -square(jet.dd(1, 0)));
  const Real factor = where(determinant > 0.0, 1.0 / determinant, nan);
  const auto solve = [&](Real first, Real second) {
    return Vector<2>{factor * fma(jet.dd(1, 0), second, -jet.dd(1, 1) * first),
                     factor * fma(jet.dd(1, 0), first, -jet.dd(0, 0) * second)};
  };
  const Vector<2> correction = solve(jet.d(0), jet.d(1));
  const Vector<2> tangent = solve(jet.dd(2, 0), jet.dd(2, 1));
  return {.point = point,
          .correction = correction,
          .tangent = tangent,
          .gain = fma(jet.d(0), correction[0], jet.d(1) * correction[1]),
          .slope = fma(jet.d(0), tangent[0], fma(jet.d(1), tangent[1], jet.d(2))),
          .curvature = fma(jet.dd(2, 0), tangent[0], fma(jet.dd(2, 1), tangent[1], jet.dd(2, 2)))};
}

// Along the profile by `stride`, or part of the way if the model would not hold so far.
Vector<3> RoughSearch::moved(const Node& node, Real stride) const {
  const auto& [offset, span, s] = node.point;
  const Real by_offset = fma(stride, node.tangent[0], node.correction[0]);
  const Real by_span = fma(stride, node.tangent[1], node.correction[1]);
  Real excess = max(abs(by_offset), 2.0 * abs(by_span) / span);
  if (likelihood_.has_prior()) {  // which may end where the shapes do
    for (const Real end : {shapes_.low, shapes_.high}) {
      excess = max(excess, fma(-end, by_span, stride) / (0.7 * fma(end, span, -s)));
    }
  }
  const Real fraction = any(excess > 1.0) ? where(excess > 1.0, 1.0 / excess, 1.0) : Real(1.0);
  return off_zero(
      {fma(fraction, by_offset, offset), fma(fraction, by_span, span), fma(fraction, stride, s)});
}

RoughSearch::RoughSearch(const Likelihood<3>& likelihood, const ShapePrior& prior,
                         const Vector<3>& start, const Range& shapes, Mask active)
    : likelihood_(likelihood, prior, start[0]),
      shapes_(shapes),
      point_(off_zero(likelihood_.from_parameters(start))) {
  active = active & likelihood_.suitable();
  for (int i = 0; i < max_steps && any(active); ++i) {
    const Node node = node_at(point_);
    const Real longest = fma(0.2, abs(point_[2]), 1.0);
    const Real stride = node.slope / max(-node.curvature, abs(node.slope) / longest);
    point_ = where(active, moved(node, stride), point_);
    const auto& [offset, span, s] = point_;
    active = active & (node.gain >= 0.0) & (abs(s) < RoughLikelihood::greatest_s) &
             (s > shapes.low * span) & (s < shapes.high * span);
    const Mask still =
        (node.curvature < 0.0) & (fma(node.slope, stride, node.gain) < square(tolerance));
    arrived_ = arrived_ | (active & still);
    active = active & !still;
  }
  const Vector<3> found = likelihood_.to_parameters(point_);
  arrived_ =
      arrived_ & (found[2] > shapes.low + shape_margin) & (found[2] < shapes.high - shape_margin);
  parameters_ = where(arrived_, found, start);
  if (likelihood_.holds_offset()) parameters_[0] = start[0];
}

// A second maximum needs the outward slope to come up to zero and then go down again. Between nodes
// the slope is taken to be their Hermite cubic.
Mask RoughSearch::falls_for_good(Node here, double direction, Mask active, Real depth) const {
  Mask clear = active;
  Real height = 0.0;
  Real highest_slope = -infinity;
  for (int i = 0; i < max_nodes && any(active); ++i) {
    const Real stride = direction * fma(0.2, abs(here.point[2]), 1.0);
    Node next = node_at(where(active, moved(here, stride), point_));
    for (int again = 0; again < 4 && any(active & (next.gain > settled_gain)); ++again) {
      next = node_at(where(active & (next.gain > settled_gain), moved(next, 0.0), next.point));
    }
    const Real width = next.point[2] - here.point[2];
    const Real rise = next.slope - here.slope;
    const Real bend_here = width * here.curvature - rise;
    const Real bend_next = rise - width * next.curvature;
    Mask doubtful = !((next.gain <= settled_gain) & (next.gain >= 0.0) & is_finite(bend_next));
    for (const double t : {0.25, 0.5, 0.75, 1.0}) {
      const Real slope =
          direction * (here.slope + t * (rise + (1 - t) * ((1 - t) * bend_here + t * bend_next)));
      const Real brisk = fma(0.25 * least_bend, abs(width), highest_slope);
      doubtful = doubtful | ((highest_slope > -slope_margin) & (slope < min(brisk, slope_margin)));
      highest_slope = max(highest_slope, slope);
    }
    height += width * (here.slope + 0.5 * rise + (bend_here + bend_next) / 12.0);
    const auto& [offset, span, s] = next.point;
    const Mask ended = direction * (s - (direction > 0 ? shapes_.high : shapes_.low) * span) > 0.0;
    const Mask lost = (height < -depth) & (direction * next.slope < 0.0) & (direction * s > 0.0);
    clear = clear & !(active & (doubtful | (abs(s) > RoughLikelihood::greatest_s)));
    active = active & clear & !ended & !lost;
    here = next;
  }
  return clear & !active;
}

Mask RoughSearch::alone(Mask active, Real depth) const {
  active = active & (abs(parameters_[2]) < extreme_shape);
  const Node top = node_at(point_);
  for (const double direction : {1.0, -1.0}) active = falls_for_good(top, direction, active, depth);
  return active;
}

}  // namespace floodlab::core
