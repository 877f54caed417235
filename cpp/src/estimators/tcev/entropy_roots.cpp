// The two equations' curves nearly coincide, so Newton's method and successive substitution wander
// along them. Instead the third's curve is followed, and the fourth's roots on it are bracketed.
//
// That curve is a U in the plane of (ln lam, ln theta) with an upright right side, so neither
// coordinate can follow it. The lines theta = 1 + kappa (1 + 1/lam) cross it once each.
#include "estimators/tcev/entropy_roots.hpp"

namespace floodlab::core::tcev {
namespace {

// The grid of ln kappa, for kappa from 0.001 to 70.
constexpr double first_level = -7;
constexpr double level_step = 0.3125;
constexpr std::size_t level_count = 37;
// The curve is followed past the interior, so that roots near the edge are bracketed too.
constexpr double farthest_theta = 4 * highest_theta;
constexpr double farthest_lam = 2 * highest_lam;

TcevShape on_line(Real level, Real log_lam) {
  return {.log_theta = log1p(exp(level) * (1.0 + exp(-log_lam))), .log_lam = log_lam};
}

// A point of the third equation's curve; NaN where the line misses it.
struct CurvePoint {
  Real level;
  Real log_lam;
  Real residual;  // of the fourth equation

  Point point() const { return {.x = level, .f = residual}; }
};

using core::where;
CurvePoint where(Mask condition, const CurvePoint& yes, const CurvePoint& no) {
  return {.level = where(condition, yes.level, no.level),
          .log_lam = where(condition, yes.log_lam, no.log_lam),
          .residual = where(condition, yes.residual, no.residual)};
}

Mask differ_in_sign(Real a, Real b) { return ((a < 0.0) & (b >= 0.0)) | ((a >= 0.0) & (b < 0.0)); }

// ln lam where the line meets the curve, bracketed by growing strides from a guess.
Real crossing(const ShapeEquations& equations, Real level, Real guess, Real stride, Mask active) {
  const Curve third = [&](Real log_lam) { return equations.third(on_line(level, log_lam)); };
  const Real low = level - log(farthest_theta - 1.0 - exp(level));
  const Real high = std::log(farthest_lam);
  guess = clamp(where(is_nan(guess), high, guess), low, high);
  Point ahead{.x = guess, .f = third(guess)};
  Point behind = ahead;
  stride = where(ahead.f < 0.0, stride, -stride);
  for (Mask searching = active;; stride *= 4.0) {
    const Real next = clamp(ahead.x + stride, low, high);
    searching = searching & is_finite(ahead.f) & (next != ahead.x);
    searching = searching & !differ_in_sign(behind.f, ahead.f);
    if (none(searching)) break;
    behind = where(searching, ahead, behind);
    ahead = where(searching, Point{.x = next, .f = third(next)}, ahead);
  }
  return root_between(third, ahead, behind, active);
}

CurvePoint point_at(const ShapeEquations& equations, Real level, Real guess, Real stride,
                    Mask active) {
  const Real log_lam = crossing(equations, level, guess, stride, active);
  const Mask met = active & !is_nan(log_lam);
  const Real residual =
      any(met) ? equations.fourth(on_line(level, where(met, log_lam, 0.0))) : Real(nan);
  return {.level = level, .log_lam = log_lam, .residual = where(met, residual, nan)};
}

CurvePoint point_between(const ShapeEquations& equations, Real level, const CurvePoint& a,
                         const CurvePoint& b, Mask active) {
  level = where(active, level, 0.0);
  const Real guess = fma((level - a.level) / (b.level - a.level), b.log_lam - a.log_lam, a.log_lam);
  return point_at(equations, level, guess, 0.02, active);
}

// Two roots may lie between neighbouring points. Where the residual turns back near zero, look
// for its turning point by parabolas, and return a point across zero if there is one.
CurvePoint across_dip(const ShapeEquations& equations, CurvePoint left, const CurvePoint& original,
                      CurvePoint right) {
  constexpr int most_parabolas = 8;
  const Real sign = where(original.residual < 0.0, -1.0, 1.0);
  Mask active = (sign * left.residual > sign * original.residual) &
                (sign * right.residual > sign * original.residual);
  CurvePoint middle = original;
  for (int i = 0; i < most_parabolas; ++i) {
    const Real rise_left = (middle.residual - left.residual) / (middle.level - left.level);
    const Real rise_right = (right.residual - middle.residual) / (right.level - middle.level);
    const Real bend = (rise_right - rise_left) / (right.level - left.level);
    const Real step = -0.5 * (rise_left / bend + middle.level - left.level);
    // Give up where the bend is far too slight to reach zero.
    active = active & (abs(bend) * square(right.level - left.level) > abs(middle.residual)) &
             (abs(step) > 1e-6);
    if (none(active)) break;
    const Mask onward = step > 0.0;
    const CurvePoint trial =
        point_between(equations, middle.level + step, middle, where(onward, right, left), active);
    active = active & !is_nan(trial.residual);
    const Mask nearer = sign * trial.residual < sign * middle.residual;
    const CurvePoint outer = where(nearer, middle, trial);
    left = where(active & (onward == nearer), outer, left);
    right = where(active & (onward != nearer), outer, right);
    middle = where(active & nearer, trial, middle);
    active = active & !differ_in_sign(middle.residual, original.residual);
  }
  return where(differ_in_sign(middle.residual, original.residual), middle, original);
}

std::array<CurvePoint, level_count> trace_curve(const ShapeEquations& equations, Mask active) {
  std::array<CurvePoint, level_count> points;
  Real guess = first_level;
  for (std::size_t i = 0; i < level_count; ++i) {
    const double level = first_level + level_step * static_cast<double>(i);
    points[i] = point_at(equations, level, guess, 0.05, active);
    const Real trend = points[i].log_lam - (i == 0 ? Real(nan) : points[i - 1].log_lam);
    guess = points[i].log_lam + where(is_nan(trend), 0.0, trend);
  }
  for (std::size_t i = 1; i + 1 < level_count; ++i) {
    points[i] = across_dip(equations, points[i - 1], points[i], points[i + 1]);
  }
  return points;
}

}  // namespace

std::array<TcevShape, most_roots> find_roots(const ShapeEquations& equations, Mask active) {
  const auto points = trace_curve(equations, active);
  const TcevShape absent{.log_theta = nan, .log_lam = infinity};
  std::array<TcevShape, most_roots> roots;
  roots.fill(absent);
  // Each round refines every lane's next bracket.
  for (Real done = -infinity;;) {
    CurvePoint a = points[0];
    CurvePoint b = points[1];
    Mask bracketed(false);
    for (std::size_t i = level_count - 1; i > 0; --i) {
      const Mask here =
          (points[i].level > done) & differ_in_sign(points[i - 1].residual, points[i].residual);
      a = where(here, points[i - 1], a);
      b = where(here, points[i], b);
      bracketed = bracketed | here;
    }
    if (none(bracketed)) return roots;
    done = where(bracketed, b.level, infinity);

    const auto at = [&](Real level) { return point_between(equations, level, a, b, bracketed); };
    const Real level =
        root_between([&](Real x) { return at(x).residual; }, a.point(), b.point(), bracketed);
    const CurvePoint found = at(level);
    TcevShape root = on_line(level, found.log_lam);
    // A jump between two branches of the curve changes the sign too, but leaves a residual.
    root = where(bracketed & is_interior(root) & (abs(found.residual) < 1e-9), root, absent);
    for (TcevShape& place : roots) {
      const Mask earlier = root.log_lam < place.log_lam;
      const TcevShape later = where(earlier, place, root);
      place = where(earlier, root, place);
      root = later;
    }
  }
}

}  // namespace floodlab::core::tcev
