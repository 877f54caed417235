// The limits are where the signed root r of the deviance, or Barndorff-Nielsen's (1986)
// r* = r + ln(q/r)/r, equals a normal deviate. q is that of Fraser, Reid and Wu (1999).
#include "estimators/likelihood/limits.hpp"

#include "estimators/likelihood/canonical.hpp"
#include "estimators/likelihood/pinned.hpp"

namespace floodlab::core {
namespace {

constexpr int max_strides = 300;
constexpr double longest_stride = 0.7;  // in r
constexpr double farthest = 1e15;       // in standard errors: a limit beyond this is infinite
constexpr double shape_margin = 0.02;   // keeps clear of where the likelihood is unbounded
// r* - r is about 0.4 in short records, but diverges where the profile's ridge is about to end.
constexpr double largest_narrowing = 0.6;
constexpr double root_tolerance = 1e-7;
constexpr Ascent::Precision node_precision{.tolerance = 1e-4, .max_evaluations = 60};

// Over the free rows and columns.
template <std::size_t N>
Real determinant(Matrix<N> m, const Free<N>& free) {
  for (std::size_t i = 0; i < N; ++i) {
    for (std::size_t j = 0; j < N; ++j) m[i][j] = where(free[i] & free[j], m[i][j], i == j ? 1 : 0);
  }
  const auto minor = [&](std::size_t a, std::size_t b) {
    return m[0][a] * m[1][b] - m[0][b] * m[1][a];
  };
  if constexpr (N == 3) {
    return m[2][0] * minor(1, 2) - m[2][1] * minor(0, 2) + m[2][2] * minor(0, 1);
  } else {
    return minor(0, 1);
  }
}

template <std::size_t N>
Real information(const Jet<N>& jet, const Free<N>& free) {
  Matrix<N> m;
  for (std::size_t i = 0; i < N; ++i) {
    for (std::size_t j = 0; j < N; ++j) m[i][j] = -jet.dd(i, j);
  }
  return determinant(m, free);
}

// A point of the profile.
template <std::size_t N>
struct Node {
  Vector<N> point;
  Vector<N> tangent;
  Real root;        // |r|
  Real slope;       // of the profile
  Real adjustment;  // |r*| - |r|
};

template <std::size_t N>
Node<N> choose(Mask condition, const Node<N>& yes, const Node<N>& no) {
  return {.point = where(condition, yes.point, no.point),
          .tangent = where(condition, yes.tangent, no.tangent),
          .root = where(condition, yes.root, no.root),
          .slope = where(condition, yes.slope, no.slope),
          .adjustment = where(condition, yes.adjustment, no.adjustment)};
}

template <std::size_t N>
class Profile {
 public:
  Profile(const Likelihood<N>& likelihood, const Maximum<N>& best, const Free<N>& free,
          const Range& shapes, const LimitRequest& request, const Target& target)
      : model_(&likelihood.model()),
        pinned_(likelihood, free, target),
        pivot_(pinned_.pivot()),
        deviate_(request.deviate),
        free_(free),
        nuisance_(free),
        usable_(best.found & free[pivot_]) {
    nuisance_[pivot_] = Mask(false);
    if constexpr (N == 3) {
      shapes_ = {
          .low = min(shapes.low + shape_margin * min(1.0, abs(shapes.low)), best.point[2]),
          .high = max(shapes.high - shape_margin * min(1.0, abs(shapes.high)), best.point[2])};
    }
    const Vector<N> point = pinned_.coordinates(best.point);
    const Jet<N> jet = pinned_(point);
    peak_ = jet.value();
    top_ = {.point = point,
            .tangent = tangent(jet, nuisance_),
            .root = 0.0,
            .slope = 0.0,
            .adjustment = 0.0};
    const Real full_information = information(jet, free_);
    standard_error_ = sqrt(information(jet, nuisance_) / full_information);
    if (request.modified) {
      const auto at_top = canonical_at(canonical_.emplace(likelihood, best.point), point);
      canonical_top_ = at_top.value;
      q_factor_ = sqrt(full_information) / determinant(at_top.gradient, free_);
    }
  }

  // Whether the target grows with the pivot.
  Mask rising() const {
    Vector<N> ahead = top_.point;
    ahead[pivot_] += 1e-3 * standard_error_;
    return pinned_.target(pinned_.parameters(ahead)) >
           pinned_.target(pinned_.parameters(top_.point));
  }

  // Strides outward until the limit is passed, then closes in by the Illinois rule.
  Limit<N> walk(double side) const {
    Node<N> inner = top_;
    Node<N> outer = top_;
    Real inner_excess = -deviate_;
    Real outer_excess = nan;
    Real stride = std::min(deviate_, longest_stride) * standard_error_;
    Real damping = 1.0;
    Mask last_was_outer(false);
    Mask active = usable_ & (standard_error_ > 0.0);
    Limit<N> limit{.point = filled<N>(nan), .unbounded = Mask(false)};
    for (int i = 0; i < max_strides && any(active); ++i) {
      const Mask bracketed = !is_nan(outer_excess);
      const Real width = abs(outer.point[pivot_] - inner.point[pivot_]);
      Real move =
          damping * where(bracketed, width * inner_excess / (inner_excess - outer_excess), stride);
      Real room = infinity;
      if (pivot_ == 2) {
        room = abs((side > 0 ? shapes_.high : shapes_.low) - inner.point[pivot_]);
        move = min(move, room);
      }
      const Mask from_outer = bracketed & (move > 0.5 * width) & (damping == 1.0);
      const Node<N> next = profile_node(choose(from_outer, outer, inner),
                                        inner.point[pivot_] + side * move, side, active);
      const Real excess = next.root + next.adjustment - deviate_;
      const Mask passed = active & (excess >= 0.0);
      const Mask short_of = active & (excess < 0.0);

      const Mask arrived = (passed | short_of) & ((abs(excess) < root_tolerance) |
                                                  (bracketed & (width < 1e-7 * standard_error_)));
      const Mask no_limit = short_of & !bracketed &
                            ((move >= room) | (abs(next.point[pivot_] - top_.point[pivot_]) >
                                               farthest * standard_error_));
      if (any(arrived)) limit.point = where(arrived, pinned_.parameters(next.point), limit.point);
      limit.unbounded = limit.unbounded | (no_limit & !arrived);

      inner_excess = where(passed & last_was_outer, 0.5 * inner_excess, inner_excess);
      outer_excess = where(short_of & !last_was_outer, 0.5 * outer_excess, outer_excess);
      last_was_outer = passed | (last_was_outer & !short_of);
      inner = choose(short_of, next, inner);
      outer = choose(passed, next, outer);
      inner_excess = where(short_of, excess, inner_excess);
      outer_excess = where(passed, excess, outer_excess);

      // dr = -slope d(target)/r.
      const Real wanted =
          min(longest_stride, 0.1 - 1.2 * excess) * next.root / (-side * next.slope);
      stride = where(short_of, where(wanted > 0.0, min(wanted, 4.0 * move), 2.0 * move), stride);
      damping = where(passed | short_of, 1.0, 0.35 * damping);
      active = active & !arrived & !no_limit;
      const Mask lost = active & ((damping < 1e-7) | Mask(i + 1 == max_strides));
      const Mask at_lowest_shape = short_of & (next.point[N - 1] - shapes_.low < 1e-3);
      if (any(lost | at_lowest_shape)) {
        const Mask diverges = (lost | at_lowest_shape) & !bracketed & past_finite_mean(inner);
        limit.unbounded = limit.unbounded | diverges;
        active = active & !lost & !diverges;
      }
    }
    return limit;
  }

 private:
  // Beyond a tail too heavy for a mean, the likelihood heads for a spike on the smallest value. A
  // profile that is lost there, still above the cut-off, rules out nothing further on.
  Mask past_finite_mean(const Node<N>& node) const {
    if (N == 2) return Mask(false);
    const Real shape = node.point[N - 1];
    const Summary standard = model_->standard_lmoments(shape);
    const Mask has_mean =
        (standard.spread > 0.0) & (abs(standard.skew) < 1.0) & is_finite(standard.spread);
    return (shape < top_.point[N - 1]) & !has_mean;
  }

  Vector<N> tangent(const Jet<N>& jet, const Free<N>& nuisance) const {
    Vector<N> mixed;
    for (std::size_t i = 0; i < N; ++i) mixed[i] = jet.dd(i, pivot_);
    Vector<N> result = Curvature<N>(jet, nuisance).solve(mixed);
    result[pivot_] = 1.0;
    return result;
  }

  // With the gradient in the pinned coordinates.
  typename Canonical<N>::Value canonical_at(const Canonical<N>& canonical,
                                            const Vector<N>& point) const {
    const auto p = pinned_.jets(point);
    auto result = canonical(pinned_.parameters(point));
    for (Vector<N>& row : result.gradient) {
      const Vector<N> by_parameter = row;
      for (std::size_t i = 0; i < N; ++i) {
        row[i] = 0.0;
        for (std::size_t a = 0; a < N; ++a) row[i] = fma(by_parameter[a], p[a].d(i), row[i]);
      }
    }
    return result;
  }

  // The best nuisance parameters, with the shape at an end of its range if it presses on that.
  Maximum<N> constrained_maximum(const Vector<N>& guess, Free<N>& nuisance, Mask active) const {
    const Ascent ascent{.last_variable = shapes_, .precision = node_precision};
    Maximum<N> maximum = climb(pinned_, guess, nuisance, active, ascent);
    if constexpr (N == 3) {
      const Real shape = maximum.point[2];
      const Mask at_high = shapes_.high - shape < 1e-3;
      const Mask at_end =
          active & !maximum.found & nuisance[2] & (at_high | (shape - shapes_.low < 1e-3));
      if (none(at_end)) return maximum;
      const Free<N> held{nuisance[0], nuisance[1], Mask(false)};
      const Maximum<N> edge = climb(pinned_, maximum.point, held, at_end, ascent);
      const Mask inward = at_end & edge.found & ((edge.jet.d(2) < 0.0) == at_high);
      maximum = where(at_end, edge, maximum);
      Mask released(false);
      if (any(inward)) {
        const Maximum<N> again = climb(pinned_, edge.point, nuisance, inward, ascent);
        released = again.found;
        maximum = where(released, again, maximum);
      }
      nuisance[2] = nuisance[2] & (released | !at_end);
    }
    return maximum;
  }

  // The node at this value of the target; its root is NaN if it cannot be reached from `near`.
  Node<N> profile_node(const Node<N>& near, Real target, double side, Mask active) const {
    Vector<N> guess;
    for (std::size_t i = 0; i < N; ++i) {
      guess[i] = fma(target - near.point[pivot_], near.tangent[i], near.point[i]);
    }
    if constexpr (N == 3) guess[2] = clamp(guess[2], shapes_.low, shapes_.high);
    Free<N> nuisance = nuisance_;
    const Maximum<N> maximum =
        constrained_maximum(where(active, guess, top_.point), nuisance, active);
    Node<N> node{
        .point = maximum.point,
        .tangent = tangent(maximum.jet, nuisance),
        .root = where(maximum.found, sqrt(max(2.0 * (peak_ - maximum.jet.value()), 0.0)), nan),
        .slope = maximum.jet.d(pivot_),
        .adjustment = near.adjustment};
    if (!canonical_) return node;

    auto [value, matrix] = canonical_at(*canonical_, maximum.point);
    for (std::size_t a = 0; a < N; ++a) matrix[a][pivot_] = side * (value[a] - canonical_top_[a]);
    const Real q =
        q_factor_ * determinant(matrix, free_) / sqrt(information(maximum.jet, nuisance_));
    const Real adjustment = log(q / node.root) / node.root;
    // Where the formula does not apply, the last adjustment stands.
    const Mask applies =
        is_finite(adjustment) & (node.root > 0.02) & (nuisance[N - 1] == nuisance_[N - 1]);
    node.adjustment = where(applies, min(adjustment, largest_narrowing), node.adjustment);
    return node;
  }

  const Model<N>* model_;
  Pinned<N> pinned_;
  std::size_t pivot_;
  double deviate_;
  Free<N> free_, nuisance_;
  Mask usable_;
  Range shapes_;
  Node<N> top_;
  Real peak_, standard_error_;
  std::optional<Canonical<N>> canonical_;
  Vector<N> canonical_top_ = filled<N>(0.0);
  Real q_factor_ = 0.0;
};

}  // namespace

template <std::size_t N>
std::array<Limit<N>, 2> profile_limits(const Likelihood<N>& likelihood, const Maximum<N>& best,
                                       const Free<N>& free, const Range& shapes,
                                       const LimitRequest& request, const Target& target) {
  const Profile<N> profile(likelihood, best, free, shapes, request, target);
  const std::array ends{profile.walk(-1), profile.walk(1)};
  const Mask rising = profile.rising();
  const auto pick = [&](const Limit<N>& yes, const Limit<N>& no) {
    return Limit<N>{.point = where(rising, yes.point, no.point),
                    .unbounded = (rising & yes.unbounded) | ((!rising) & no.unbounded)};
  };
  return {pick(ends[0], ends[1]), pick(ends[1], ends[0])};
}

template std::array<Limit<2>, 2> profile_limits(const Likelihood<2>&, const Maximum<2>&,
                                                const Free<2>&, const Range&, const LimitRequest&,
                                                const Target&);
template std::array<Limit<3>, 2> profile_limits(const Likelihood<3>&, const Maximum<3>&,
                                                const Free<3>&, const Range&, const LimitRequest&,
                                                const Target&);

}  // namespace floodlab::core
