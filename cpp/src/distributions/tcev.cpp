// Expectations are integrated: their series (Beran, Hosking and Arnell, 1986) cancel badly for
// theta near 1 or a large lam.
#include "distributions/tcev.hpp"

#include "math/gauss_legendre.hpp"

namespace floodlab::core {
namespace {

// Ten nodes between each two of these integrate a standard Gumbel density to about 1e-14.
constexpr std::array gumbel_edges{-3.7, -3.0, -2.4, -1.7, -0.8, 0.4,  2.0,
                                  4.5,  8.0,  13.0, 20.0, 30.0, 42.0, 56.0};
constexpr auto rule = legendre_nodes<10>;
using Edges = Vector<2 * gumbel_edges.size()>;

// Both components' edges, merged, so that each is resolved whatever their scales.
Edges edges_of(Real theta, Real log_lam) {
  Edges edges;
  std::ranges::copy(gumbel_edges, edges.begin());
  for (std::size_t i = 0; i < gumbel_edges.size(); ++i) {
    // Below the first component's lowest edge there is no probability.
    Real carried = max(theta * (log_lam + gumbel_edges[i]), gumbel_edges[0]);
    const std::size_t end = gumbel_edges.size() + i;
    for (std::size_t j = i; j < end; ++j) {
      const Real lower = min(edges[j], carried);
      carried = max(edges[j], carried);
      edges[j] = lower;
    }
    edges[end] = carried;
  }
  return edges;
}

// The node's probability is basic + outlier, by the component that gives the maximum.
struct Node {
  Real y;
  Real cdf;
  Real basic;
  Real outlier;
};

// In separate passes, so that the processor can overlap the exponentials of different nodes. Their
// arguments are limited, far beyond any term that counts, to keep clear of subnormal numbers.
FLOODLAB_HOT std::array<Node, rule.size()> nodes_between(Real low, Real high, Real per_theta,
                                                         Real log_lam) {
  std::array<Node, rule.size()> nodes;
  const auto exp = [](Real x) { return elementary::Exponential(x).value(); };
  for (std::size_t i = 0; i < rule.size(); ++i) {
    Node& node = nodes[i];
    node.y = fma(high - low, rule[i].place, low);
    node.basic = exp(-min(node.y, 300.0));
  }
  for (Node& node : nodes) node.outlier = exp(min(max(log_lam - node.y * per_theta, -300.0), 6.0));
  for (Node& node : nodes) node.cdf = exp(-min(node.basic + node.outlier, 300.0));
  for (std::size_t i = 0; i < rule.size(); ++i) {
    const Real weight = nodes[i].cdf * ((high - low) * rule[i].weight);
    nodes[i].basic *= weight;
    nodes[i].outlier *= weight * per_theta;
  }
  return nodes;
}

// The sum of term(node), a Vector, over the nodes of the quadrature.
template <class Term>
auto integrate(const TcevShape& shape, Term term) {
  using Result = decltype(term(Node()));
  Result total = filled<std::tuple_size_v<Result>>(0.0);
  const Real theta = exp(shape.log_theta);
  const Edges edges = edges_of(theta, shape.log_lam);
  for (std::size_t panel = 1; panel < edges.size(); ++panel) {
    if (all(edges[panel] == edges[panel - 1])) continue;
    for (const Node& node :
         nodes_between(edges[panel - 1], edges[panel], 1.0 / theta, shape.log_lam)) {
      const Result terms = term(node);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < total.size(); ++i) total[i] += terms[i];
    }
  }
  return total;
}

}  // namespace

TcevShape::Expectations TcevShape::expectations() const {
  const auto [mean, basic, outlier] = integrate(*this, [](const Node& node) {
    return Vector<3>{node.y * (node.basic + node.outlier), node.basic, node.outlier};
  });
  return {.mean = mean, .basic = basic, .outlier = outlier};
}

Real TcevShape::mean_log_density_ratio() const {
  const Real slope = -expm1(-log_theta);
  return integrate(*this, [&](const Node& node) {
    const Real d = fma(slope, node.y, log_lam - log_theta);
    return Vector<1>{softplus(d).value * (node.basic + node.outlier)};
  })[0];
}

// ln(-ln F) is convex and falls, so Newton's method rises to the root from the larger of the two
// components' own quantiles.
Real TcevShape::at_rate(Real rate) const {
  constexpr int max_iterations = 100;
  const Real theta = exp(log_theta);
  const Real per_theta = 1.0 / theta;
  const Real z = -log(rate);
  Real y = max(z, theta * (z + log_lam));
  Mask active = is_finite(y);
  for (int i = 0; i < max_iterations && any(active); ++i) {
    const Real first = exp(z - y);
    const Real second = exp(z + log_lam - y * per_theta);
    const Real total = first + second;
    const Real excess = log(total);
    y = where(active, y + excess * total / fma(second, per_theta, first), y);
    active = active & (excess > 1e-11);
  }
  return y;
}

Vector<4> Tcev::moments(const Parameters& p) {
  const TcevShape standard = shape(p);
  const Real mean = standard.expectations().mean;
  const auto [second, third, fourth] = integrate(standard, [&](const Node& node) {
    const Real d = node.y - mean;
    const Real term = square(d) * (node.basic + node.outlier);
    return Vector<3>{term, term * d, term * square(d)};
  });
  const Real deviation = sqrt(second);
  return {flow(p, mean), p[1] * deviation, third / (second * deviation),
          fourth / square(second) - 3.0};
}

// The means of y times the Legendre polynomials in 2F - 1.
Vector<5> Tcev::lmoments(const Parameters& p) {
  const TcevShape standard = shape(p);
  const Real mean = standard.expectations().mean;
  const auto [l2, l3, l4, l5] = integrate(standard, [&](const Node& node) {
    const Real term = p[1] * (node.y - mean) * (node.basic + node.outlier);
    const Real v = 2.0 * node.cdf - 1.0;
    const Real v2 = square(v);
    return Vector<4>{term * v, term * (1.5 * v2 - 0.5), term * v * (2.5 * v2 - 1.5),
                     term * ((4.375 * v2 - 3.75) * v2 + 0.375)};
  });
  return {flow(p, mean), l2, l3, l4, l5};
}

FLOODLAB_HOT void Tcev::draw(const Parameters& p, std::span<Real> rows, const RandomRows& random) {
  const Real log_lambda1 = log(p[0]);
  const Real log_lambda2 = log(p[2]);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    rows[row] = max(p[1] * (log_lambda1 - log(-log(rows[row]))),
                    p[3] * (log_lambda2 - log(-log(random.extra(row, 1)[0]))));
  }
}

}  // namespace floodlab::core
