// The kappa's moments and L-moments. Every formula passes through k = 0 and h = 0 without loss.
#include "distributions/kappa.hpp"

#include "math/digamma.hpp"
#include "math/special.hpp"

namespace floodlab::core {
namespace {

// The largest of r values has E[exp(-k y)] = Gamma(1 + k) exp(-k level(r)), where level(r) is
// ln|h| + (ln Gamma(b + k) - ln Gamma(b))/k, with b = 1 + r/h for h > 0 and b = -r/h - k for h < 0.
// The recurrence of the gamma function raises b until Stirling's series serves, and each
// difference is divided by k before it is evaluated.
Real level(double r, Real k, Real h) {
  constexpr int raised = 9;
  const Real unit = abs(h);
  const Real stride = k * unit;
  Real base = fma(h, where(h > 0.0, 1.0, k), r);  // b |h|
  Real product = 1.0;
  Real difference = 0.0;  // of the products from b + k and from b, over k |h|
  for (int j = 0; j < raised; ++j) {
    difference = fma(difference, base + stride, product);
    product *= base;
    base += unit;
  }
  const Real s = unit / base;
  const Real later = unit / (base + stride);
  Real series = 0.0;
  Real slope = 0.0;  // the divided difference of Stirling's series between s and `later`
  for (std::size_t j = stirling_series.size(); j-- > 0;) {
    slope = fma(slope, square(later), series);
    series = fma(series, square(s), stirling_series[j]);
  }
  slope = fma(slope, later * (s + later), series);
  const Real leading = fma(fma(k - 0.5, s, 1.0), unbend(1.0, -k * s), -1.0);
  return log(base) + leading - s * later * slope - unbend(unit * difference / product, -k);
}

// E[bend(y, k)], and 1 - k times that.
GammaNearOne first_moment(Real k, Real h) {
  const Real shift = level(1, k, h);
  const GammaNearOne gamma = gamma_near_one(k);
  return {.value = gamma.value * exp(-k * shift),
          .drop = fma(gamma.value, bend(shift, k), gamma.drop)};
}

// In units of the scale times first_moment().value, with the mean as origin.
Vector<5> relative_lmoments(Real k, Real h, std::size_t count) {
  const Real first = level(1, k, h);
  Vector<5> maxima = filled<5>(0.0);
  for (std::size_t r = 1; r < count; ++r) {
    maxima[r] = bend(level(static_cast<double>(r + 1), k, h) - first, k);
  }
  return lmoments_from_maxima(0.0, maxima);
}

// The given mean, and the second to fourth central moments at location 0 and scale 1, by the
// tanh-sinh rule. It serves light tails, where differences of raw moments would cancel.
Vector<4> integrated_moments(Real k, Real h, Real mean) {
  constexpr double step = 1.0 / 16;
  Vector<4> sums{mean, 0.0, 0.0, 0.0};
  for (int i = -72; i <= 72; ++i) {
    const double odds = std::exp(-pi * std::sinh(i * step));  // (1 - F)/F
    const Real d = Kappa::expand({-mean, 1.0, k, h}, std::log1p(odds));
    Real term = d * (step * pi * std::cosh(i * step) * odds / ((1 + odds) * (1 + odds)));
    for (std::size_t r = 1; r < 4; ++r) sums[r] += (term *= d);
  }
  return sums;
}

// How far the L-kurtosis lies above the least possible, in units of the generalized logistic's.
Real relative_kurtosis(Real t3, Real t4) {
  return (12.0 * t4 - 15.0 * square(t3) + 3.0) / (5.0 * (1.0 - t3) * (1.0 + t3));
}

// The equations for (ln(1 + k), h), in forms that are close to linear in those.
class ShapeEquations {
 public:
  explicit ShapeEquations(const Ratios& l)
      : odds_((1.0 - l.t3) / (1.0 + l.t3)), kurtosis_(relative_kurtosis(l.t3, l.t4)) {}

  // NaN where there are no L-moments.
  Vector<2> operator()(const Vector<2>& point) const {
    const Real k = expm1(point[0]);
    const Real h = point[1];
    const Vector<5> l = relative_lmoments(k, h, 4);
    const Real t3 = where((h > -1.5) & (k * min(h, 0.0) > -1.0), l[2] / l[1], nan);
    return {log(odds_ * (1.0 + t3) / (1.0 - t3)),
            kurtosis_ / relative_kurtosis(t3, l[3] / l[1]) - 1.0};
  }

  // Interpolates between the generalized logistic and Pareto. With a high L-skewness the L-kurtosis
  // first rises with h, and the start must lie past its peak.
  Vector<2> start(Real t3) const {
    const Real share = 1.5 * (1.0 / kurtosis_ - 1.0) / odds_;
    const Real h = max(fma(2.0, sqrt(max(share, 0.0)), -1.0), min(fma(3.0, t3, -1.6), 1.0));
    const Real growth = log(1.0 - t3) - 0.5 * (1.0 + h) * log(0.5 * (1.0 + t3));
    const Real highest = log1p(0.5 * (1.0 - t3) / max(-h, 1e-3));
    return {where(h < 0.0, min(growth, highest), growth), h};
  }

 private:
  Real odds_;
  Real kurtosis_;
};

// Newton's method, with each step halved until it reduces the error. NaN if that fails. After a
// short whole step, Broyden's (1965) update of the slopes saves measuring them again.
Vector<2> solve(const ShapeEquations& equations, Vector<2> point, Mask active) {
  constexpr double nudge = 0x1p-22;
  const auto size = [](const Vector<2>& f) { return square(f[0]) + square(f[1]); };
  Vector<2> root = filled<2>(nan);
  Vector<2> f = equations(point);
  Vector<2> a = filled<2>(0.0);  // the slopes in the first unknown
  Vector<2> b = a;               // and in the second
  Mask measure(true);
  for (int iteration = 0; iteration < 60 && any(active); ++iteration) {
    if (any(active & measure)) {
      const Vector<2> by_k = equations({point[0] - nudge, point[1]});
      const Vector<2> by_h = equations({point[0], point[1] + nudge});
      a = where(measure, Vector<2>{(f[0] - by_k[0]) / nudge, (f[1] - by_k[1]) / nudge}, a);
      b = where(measure, Vector<2>{(by_h[0] - f[0]) / nudge, (by_h[1] - f[1]) / nudge}, b);
    }
    const Real factor = 1.0 / (a[0] * b[1] - a[1] * b[0]);
    const Vector<2> step{(b[0] * f[1] - b[1] * f[0]) * factor,
                         (a[1] * f[0] - a[0] * f[1]) * factor};
    const Real length = max(abs(step[0]), abs(step[1]));
    const Mask arrived = active & (length < where(measure, 1e-8, 1e-11));
    root = where(arrived, Vector<2>{point[0] + step[0], point[1] + step[1]}, root);
    active = active & !arrived & is_finite(length);

    const Real before = size(f);
    Mask searching = active;
    Real fraction = min(1.0, 2.0 / length);
    for (int halving = 0; halving < 12 && any(searching); ++halving, fraction *= 0.5) {
      const Vector<2> trial{fma(fraction, step[0], point[0]), fma(fraction, step[1], point[1])};
      const Vector<2> at_trial = equations(trial);
      const Mask better = searching & (size(at_trial) < size(f));
      point = where(better, trial, point);
      f = where(better, at_trial, f);
      searching = searching & !better;
    }
    // Where the equations are nearly flat, rounding ends the search.
    const Mask stuck = searching & (measure | (size(f) < 1e-26));
    root = where(stuck & (size(f) < 1e-20), point, root);
    active = active & !stuck;

    // No halved step cuts the error tenfold.
    measure = !((length < 0.1) & (size(f) < 0.01 * before));
    for (std::size_t i = 0; i < 2; ++i) {
      a[i] += f[i] * step[0] / size(step);
      b[i] += f[i] * step[1] / size(step);
    }
  }
  return root;
}

}  // namespace

Real Kappa::expand(const Parameters& p, Real e) {
  const Real h = p[3];
  const Mask vast = -h * e > 700.0;
  Real y = -log(bend(e, h));
  if (any(vast)) y = where(vast, fma(h, e, log(abs(h))), y);
  return fma(p[1], bend(y, p[2]), p[0]);
}

// One pass for each function lets the processor overlap the rows. A shape this small bends nothing.
void Kappa::draw(const Parameters& p, std::span<Real> rows, const RandomRows& /*random*/) {
  const Real k = where(abs(p[2]) < 1e-30, 1e-30, p[2]);
  const Real h = where(abs(p[3]) < 1e-30, 1e-30, p[3]);
  const Mask steep = h < -15.0;  // F^h could overflow
  std::vector<Real> careful;
  if (any(steep)) {
    for (const Real& row : rows) careful.push_back(ppf(p, row));
  }
  const Real per_h = -1.0 / h;
  const Real loc = p[0];
  const Real per_k = -p[1] / k;
  for (Real& row : rows) row = h * log(row);
  for (Real& row : rows) row = per_h * expm1(row);
  for (Real& row : rows) row = k * log(row);
  for (Real& row : rows) row = fma(per_k, expm1(row), loc);
  for (std::size_t i = 0; i < careful.size(); ++i) rows[i] = where(steep, careful[i], rows[i]);
}

Range Kappa::support(const Parameters& p) {
  return {.low = expand(p, infinity), .high = fma(p[1], bend(infinity, p[2]), p[0])};
}

// The moments of order r exist if -r k < 1 and, for h < 0, -r h k < 1.
Vector<4> Kappa::moments(const Parameters& p) {
  const auto& [loc, scale, k, h] = p;
  const Real heaviness = max(-k, -k * min(h, 0.0));
  const auto raw = [&](double r) {
    return first_moment(where(r * heaviness < 1.0, r * p[2], 0.0), p[3]);
  };
  const GammaNearOne first = raw(1);
  const Real unit = -first.value / k;
  const Real g2 = raw(2).value / square(first.value);
  const Real g3 = raw(3).value / (first.value * square(first.value));
  const Real g4 = raw(4).value / square(square(first.value));
  Vector<4> central{first.drop, square(unit) * (g2 - 1.0),
                    unit * square(unit) * (g3 - 3.0 * g2 + 2.0),
                    square(square(unit)) * (g4 - 4.0 * g3 + 6.0 * g2 - 3.0)};
  const Mask light = max(abs(k), heaviness) < 0.1;
  if (any(light)) central = where(light, integrated_moments(k, h, first.drop), central);
  const Real sd = sqrt(central[1]);
  Vector<4> result =
      existing_moments({fma(scale, central[0], loc), scale * sd, central[2] / (sd * central[1]),
                        central[3] / square(central[1]) - 3.0},
                       heaviness);
  for (const std::size_t odd : {0U, 2U}) {  // for k > 0 the heavy tail is the lower one
    result[odd] = where((k > 0.0) & (result[odd] == infinity), -infinity, result[odd]);
  }
  return result;
}

Vector<5> Kappa::lmoments(const Parameters& p) {
  const GammaNearOne first = first_moment(p[2], p[3]);
  Vector<5> l = relative_lmoments(p[2], p[3], 5);
  for (Real& value : l) value *= p[1] * first.value;
  l[0] = fma(p[1], first.drop, p[0]);
  return l;
}

Kappa::Parameters Kappa::from_lmoments(const Ratios& l, const floodlab::Parameters& /*fixed*/) {
  const Real kurtosis = relative_kurtosis(l.t3, l.t4);
  const Mask possible = (abs(l.t3) < 1.0) & (kurtosis > 0.0) & (kurtosis < 1 + 1e-12);
  const ShapeEquations equations(l);
  const auto [growth, h] = solve(equations, equations.start(l.t3), possible);
  const Real k = expm1(growth);
  const GammaNearOne first = first_moment(k, h);
  const Real scale = l.l2 / (first.value * relative_lmoments(k, h, 2)[1]);
  // Towards the least L-kurtosis, flows become small differences of a huge location and scale.
  return where(first.value > 1e-8, Vector<4>{fma(-scale, first.drop, l.l1), scale, k, h},
               filled<4>(nan));
}

}  // namespace floodlab::core
