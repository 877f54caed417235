#include "estimators/likelihood/profile.hpp"

namespace floodlab::core {
namespace {

constexpr double usual_stride = 0.2;  // times max(1, |shape|)
constexpr double shortest_stride = 1e-3;
constexpr double closest_to_end = 4e-3;
constexpr int max_strides = 200;
constexpr Ascent::Precision node_precision{.tolerance = 1e-3, .max_evaluations = 40};

// The best location and scale at one shape, and how they and the profile change with it.
struct Node {
  Vector<3> point;
  Vector<3> tangent;
  Real height;
  Real slope;
  Real curvature;
  Mask found;

  Real shape() const { return point[2]; }
};

Node choose(Mask condition, const Node& yes, const Node& no) {
  return {.point = where(condition, yes.point, no.point),
          .tangent = where(condition, yes.tangent, no.tangent),
          .height = where(condition, yes.height, no.height),
          .slope = where(condition, yes.slope, no.slope),
          .curvature = where(condition, yes.curvature, no.curvature),
          .found = (condition & yes.found) | ((!condition) & no.found)};
}

Node profile_node(const Likelihood<3>& likelihood, const Vector<3>& guess, const Free<3>& inner,
                  Mask active) {
  const Maximum<3> maximum = climb(likelihood, guess, inner, active, {.precision = node_precision});
  const Jet<3>& jet = maximum.jet;
  Vector<3> tangent = Curvature<3>(jet, inner).solve({jet.dd(2, 0), jet.dd(2, 1), 0.0});
  tangent[2] = 1.0;
  return {.point = maximum.point,
          .tangent = tangent,
          .height = jet.value(),
          .slope = jet.d(2),
          .curvature = jet.dd(2, 2) + jet.dd(2, 0) * tangent[0] + jet.dd(2, 1) * tangent[1],
          .found = maximum.found};
}

Vector<3> predict(const Likelihood<3>& likelihood, const Node& node, Real stride,
                  const Free<3>& inner) {
  Vector<3> guess;
  for (std::size_t i = 0; i < 3; ++i) guess[i] = fma(stride, node.tangent[i], node.point[i]);
  guess[1] = max(guess[1], 0.3 * node.point[1]);
  const Real margin = likelihood.model().margin(node.point, likelihood.sample());
  return likelihood.model().admit(guess, inner, likelihood.sample(), 0.4 * min(margin, 0.5));
}

// Where the slope has one sign at both nodes but its Hermite cubic has the other between them: the
// fraction of the way at which it is most opposed. Otherwise 1.
Real hidden_turn(const Node& a, const Node& b) {
  const Real stride = b.shape() - a.shape();
  const Real rise = b.slope - a.slope;
  const Real bend_a = stride * a.curvature - rise;
  const Real bend_b = rise - stride * b.curvature;
  Real fraction = 1.0;
  Real most_opposed = 0.0;
  for (int i = 1; i < 10; ++i) {
    const double t = 0.1 * i;
    const Real slope = a.slope + t * (rise + (1 - t) * ((1 - t) * bend_a + t * bend_b));
    fraction = where(slope * a.slope < most_opposed, t, fraction);
    most_opposed = min(most_opposed, slope * a.slope);
  }
  return where(a.slope * b.slope > 0.0, fraction, 1.0);
}

// The maximum between two nodes whose slopes point at each other.
Maximum<3> maximum_between(const Likelihood<3>& likelihood, const Node& left, const Node& right,
                           const Free<3>& free, Mask active) {
  const Node& flatter = choose(left.slope < -right.slope, left, right);
  const Range bracket{.low = left.shape() - shortest_stride,
                      .high = right.shape() + shortest_stride};
  return climb(likelihood, flatter.point, free, active, {.last_variable = bracket});
}

}  // namespace

Mask walk_profile(const Likelihood<3>& likelihood, const Vector<3>& start, const Free<3>& free,
                  const Range& shapes, Mask active,
                  const std::function<void(const Maximum<3>&)>& visit,
                  const std::function<Real()>& cutoff) {
  const Free<3> inner{free[0], free[1], Mask(false)};
  const Vector<3> first = climb(likelihood, start, inner, active).point;
  const Node origin = profile_node(likelihood, first, inner, active);
  Mask unresolved = active & !origin.found;
  for (const double direction : {1.0, -1.0}) {
    Node here = origin;
    Mask walking = active & origin.found;
    Real damping = 1.0;
    for (int i = 0; i < max_strides; ++i) {
      const Real room = direction > 0 ? shapes.high - here.shape() : here.shape() - shapes.low;
      const Real stride = damping * min(usual_stride * max(1.0, abs(here.shape())), 0.5 * room);
      const Mask lost = (here.height < cutoff()) & (direction * here.slope < 0.0);
      walking = walking & !lost & (room > closest_to_end) & (damping > 0.01);
      if (none(walking)) break;

      const Node next = profile_node(
          likelihood, predict(likelihood, here, direction * stride, inner), inner, walking);
      const Real shorten = where(
          next.found,
          where((stride > shortest_stride) & (damping > 0.1), hidden_turn(here, next), 1.0), 0.25);
      const Mask advanced = walking & (shorten == 1.0);
      const Node& left = direction > 0 ? here : next;
      const Node& right = direction > 0 ? next : here;
      const Mask peak = advanced & (left.slope > 0.0) & (right.slope <= 0.0);
      if (any(peak)) {
        const Maximum<3> maximum = maximum_between(likelihood, left, right, free, peak);
        unresolved = unresolved | (peak & !maximum.found);
        visit(maximum);
      }
      here = choose(advanced, next, here);
      damping = where(advanced, min(1.0, 3.0 * damping), damping * shorten);
    }
  }
  return unresolved;
}

}  // namespace floodlab::core
