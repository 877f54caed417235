// The masses of gamma distributions, as integrals of the density h of the LogGammaVariate v.
//
// The incomplete gamma function has no cheap derivative in its shape, but h has. Neighbouring flows
// are close, so Hermite's two-point rule, which reads h and its derivatives in v only at the two
// ends, gives most masses for one exponential each.
#include "distributions/shaped.hpp"
#include "estimators/spacings/masses.hpp"
#include "math/digamma.hpp"
#include "math/gamma_variate.hpp"
#include "math/normal.hpp"

namespace floodlab::core {
namespace {

constexpr double widest_panel = 0.85;  // times 1/rate: the rule's error is then about 1e-8
constexpr std::size_t most_panels = 40;

struct Node {
  Real v;
  Real rate;             // about how fast ln h changes, or bends
  Vector<4> density;     // h, and its derivatives in v
  Vector<4> by_k;        // the same of dh/dk
  Vector<3> by_k_twice;  // only Newton's steps need this, so its rule is of lower order
};

// ln h = -(z - v)/k - constant(k), where z = (exp(k v) - 1)/k.
class Density {
 public:
  explicit Density(Real k)
      : k_(k), per_k_(1.0 / k), small_(abs(k) < 0.01), any_small_(any(small_)) {
    const Real s = k * k;
    const Local error = stirling_error(s);
    constant_ = {.value = error.value + log_root_two_pi,
                 .slope = 2.0 * k * error.slope,
                 .curvature = fma(4.0 * s, error.curvature, 2.0 * error.slope)};
  }

  // The first step of a Node, with its only exponential.
  struct Point {
    Real v;
    Real z;
    Local core;  // (z - v)/k, and its derivatives in k
    Real h;
  };

  Point point(Real v, Real z) const {
    Local core;
    core.value = (z - v) * per_k_;
    core.slope = fma(v, z, -2.0 * core.value) * per_k_;
    core.curvature = fma(v, fma(v, z, -core.value), -3.0 * core.slope) * per_k_;
    if (any_small_) [[unlikely]] {
      core = where(small_ & (abs(k_ * v) < 0.1), series(v), core);
    }
    return {.v = v, .z = z, .core = core, .h = exp(-core.value - constant_.value)};
  }
  Point point(Real v) const { return point(v, bend(v, -k_)); }

  Node node(const Point& at) const {
    const auto& [v, z, core, h] = at;
    const Real u = fma(k_, z, 1.0);
    const Real vu = v * u;
    const Real z_k = fma(k_, core.slope, core.value);
    const Real z_kk = fma(k_, core.curvature, 2.0 * core.slope);
    const Real h1 = -z * h;
    const Real h2 = -fma(z, h1, u * h);
    const Real h3 = -fma(z, h2, u * fma(k_, h, 2.0 * h1));
    // a = d(ln h)/dk has the derivatives -z_k, -v u and -u (1 + k v) in v.
    const Real a = -core.slope - constant_.slope;
    const Real c = fma(a, a, -core.curvature - constant_.curvature);
    const Real c1 = -fma(2.0 * a, z_k, z_kk);
    const Real c2 = fma(2.0 * z_k, z_k, -vu * fma(2.0, a, v));
    return {.v = v,
            .rate = fma(0.7, abs(z), 1.2 + 1.5 * abs(k_)),
            .density = {h, h1, h2, h3},
            .by_k = {a * h, fma(a, h1, -z_k * h), fma(a, h2, -fma(2.0 * z_k, h1, vu * h)),
                     fma(a, h3, -fma(3.0, fma(z_k, h2, vu * h1), fma(k_, vu, u) * h))},
            .by_k_twice = {c * h, fma(c, h1, c1 * h), fma(c, h2, fma(2.0 * c1, h1, c2 * h))}};
  }

 private:
  Local series(Real v) const {
    static constexpr auto per_factorial = [](int n) {
      double factorial = 1;
      for (int i = 2; i <= n; ++i) factorial *= i;
      return 1 / factorial;
    };
    static constexpr auto value = tabulate<9>([](int j) { return per_factorial(j + 2); });
    static constexpr auto first = tabulate<8>([](int j) { return (j + 1) * per_factorial(j + 3); });
    static constexpr auto second =
        tabulate<6>([](int j) { return (j + 1) * (j + 2) * per_factorial(j + 4); });
    const Real t = k_ * v;
    const Real v2 = v * v;
    return {.value = v2 * polynomial(t, value),
            .slope = v2 * v * polynomial(t, first),
            .curvature = v2 * v2 * polynomial(t, second)};
  }

  Real k_;
  Real per_k_;
  Local constant_;
  Mask small_;
  bool any_small_;
};

// The integral of h between two nodes, and its derivatives in k.
Local hermite(const Node& low, const Node& high) {
  const Real w = high.v - low.v;
  const auto eighth_order = [&](const Vector<4>& f, const Vector<4>& g) {
    const Real higher = fma(w * (1.0 / 20), f[3] - g[3], f[2] + g[2]);
    return w * fma(w * (3.0 / 28), fma(w * (1.0 / 9), higher, f[1] - g[1]), 0.5 * (f[0] + g[0]));
  };
  const Vector<3>& f = low.by_k_twice;
  const Vector<3>& g = high.by_k_twice;
  return {.value = eighth_order(low.density, high.density),
          .slope = eighth_order(low.by_k, high.by_k),
          .curvature =
              w * fma(0.1 * w, fma(w * (1.0 / 12), f[2] + g[2], f[1] - g[1]), 0.5 * (f[0] + g[0]))};
}

// The same over equal panels, in the lanes that need more than one.
FLOODLAB_HOT FLOODLAB_COLD Local by_panels(const Density& density, const Node& low,
                                           const Node& high, Real panels) {
  const Real width = (high.v - low.v) / panels;
  Local total{.value = 0.0, .slope = 0.0, .curvature = 0.0};
  const auto add = [&](Mask lanes, const Local& part) {
    total = where(lanes,
                  Local{.value = total.value + part.value,
                        .slope = total.slope + part.slope,
                        .curvature = total.curvature + part.curvature},
                  total);
  };
  const std::size_t most = highest_count(panels);
  std::array<Density::Point, most_panels> points;
  for (std::size_t i = 1; i < most; ++i) {
    points[i] = density.point(fma(min(static_cast<double>(i), panels), width, low.v));
  }
  Node behind = low;
  for (std::size_t i = 1;; ++i) {
    const auto place = static_cast<double>(i);
    if (const Mask last = panels == place; any(last)) add(last, hermite(behind, high));
    if (i == most) return total;
    const Node next = density.node(points[i]);
    add(panels > place, hermite(behind, next));
    behind = next;
  }
}

// `variate(i)` is flow i's v as a Jet, and k is `unit` times the last variable of that Jet. The
// derivatives by v belong to the ends, and those by k at constant v to the integral.
template <std::size_t N, class Variate>
void integrate(Real k, Real unit, const Variate& variate, std::span<const Real> v_of,
               std::span<const Real> z_of, std::span<Jet<N>> masses) {
  constexpr std::size_t last = N - 1;
  const Density density(k);
  std::array<Density::Point, masses_at_once + 1> points;
  for (std::size_t i = 0; i <= masses.size(); ++i) points[i] = density.point(v_of[i], z_of[i]);
  const auto end_at = [&](std::size_t i) {
    const Jet<N> v = variate(i);
    const Node node = density.node(points[i]);
    Jet<N> jet = compose({.value = 0.0, .slope = node.density[0], .curvature = node.density[1]}, v);
    const Real mixed = unit * node.by_k[0];
#pragma GCC unroll 3
    for (std::size_t j = 0; j < N; ++j) jet.dd(last, j) += mixed * v.d(j);
    jet.dd(last, last) += mixed * v.d(last);
    return std::pair(node, jet);
  };
  std::array<std::pair<Node, Jet<N>>, 2> ends;
  ends[0] = end_at(0);
  for (std::size_t i = 0; i < masses.size(); ++i) {
    const auto& [low, below] = ends[i % 2];
    const auto& [high, above] = ends[1 - i % 2] = end_at(i + 1);
    const Real length = (high.v - low.v) * max(low.rate, high.rate);
    const Mask usable = (length > narrow_share) & (length < (most_panels - 1) * widest_panel);
    const Real panels = where(usable, ceil(length * (1 / widest_panel)), 1.0);
    const Local integral =
        any(panels > 1.0) ? by_panels(density, low, high, panels) : hermite(low, high);
    Jet<N>& mass = masses[i];
    mass = above - below;
    mass.value() = where(usable, integral.value, 0.0);
    mass.d(last) += unit * integral.slope;
    mass.dd(last, last) += square(unit) * integral.curvature;
  }
}

// The logarithm of a tail, for arguments as `integrate` has them. Its derivatives in k at constant
// v are differences, `step` apart in the Jet's last variable.
template <std::size_t N>
Jet<N> log_tail(Real k, Real unit, Real step, const Jet<N>& v, Real z, bool upper) {
  constexpr std::size_t last = N - 1;
  Vector<3> tails;
  Vector<3> densities;
  for (std::size_t i = 0; i < 3; ++i) {
    const LogGammaVariate neighbour(fma((static_cast<double>(i) - 1) * unit, step, k));
    tails[i] = upper ? neighbour.log_sf(v.value()) : neighbour.log_cdf(v.value());
    densities[i] = neighbour.log_density(v.value());
  }
  const Real by_k = 0.5 * (tails[2] - tails[0]) / step;
  const Real slope = (upper ? -1.0 : 1.0) * exp(densities[1] - tails[1]);
  const Real mixed = slope * (0.5 * (densities[2] - densities[0]) / step - by_k);
  Jet<N> result =
      compose({.value = tails[1], .slope = slope, .curvature = -slope * (z + slope)}, v);
  result.d(last) += by_k;
  for (std::size_t j = 0; j < N; ++j) result.dd(last, j) += mixed * v.d(j);
  result.dd(last, last) +=
      fma(mixed, v.d(last), ((tails[2] - tails[1]) - (tails[1] - tails[0])) / square(step));
  return result;
}

// ReducedVariate's Jet, by the skew in place of Hosking's k.
Jet<3> pearson_variate(const ReducedVariate& reduced, const ReducedVariate::Value& at) {
  const auto [v, by_k, by_k_twice] = reduced.by_shape(at);
  const Real r = at.p;
  const Real q = at.z * r;
  return {{v, -r, -q, -0.5 * by_k, reduced.k() * r * r, r * r, fma(q, r, q), 0.5 * r * q,
           0.5 * q * q, 0.25 * by_k_twice}};
}

Jet<2> log_gamma_variate(Real v) { return {{v, -1.0, -v, 0.0, 1.0, v + v}}; }

}  // namespace

FLOODLAB_HOT void pearson_masses(const Vector<3>& p, std::span<const Real> flows,
                                 std::span<Jet<3>> masses) {
  const ReducedVariate reduced(-0.5 * p[2]);
  const Real per_scale = 1.0 / p[1];
  Vector<masses_at_once + 1> v_of;
  Vector<masses_at_once + 1> z_of;
  std::array<ReducedVariate::Value, masses_at_once + 1> values;
  for (std::size_t i = 0; i < flows.size(); ++i) {
    z_of[i] = (flows[i] - p[0]) * per_scale;
    values[i] = reduced.value(z_of[i]);
    v_of[i] = values[i].y;
  }
  const auto variate = [&](std::size_t i) { return pearson_variate(reduced, values[i]); };
  integrate(0.5 * p[2], 0.5, variate, v_of, z_of, masses);
}

FLOODLAB_HOT void log_gamma_masses(const Vector<2>& p, std::span<const Real> flows,
                                   std::span<Jet<2>> masses) {
  const Real per_k = 1.0 / p[1];
  Vector<masses_at_once + 1> v;
  Vector<masses_at_once + 1> z;
  for (std::size_t i = 0; i < flows.size(); ++i) {
    v[i] = (flows[i] - p[0]) * per_k;
    z[i] = expm1(flows[i] - p[0]) * per_k;
  }
  const auto variate = [&](std::size_t i) { return log_gamma_variate(v[i]); };
  integrate(p[1], p[1], variate, v, z, masses);
}

Jet<3> pearson_tail(const Vector<3>& p, Real z, bool upper) {
  const ReducedVariate reduced(-0.5 * p[2]);
  const Mask inside = reduced.inside(z);
  z = where(inside, z, 0.0);
  const Jet<3> v = pearson_variate(reduced, reduced.value(z));
  const Jet<3> tail = log_tail(0.5 * p[2], 0.5, 5e-4 / max(2.0, abs(v.value())), v, z, upper);
  const Mask everything = upper ? p[2] > 0.0 : p[2] < 0.0;
  return where(inside, tail, Jet<3>::constant(where(everything, 0.0, -infinity)));
}

Jet<2> log_gamma_tail(const Vector<2>& p, Real v, bool upper) {
  const Real k = p[1];
  return log_tail(k, k, 1e-4 / max(1.0, k * v), log_gamma_variate(v), bend(v, -k), upper);
}

}  // namespace floodlab::core
