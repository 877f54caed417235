#include "estimators/window/rule.hpp"

#include "math/gauss_legendre.hpp"
#include "math/special.hpp"

namespace floodlab::core {
namespace {

// In this file a lane is a node, and integrals run over z = ln(F/(1 - F)).
constexpr std::size_t panel_nodes = 16;
constexpr std::size_t panel_rows = panel_nodes / lane_count;
constexpr double tolerance = 1e-12;
constexpr int max_trials = 2000;
// Once size exp(-z) is below exp(-30), the weights are a pure exponential in y.
constexpr double tail_start = 30;

struct GaussLegendre {
  Vector<panel_rows> points;  // in (0, 1)
  Vector<panel_rows> weights;
};

GaussLegendre gauss_legendre() {
  GaussLegendre rule;
  for (std::size_t i = 0; i < panel_nodes; ++i) {
    flat(rule.points.data())[i] = legendre_nodes<panel_nodes>[i].place;
    flat(rule.weights.data())[i] = legendre_nodes<panel_nodes>[i].weight;
  }
  return rule;
}

// A value at probability F has a binomial number of the others below it, which is its rank. This
// averages the L-moments' weights over that rank, walking both ways from the likeliest one.
Vector<3> rank_weights(const Window& window, Real f, Real odds) {
  const double others = window.size - 1;
  const double m = window.size - window.below - window.above;
  Real total = 0.0;
  Vector<3> sums = filled<3>(0.0);
  const auto add = [&](Real rank, Real chance) {
    const Real v = 2.0 * (rank - window.below) - (m - 1);
    const Real kept = where(abs(v) < m, chance, 0.0);
    total += chance;
    sums = {sums[0] + kept, fma(kept, v, sums[1]), fma(kept, 3.0 * v * v - (m * m - 1), sums[2])};
  };
  const Real mode = min(floor(window.size * f), others);
  add(mode, 1.0);
  for (const double direction : {1.0, -1.0}) {
    Real chance = 1.0;
    for (Real rank = mode; any(chance > 1e-18 * sums[0]); rank += direction) {
      chance *= direction > 0 ? odds * (others - rank) / (rank + 1.0)
                              : rank / (odds * (others - rank + 1.0));
      chance = where(chance > 1e-280, chance, 0.0);
      add(rank + direction, chance);
    }
  }
  const Real unit = window.size / (m * total);
  return {sums[0] * unit, sums[1] * unit / (m - 1),
          m > 2 ? sums[2] * unit / (2 * (m - 1) * (m - 2)) : Real(0.0)};
}

Vector<3> probability_weights(const Window& window, Real f) {
  const double c = window.below;
  const double d = 1 - window.above;
  const Real first = 2.0 * f / (c + d);
  const Real second = 3.0 * f * f / (c * c + c * d + d * d);
  return {1 / (d - c), (first - 1.0) / (d - c), (second - first) / (d - c)};
}

Real variate_at(Variate variate, Real z) {
  return variate == Variate::gumbel ? -log(log1p(exp(-z))) : log1p(exp(z));
}

double logit(double below, double above) { return std::log(below / above); }

// Lays Gauss-Legendre panels outwards from the middle of the window, each about as wide as
// agreement with its two halves allows.
class Builder {
 public:
  explicit Builder(const Window& window) : window_(window) {
    rule_.decay = unpack(tail_decay(window.kind, window.above))[0];
    for (double& shape : shapes_) shape = std::max(shape, -rule_.decay);
    const double half = 0.5 * (window.size - window.below - window.above);
    const double middle = logit(window.below + half, window.above + half);
    rule_.origin = unpack(variate_at(window.variate, middle))[0];

    const bool sharp = window.kind == WindowKind::probabilities;
    const bool bounded = sharp && window.above > 0;
    const double top = bounded ? logit(1 - window.above, window.above)
                               : std::max(std::log(window.size), middle) + tail_start;
    add_panels(middle, sharp ? logit(window.below, 1 - window.below) : -infinity);
    if (add_panels(middle, top) && !bounded) rule_.tail = node(row_at(top, 1.0), 0);
  }

  Rule rule() && { return std::move(rule_); }

 private:
  static constexpr std::size_t shape_count = 8;
  struct Row {
    Real offset;
    Vector<3> weights;
  };
  struct Panel {
    std::array<Row, panel_rows> rows;
    // Of each weight times exp(-k offset), at each of the trial shapes.
    std::array<std::array<double, 3>, shape_count> integrals{};
  };

  static Rule::Node node(const Row& row, std::size_t lane) {
    return {.offset = unpack(row.offset)[lane],
            .weights = {unpack(row.weights[0])[lane], unpack(row.weights[1])[lane],
                        unpack(row.weights[2])[lane]}};
  }

  Row row_at(Real z, Real width) const {
    const Real odds = exp(z);
    const Real f = odds / (1.0 + odds);
    Row row{.offset = variate_at(window_.variate, z) - rule_.origin,
            .weights = window_.kind == WindowKind::ranks ? rank_weights(window_, f, odds)
                                                         : probability_weights(window_, f)};
    for (Real& weight : row.weights) weight *= width * f / (1.0 + odds);
    return row;
  }

  Panel panel(double from, double to) const {
    static const GaussLegendre gauss = gauss_legendre();
    Panel result;
    for (std::size_t i = 0; i < panel_rows; ++i) {
      const Row& row = result.rows[i] =
          row_at(fma(gauss.points[i], to - from, from), gauss.weights[i] * std::abs(to - from));
      for (std::size_t s = 0; s < shape_count; ++s) {
        const Real growth = exp(min(-shapes_[s] * row.offset, 700.0));
        for (std::size_t r = 0; r < 3; ++r) {
          result.integrals[s][r] += xsimd::reduce_add(growth * row.weights[r]);
        }
      }
    }
    return result;
  }

  // The largest disagreement between a panel and its halves, relative to the integral so far.
  double error(const Panel& whole, double from, double to) const {
    const Panel first = panel(from, 0.5 * (from + to));
    const Panel second = panel(0.5 * (from + to), to);
    double worst = 0;
    for (std::size_t s = 0; s < shape_count; ++s) {
      for (std::size_t r = 0; r < 3; ++r) {
        const double gap = whole.integrals[s][r] - first.integrals[s][r] - second.integrals[s][r];
        worst = std::max(worst, std::abs(gap) / (totals_[s] + whole.integrals[s][0]));
      }
    }
    return worst;
  }

  // In a long sample the weights step almost abruptly at a censored rank. Panels shorten as they
  // near it, so that the step cannot hide between their nodes.
  double widest_panel(double z) const {
    double widest = infinity;
    if (window_.kind != WindowKind::ranks) return widest;
    for (const double under : {window_.below, window_.size - window_.above}) {
      const double over = window_.size - under;
      const double deviation = std::sqrt(1 / under + 1 / over);
      widest = std::min(widest, 100 * deviation + 0.5 * std::abs(z - logit(under, over)));
    }
    return widest;
  }

  // Keeps the nodes that matter at some shape, and says whether the outermost one does.
  bool keep(const Panel& accepted) {
    for (std::size_t s = 0; s < shape_count; ++s) totals_[s] += accepted.integrals[s][0];
    bool matters = false;
    for (const Row& row : accepted.rows) {
      Real share = 0.0;
      for (std::size_t s = 0; s < shape_count; ++s) {
        share = max(share, exp(min(-shapes_[s] * row.offset, 700.0)) * row.weights[0] / totals_[s]);
      }
      for (std::size_t lane = 0; lane < lane_count; ++lane) {
        matters = unpack(share)[lane] > 1e-4 * tolerance;
        if (matters) rule_.nodes.push_back(node(row, lane));
      }
    }
    return matters;
  }

  // Returns whether the integrands still mattered at `end`.
  bool add_panels(double z, double end) {
    double width = 2;
    for (int trial = 0; trial < max_trials; ++trial) {
      width = std::min(width, widest_panel(z));
      const double next = z + std::clamp(end - z, -width, width);
      const bool last = std::abs(end - z) <= width;
      const Panel candidate = panel(z, next);
      if (error(candidate, z, next) > tolerance) {
        width = 0.75 * std::abs(next - z);
        continue;
      }
      if (!keep(candidate)) return false;
      if (last) return true;
      z = next;
      width *= 3;
    }
    rule_.origin = nan;  // no shape will match
    return false;
  }

  Window window_;
  std::array<double, shape_count> shapes_{lowest_window_shape, -7, -2.5, 0, 3, 8, 20,
                                          highest_window_shape};
  std::array<double, shape_count> totals_{};
  Rule rule_;
};

}  // namespace

FLOODLAB_HOT Vector<3> Rule::operator()(Real k) const {
  const Real rate = where(abs(k) < 1e-100, 1e-100, -k);
  Vector<3> sums = filled<3>(0.0);
  for (const auto& [offset, weights] : nodes) {
    const Real growth = expm1(rate * offset);
#pragma GCC unroll 3
    for (std::size_t r = 0; r < 3; ++r) sums[r] = fma(weights[r], growth, sums[r]);
  }
  const Real beyond = (1 / decay + bend(tail.offset, k)) / (decay + k);
  for (std::size_t r = 0; r < 3; ++r) sums[r] = fma(tail.weights[r], beyond, sums[r] / rate);
  return sums;
}

Rule make_rule(const Window& window) { return Builder(window).rule(); }

}  // namespace floodlab::core
