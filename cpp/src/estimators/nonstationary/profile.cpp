// A node of the profile maximises the log-likelihood less (quantity - anchor)^2/(2 slack^2). There
// the two gradients are parallel, so it is the constrained maximum for the value that the quantity
// takes, whatever the slack. No coefficient has to be solved for.
//
// r* = r + ln(q/r)/r is that of Barndorff-Nielsen (1986), with q as Fraser, Reid and Wu (1999) give
// it for a Lagrangian. A censored year's threshold is taken to move as a flow there would.
#include "estimators/nonstationary/profile.hpp"

namespace floodlab::core::nonstationary {
namespace {

constexpr std::size_t last = max_coefficients - 1;
constexpr int max_nodes = 150;
constexpr double farthest = 20;
constexpr double shape_margin = 0.02;     // keeps clear of where the likelihood is unbounded
constexpr double largest_adjustment = 1;  // r* diverges where the profile's ridge is about to end
constexpr double root_tolerance = 1e-4;   // the last two nodes then give about its square
constexpr Ascent::Precision node_precision{.tolerance = 1e-3, .max_evaluations = 60};

Real dot(const Coefficients& a, const Coefficients& b) {
  Real total = 0.0;
  for (std::size_t i = 0; i < max_coefficients; ++i) total = fma(a[i], b[i], total);
  return total;
}

Coefficients gradient_of(const Full& jet, const Free<max_coefficients>& free) {
  Coefficients result;
  for (std::size_t i = 0; i < max_coefficients; ++i) result[i] = where(free[i], jet.d(i), 0.0);
  return result;
}

}  // namespace

struct Profile::Node {
  Coefficients point;
  Real anchor;
  Real value;       // of the quantity
  Real adjustment;  // |r*| - |r|
  Real root;        // |r*|; NaN if the node was not reached

  void take(Mask lanes, const Node& other) {
    point = where(lanes, other.point, point);
    anchor = where(lanes, other.anchor, anchor);
    value = where(lanes, other.value, value);
    adjustment = where(lanes, other.adjustment, adjustment);
    root = where(lanes, other.root, root);
  }
};

Profile::Profile(Regression& regression, const Coefficients& best, Mask found, bool modified)
    : regression_(&regression),
      best_(best),
      found_(found),
      free_(regression.free<max_coefficients>()),
      peak_(regression.log_likelihood(best)) {
  Coefficients unused = filled<max_coefficients>(0.0);
  root_information_ = sqrt(solve(peak_, unused));
  if (!modified) return;
  find_directions();
  const Canonical at_peak = canonical(best);
  canonical_peak_ = at_peak.value;
  q_factor_ = root_information_ / solve(at_peak.gradient, unused);
}

// Gaussian elimination over the free variables. It returns the determinant. The matrices are all
// near to an information matrix, so they need no pivoting.
Real Profile::solve(Square matrix, Coefficients& right) const {
  std::array<std::size_t, max_coefficients> rows{};
  std::size_t count = 0;
  for (std::size_t i = 0; i < max_coefficients; ++i) {
    if (all(free_[i])) {
      rows[count++] = i;
    } else {
      right[i] = 0.0;
    }
  }
  Real determinant = 1.0;
  for (const std::size_t pivot : std::span(rows).first(count)) {
    determinant *= matrix[pivot][pivot];
    const Real inverse = 1.0 / matrix[pivot][pivot];
    right[pivot] *= inverse;
    for (std::size_t j = pivot; j < max_coefficients; ++j) matrix[pivot][j] *= inverse;
    for (const std::size_t i : std::span(rows).first(count)) {
      if (i == pivot) continue;
      const Real multiple = matrix[i][pivot];
      right[i] -= multiple * right[pivot];
      for (std::size_t j = pivot; j < max_coefficients; ++j) {
        matrix[i][j] -= multiple * matrix[pivot][j];
      }
    }
  }
  return determinant;
}

// With minus the Hessian.
Real Profile::solve(const Full& jet, Coefficients& right) const {
  Square information;
  for (std::size_t i = 0; i < max_coefficients; ++i) {
    for (std::size_t j = 0; j < max_coefficients; ++j) information[i][j] = -jet.dd(i, j);
  }
  return solve(information, right);
}

Real Profile::standard_error(const Full& quantity) const {
  const Coefficients gradient = gradient_of(quantity, free_);
  Coefficients solved = gradient;
  solve(peak_, solved);
  return sqrt(dot(gradient, solved));
}

// How each year's flow moves with the coefficients, if it keeps its probability.
void Profile::find_directions() {
  const Ordered& years = regression_->years();
  const RegressionFamily& family = regression_->family();
  const Chain& chain = regression_->terms_at(variables_in(best_, years.design()));
  for (std::size_t t = 0; t < chain.length(); ++t) {
    const Real end = where(is_finite(years.lower()[t]), years.lower()[t], years.upper()[t]);
    const Real flow = where(is_nan(years.middle(t)), end, years.middle(t));
    const auto [location, scale, shape] = chain.parameters(t);
    const Real z = (flow - location) / scale;
    Real by_shape = 0.0;
    if (family.shaped != nullptr) {
      const Mask upper = (z > 0.0) | Mask(family.shaped->location_is_lower_bound);
      const Jet<3> tail = family.term(
          {location, scale, shape}, {where(upper, flow, -infinity), where(upper, infinity, flow)});
      by_shape = tail.d(2) / tail.d(0);
    }
    Vector<3> move{scale, scale * z, scale * by_shape};
    for (Real& part : move) part = where(is_finite(part), part, 0.0);
    directions_.push_back(chain.gradient(t, move));
  }
}

// The log-likelihood's derivatives along those directions. A prior is one more observation, of the
// shape.
Profile::Canonical Profile::canonical(const Coefficients& point) const {
  const Chain& chain = regression_->terms_at(variables_in(point, regression_->design()));
  const std::size_t first = max_coefficients - regression_->design().size();
  Canonical result{.value = filled<max_coefficients>(0.0), .gradient = {}};
  result.gradient.fill(result.value);
  for (std::size_t t = 0; t < chain.length(); ++t) {
    const ByFlow year = chain.by_flow(t);
    for (std::size_t i = first; i < max_coefficients; ++i) {
      const Real direction = directions_[t][i];
      result.value[i] = fma(direction, year.slope, result.value[i]);
      for (std::size_t j = first; j < max_coefficients; ++j) {
        result.gradient[i][j] = fma(direction, year.mixed[j], result.gradient[i][j]);
      }
    }
  }
  const Local prior = regression_->prior(point[last]);
  result.value[last] -= prior.slope;
  result.gradient[last][last] -= prior.curvature;
  return result;
}

// The shape is held at an end of its range if it presses on that, and is then not `interior`.
Maximum<max_coefficients> Profile::maximum_with(const Quantity& addition, const Coefficients& start,
                                                Mask active, Mask& interior) const {
  const RegressionObjective<max_coefficients> objective(*regression_, addition);
  const Range whole = regression_->shapes();
  const Real margin = shape_margin * min(1.0, whole.high - whole.low);
  const Range shapes{.low = min(whole.low + margin, best_[last]),
                     .high = max(whole.high - margin, best_[last])};
  const Ascent ascent{.last_variable = shapes, .precision = node_precision};
  const auto maximum = climb(objective, start, free_, active, ascent);
  const Real room = min(shapes.high - maximum.point[last], maximum.point[last] - shapes.low);
  const Mask at_end = active & !maximum.found & free_[last] & (room < 1e-3);
  interior = !at_end;
  if (none(at_end)) return maximum;
  Free<max_coefficients> held = free_;
  held[last] = Mask(false);
  const auto edge = climb(objective, maximum.point, held, at_end, ascent);
  const auto again = climb(objective, edge.point, free_, at_end & edge.found, ascent);
  interior = interior | again.found;
  return where(at_end, where(again.found, again, edge), maximum);
}

Profile::Node Profile::node_at(const Quantity& quantity, Real anchor, Real slack, const Node& near,
                               Mask active) const {
  const Real stiffness = 1.0 / square(slack);
  const auto penalty = [&](Real value) {
    const Real pull = stiffness * (anchor - value);
    return Local{.value = 0.5 * pull * (value - anchor), .slope = pull, .curvature = -stiffness};
  };
  const Quantity addition = [&](const Coefficients& point) {
    const Full jet = quantity(point);
    return compose(penalty(jet.value()), jet);
  };
  Mask interior;
  const auto maximum = maximum_with(addition, near.point, active, interior);
  const Full at = quantity(maximum.point);
  const Real fall = peak_.value() - (maximum.jet.value() - penalty(at.value()).value);
  const Real root = where(maximum.found, sqrt(max(2.0 * fall, 0.0)), nan);
  Real adjustment = near.adjustment;
  if (!directions_.empty()) {
    const Coefficients gradient = gradient_of(at, free_);
    auto [departure, jacobian] = canonical(maximum.point);
    for (std::size_t i = 0; i < max_coefficients; ++i) departure[i] -= canonical_peak_[i];
    const Real volume = solve(jacobian, departure);
    // The penalty's curvature along the gradient cancels from this product.
    Coefficients solved = gradient;
    const Real determinant = solve(maximum.jet, solved);
    const Real q =
        q_factor_ * volume * dot(gradient, departure) / sqrt(determinant * dot(gradient, solved));
    const Real found = log(q * sign(penalty(at.value()).slope) / root) / root;
    // Where the formula does not apply, the last adjustment stands.
    adjustment = where(interior & is_finite(found) & (root > 0.02),
                       clamp(found, -2 * largest_adjustment, largest_adjustment), adjustment);
  }
  return {.point = maximum.point,
          .anchor = anchor,
          .value = at.value(),
          .adjustment = adjustment,
          .root = root + adjustment};
}

// Where the fit puts a flow beyond a bound, a shape nearer zero or a larger scale takes it in.
Coefficients Profile::finite_start(const Quantity& quantity, Mask lanes) const {
  const Design& design = regression_->design();
  const std::size_t first = max_coefficients - design.size();
  const bool shape_moves = all(free_[last]) && !regression_->years().model().shape_prior;
  Coefficients point = best_;
  for (int attempt = 0; attempt < 40 && any(lanes); ++attempt) {
    const Mask inside = is_finite(quantity(point).value());
    if (shape_moves) {
      for (std::size_t i = first + design.begin(Predictor::shape); i < max_coefficients; ++i) {
        point[i] *= where(lanes, 0.7, 1.0);
      }
    } else {
      point[first + design.end(Predictor::log_scale)] += where(lanes, 0.15, 0.0);
    }
    lanes = lanes & !inside;  // after one more step, to be well inside
  }
  return point;
}

// Strides until the limit is bracketed, then closes in by secants.
Real Profile::limit(const Quantity& quantity, double side, double deviate, bool singular) const {
  const Full estimate = quantity(best_);
  const Mask beyond = found_ & (abs(estimate.value()) == infinity);
  Real result = where(estimate.value() == side * infinity, estimate.value(), nan);
  Mask active = found_ & !is_nan(estimate.value()) & is_nan(result);
  const Real error = where(beyond, 1.0, min(standard_error(estimate), 2.5));
  result = where(active & (error == 0.0), estimate.value(), result);
  active = active & (error > 0.0);
  const Real slack = 0.4 * error;

  Node latest{.point = best_,
              .anchor = estimate.value(),
              .value = estimate.value(),
              .adjustment = 0.0,
              .root = 0.0};
  if (any(active & beyond)) {
    Node start = latest;
    start.point = finite_start(quantity, active & beyond);
    const Real anchor = quantity(start.point).value();
    latest.take(beyond, node_at(quantity, anchor, slack, start, active & beyond));
    active = active & !is_nan(latest.root);
  }
  const Real origin = latest.value;
  Real inner = where(latest.root < deviate, latest.anchor, nan);
  Real outer = where(latest.root < deviate, nan, latest.anchor);
  Real step = where(is_nan(inner), -side, side) * std::min(deviate, 1.2) * error;
  for (int i = 0; i < max_nodes && any(active); ++i) {
    const Node next = node_at(quantity, latest.anchor + step, slack, latest, active);
    const Mask reached = active & !is_nan(next.root);
    const Real excess = next.root - deviate;
    inner = where(reached & (excess < 0.0), next.anchor, inner);
    outer = where(reached & (excess >= 0.0), next.anchor, outer);
    const Mask bracketed = !is_nan(inner + outer);
    const Real share = -excess / (next.root - latest.root);  // of the last step, by the secant

    const Mask close = abs(excess) < root_tolerance;
    const Mask arrived = reached & (close | (abs(outer - inner) < 1e-6 * error));
    const Real rest = where(close & (abs(share) < 1.0), share * (next.value - latest.value), 0.0);
    result = where(arrived, next.value + rest, result);
    const Mask endless = reached & !bracketed & (abs(next.value - origin) > farthest);
    result = where(endless, sign(step) * infinity, result);

    const Real secant = next.anchor + share * step;
    const Mask between = ((secant - inner) * (secant - outer) < 0.0) & Mask(i < 20 || i % 2 == 0);
    const Real closing = where(between, secant, 0.5 * (inner + outer)) - next.anchor;
    const Real striding = step * where(share > 0.0, min(share, 3.0), 3.0);
    step = where(reached, where(bracketed, closing, striding), 0.3 * step);
    latest.take(reached, next);
    active = active & !arrived & !endless;

    // A profile that is lost far out, still short of its limit, rules out nothing further on.
    const Mask lost =
        active & (((!reached) & (abs(step) < 1e-4 * error)) | Mask(i + 1 == max_nodes));
    const Mask far = Mask(singular) | (abs(latest.value - origin) > 0.25 * farthest);
    result = where(lost & far & !bracketed, sign(step) * infinity, result);
    active = active & !lost;
  }
  return result;
}

// A posterior mean is a ratio of two integrals, and Laplace's method errs alike in both (Tierney
// and Kadane, 1986; Davison, 1986). The prior is flat in the coefficients, unless the shape has
// one.
Real Profile::predictive_level(Hazards& years, Real hazard) const {
  const auto log_measure = [&](Real h) {
    if (!years.is_a_rate()) return log_one_minus_exp(h);
    return Local{.value = log(h), .slope = 1.0 / h, .curvature = -1.0 / (h * h)};
  };
  const Real wanted = log_measure(hazard).value;
  Coefficients point = best_;
  Real flow = years.level(Full::constant(hazard), point).value();
  Real reached_flow = flow;
  Real last_excess = nan;
  Real log_volumes = 0.0;  // the last that was found stands, once the shape has met an end
  Mask met_end(false);
  Real result = nan;
  Mask active = found_ & is_finite(flow);
  for (int i = 0; i < max_nodes && any(active); ++i) {
    const Quantity addition = [&](const Coefficients& at) {
      const Full jet = years.of(flow, at).jet;
      return compose(log_measure(jet.value()), jet);
    };
    Mask interior;
    const auto maximum = maximum_with(addition, point, active, interior);
    const Mask reached = active & maximum.found;
    met_end = met_end | (reached & !interior);
    const auto [at_flow, by_flow] = years.of(flow, maximum.point);
    Coefficients unused = filled<max_coefficients>(0.0);
    const Real volumes = log(root_information_ / sqrt(solve(maximum.jet, unused)));
    log_volumes = where(reached & !met_end, clamp(volumes, -1.5, 1.5), log_volumes);
    const Real excess = maximum.jet.value() - peak_.value() - wanted + log_volumes;
    const Real tangent = log_measure(at_flow.value()).slope * by_flow.slope;
    const Real secant = (excess - last_excess) / (flow - reached_flow);
    const Real step = -excess / where(abs(secant / tangent - 1.0) < 0.5, secant, tangent);
    const Mask arrived = reached & (abs(excess) < root_tolerance);
    result = where(arrived, flow + step, result);
    point = where(reached, maximum.point, point);
    reached_flow = where(reached, flow, reached_flow);
    last_excess = where(reached, excess, last_excess);
    flow = where(reached, flow + step, fma(0.4, flow - reached_flow, reached_flow));
    active = active & !arrived & (reached | (abs(flow - reached_flow) > 1e-4));
  }
  return result;
}

}  // namespace floodlab::core::nonstationary
