#include "math/roots.hpp"

namespace floodlab::core {
namespace {

constexpr int max_refinements = 200;
constexpr int max_strides = 64;
// Relative to max(1, |x|). Interpolation from a bracket this narrow lands within rounding.
constexpr double bracket_tolerance = 1e-11;

Mask straddles(Real fa, Real fb) {
  return ((fa <= 0.0) & (fb >= 0.0)) | ((fa >= 0.0) & (fb <= 0.0));
}

// The secant's root as a fraction of the way from a to b.
Real secant_fraction(const Point& a, const Point& b) {
  return where(is_finite(a.f - b.f) & (a.f != b.f), a.f / (a.f - b.f), 0.5);
}

// Moves by `stride`, but at most three quarters of the way to the end of the range.
Real advance(Real x, Real stride, const Range& range) {
  return x + clamp(stride, 0.75 * (range.low - x), 0.75 * (range.high - x));
}

}  // namespace

Real root_between(const Curve& f, Point a, Point b, Mask active) {
  active = active & straddles(a.f, b.f);
  Real root = nan;
  Real fraction = secant_fraction(a, b);
  for (int i = 0; i < max_refinements; ++i) {
    const Real width = b.x - a.x;
    const Real least = 0.5 * bracket_tolerance * max(1.0, abs(a.x)) / abs(width);
    const Mask done = active & ((least >= 0.5) | (a.f == 0.0) | (b.f == 0.0));
    const Real interpolated = fma(secant_fraction(a, b), width, a.x);
    root = where(done, where(a.f == 0.0, a.x, where(b.f == 0.0, b.x, interpolated)), root);
    active = active & !done;
    if (none(active)) break;

    const Real x = where(active, fma(clamp(fraction, least, 1.0 - least), width, a.x), a.x);
    const Point next{.x = x, .f = f(x)};
    active = active & !is_nan(next.f);
    const Mask crossed = (next.f > 0.0) != (a.f > 0.0);
    const Point c = where(crossed, b, a);
    b = where(crossed, a, b);
    a = next;

    const Real xi = (a.x - b.x) / (c.x - b.x);
    const Real phi = (a.f - b.f) / (c.f - b.f);
    const Mask smooth = (square(phi) < xi) & (square(1.0 - phi) < 1.0 - xi);
    const Real quadratic = a.f / (b.f - a.f) * c.f / (b.f - c.f) +
                           (c.x - a.x) / (b.x - a.x) * a.f / (c.f - a.f) * b.f / (c.f - b.f);
    fraction = where(smooth, quadratic, 0.5);
  }
  return root;
}

Real monotone_root(const Curve& f, Real guess, Real stride, const Range& range, Mask active) {
  const Point start{.x = guess, .f = f(guess)};
  const Real x = advance(guess, stride, range);
  const Point second{.x = x, .f = f(x)};
  const Mask onward = abs(second.f) <= abs(start.f);
  Point behind = where(onward, start, second);
  Point ahead = where(onward, second, start);
  stride = where(onward, stride, -stride);
  for (int i = 0; i < max_strides; ++i) {
    const Mask searching = active & !straddles(behind.f, ahead.f) & !is_nan(ahead.f);
    if (none(searching)) break;
    // Aim a little past the secant's root.
    const Real aim = 1.25 * abs((ahead.x - behind.x) * ahead.f / (behind.f - ahead.f) / stride);
    stride *= where(aim < 4.0, max(aim, 0.25 * i + 0.25), 4.0);
    const Real next = where(searching, advance(ahead.x, stride, range), ahead.x);
    behind = where(searching, ahead, behind);
    ahead = where(searching, Point{.x = next, .f = f(next)}, ahead);
    active = active & (ahead.x != behind.x);
  }
  return root_between(f, ahead, behind, active);
}

}  // namespace floodlab::core
