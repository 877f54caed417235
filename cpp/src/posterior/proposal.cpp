#include "posterior/proposal.hpp"

namespace floodlab::core::bayes {
namespace {

constexpr std::size_t knots_at_once = 8;  // a multiple of any number of lanes
constexpr std::size_t cells_per_knot = 4;
constexpr int max_refinements = 12;
constexpr double first_reach = 7;    // in prior standard deviations
constexpr double negligible = 12;    // a fall in the logarithm of the density
constexpr double shape_power = 0.7;  // of the marginal density of k, which widens it
constexpr double widest = 3;         // standard deviation of a coordinate

// The density at fixed k, with derivatives by differences.
class Conditional final : public Objective<3> {
 public:
  Conditional(const Density& density, Real k) : density_(density), k_(k) {}

  Jet<3> operator()(const Inner& point) const override {
    constexpr double step = 1e-3;
    const auto at = [&](const Inner& place) { return density_.smoothed(k_, place).log_density; };
    const auto moved = [](Inner place, std::size_t i, double by) {
      place[i] += by;
      return place;
    };
    const std::array<bool, 3> free = density_.free();
    Jet<3> jet = Jet<3>::constant(at(point));
    Inner rises;
    Real check = 0.0;
    for (std::size_t i = 0; i < 3; ++i) {
      if (!free[i]) continue;
      rises[i] = at(moved(point, i, step)) - jet.value();
      const Real behind = at(moved(point, i, -step)) - jet.value();
      jet.d(i) = (rises[i] - behind) * (0.5 / step);
      check += jet.dd(i, i) = (rises[i] + behind) * (1 / (step * step));
      for (std::size_t j = 0; j < i; ++j) {
        if (!free[j]) continue;
        const Real both = at(moved(moved(point, i, step), j, step)) - jet.value();
        check += jet.dd(i, j) = (both - rises[i] - rises[j]) * (1 / (step * step));
      }
    }
    jet.value() = where(is_finite(check), jet.value(), -infinity);
    return jet;
  }
  Inner reach(const Inner& /*point*/) const override { return {1.0, 2.0, 2.0}; }

 private:
  const Density& density_;
  Real k_;
};

Inner best_start(const Density& density, Real k) {
  const std::vector<Vector<2>> starts = density.starts(k);
  Inner best = filled<3>(0.0);
  Real height = -infinity;
  for (const auto& [spread, origin] : starts) {
    const Inner start{spread, density.free()[1] ? origin : Real(0.0), 0.0};
    if (starts.size() == 1) return start;
    const Real value = density.smoothed(k, start).log_density;
    best = where(value > height, start, best);
    height = max(value, height);
  }
  return best;
}

// The lower triangle by rows. A variable that is not free has zeros, but for a 1 on the diagonal.
Vector<6> cholesky_of_covariance(const Jet<3>& jet, const Free<3>& free) {
  Jet<3> steeper = jet;
  for (std::size_t i = 0; i < 3; ++i) steeper.dd(i, i) -= 1 / (widest * widest);
  const Curvature<3> curvature(steeper, free);
  std::array<Inner, 3> factor{};
  for (std::size_t j = 0; j < 3; ++j) {
    Inner column = filled<3>(0.0);
    column[j] = 1.0;
    column = curvature.solve(column);
    for (std::size_t i = j; i < 3; ++i) {
      for (std::size_t m = 0; m < j; ++m) column[i] -= factor[i][m] * factor[j][m];
      factor[i][j] = i == j ? where(free[j], sqrt(column[j]), 1.0) : column[i] / factor[j][j];
    }
    // Where the density is not concave, the mode was not reached and the curvature says little.
    const Real shrinkage = min(1.0, widest / factor[j][j]);
    for (std::size_t i = j; i < 3; ++i) factor[i][j] *= shrinkage;
  }
  return {factor[0][0], factor[1][0], factor[1][1], factor[2][0], factor[2][1], factor[2][2]};
}

constexpr std::array<std::size_t, 3> diagonal{3, 5, 8};  // places in an Ellipse

}  // namespace

Proposal::Proposal(const Density& density)
    : free_(density.free()), shapes_(density.assumptions().shapes_within(first_reach)) {
  const bool free_shape = density.assumptions().has_free_shape();
  dimensions_ = static_cast<std::size_t>(std::ranges::count(free_, true)) + (free_shape ? 1 : 0);
  if (free_shape && !(shapes_[0] < shapes_[1])) return;
  add_knots(density, shapes_[0], shapes_[1]);
  if (found()) log_evidence_ = knots_[0].log_marginal;
  if (!free_shape) return;
  for (int i = 0; i < max_refinements && found() && refine(density); ++i) {
  }
  if (found()) tabulate_shapes(density.assumptions());
}

// At the middles of equal parts of the range.
void Proposal::add_knots(const Density& density, double low, double high) {
  const std::size_t count = low < high ? knots_at_once : 1;
  const Free<3> free{Mask(free_[0]), Mask(free_[1]), Mask(free_[2])};
  for (std::size_t first = 0; first < count; first += lane_count) {
    const Real k = low + (lane_numbers() + (static_cast<double>(first) + 0.5)) *
                             ((high - low) / knots_at_once);
    const Maximum<3> mode = climb(Conditional(density, k), best_start(density, k), free, Mask(true),
                                  {.precision = {.tolerance = 0.3, .max_evaluations = 40}});
    const Vector<6> factor = cholesky_of_covariance(mode.jet, free);
    const Real log_marginal = mode.jet.value() + log(factor[0] * factor[2] * factor[5]);
    const Real log_agreement = density.smoothed(k, mode.point).log_agreement;
    for_each_lane(is_finite(log_marginal + log_agreement), [&](std::size_t lane) {
      Knot knot{unpack(k)[lane], unpack(log_marginal)[lane], unpack(log_agreement)[lane], {}};
      for (std::size_t i = 0; i < knot.ellipse.size(); ++i) {
        knot.ellipse[i] = unpack(i < 3 ? mode.point[i] : factor[i - 3])[lane];
      }
      // Knots that nearly coincide would only amplify each other's errors.
      const auto near = [&](const Knot& other) {
        return std::abs(other.k - knot.k) <= 0.3 * (high - low) / knots_at_once;
      };
      if (std::ranges::any_of(knots_, near)) return;
      knots_.insert(std::ranges::upper_bound(knots_, knot.k, {}, &Knot::k), knot);
    });
  }
}

// Adds knots where the posterior runs out of the range, or is too narrow for those it has.
bool Proposal::refine(const Density& density) {
  const Assumptions& assumptions = density.assumptions();
  std::vector<double> heights;
  heights.reserve(knots_.size());
  for (const Knot& knot : knots_) {
    heights.push_back(knot.log_marginal + first_lane(assumptions.log_shape_prior(knot.k)));
  }
  const auto top = static_cast<std::size_t>(std::ranges::max_element(heights) - heights.begin());
  const double least = heights[top] - negligible;

  const auto [lowest, highest] = assumptions.shapes_within(infinity);
  const auto [low, high] = shapes_;
  if (heights.front() > least && low > lowest) {
    shapes_[0] = std::max(lowest, low - (high - low));
    add_knots(density, shapes_[0], low);
    return true;
  }
  if (heights.back() > least && high < highest) {
    shapes_[1] = std::min(highest, high + (high - low));
    add_knots(density, high, shapes_[1]);
    return true;
  }

  // For a normal density these two falls add up to the square of the spacing in deviations.
  const double left = top > 0 ? heights[top] - heights[top - 1] : nan;
  const double right = top + 1 < heights.size() ? heights[top] - heights[top + 1] : nan;
  if ((std::isnan(left + right) ? 3 * std::fmax(left, right) : left + right) < 16) return false;
  std::size_t first = 0;
  std::size_t last = heights.size() - 1;
  while (heights[first] < least) ++first;
  while (heights[last] < least) --last;
  const std::size_t before = knots_.size();
  add_knots(density, first > 0 ? knots_[first - 1].k : low,
            last + 1 < heights.size() ? knots_[last + 1].k : high);
  return knots_.size() > before;
}

// The ellipse is linear between knots. The marginal is a blend of the parabolas on either side.
Proposal::Knot Proposal::interpolate(double k) const {
  if (knots_.size() == 1) return knots_[0];
  const auto after = std::ranges::upper_bound(knots_, k, {}, &Knot::k) - knots_.begin();
  const auto i =
      static_cast<std::size_t>(std::clamp<std::ptrdiff_t>(after, 1, std::ssize(knots_) - 1));
  const Knot& a = knots_[i - 1];
  const Knot& b = knots_[i];
  const double share = (k - a.k) / (b.k - a.k);
  const double inside = std::clamp(share, 0.0, 1.0);
  Knot result{.k = k, .log_marginal = 0, .log_agreement = nan, .ellipse = {}};
  for (std::size_t j = 0; j < result.ellipse.size(); ++j) {
    const double weight = j < 3 ? std::clamp(share, -1.0, 2.0) : inside;
    result.ellipse[j] = a.ellipse[j] + weight * (b.ellipse[j] - a.ellipse[j]);
  }
  const auto slope = [&](std::size_t j) {
    return (knots_[j].log_marginal - knots_[j - 1].log_marginal) / (knots_[j].k - knots_[j - 1].k);
  };
  const auto bending = [&](std::size_t j) {
    j = std::clamp<std::size_t>(j, 1, knots_.size() - 2);
    return (slope(j + 1) - slope(j)) / (knots_[j + 1].k - knots_[j - 1].k);
  };
  const double bent = knots_.size() < 3 ? 0 : (1 - inside) * bending(i - 1) + inside * bending(i);
  result.log_marginal =
      a.log_marginal + slope(i) * (k - a.k) + std::clamp(bent * (k - a.k) * (k - b.k), -3.0, 3.0);
  return result;
}

void Proposal::tabulate_shapes(const Assumptions& assumptions) {
  cells_.reserve((knots_.size() + 1) * cells_per_knot + 1);
  for (std::size_t i = 0; i <= knots_.size(); ++i) {
    const double from = i == 0 ? shapes_[0] : knots_[i - 1].k;
    const double to = i == knots_.size() ? shapes_[1] : knots_[i].k;
    for (std::size_t j = i == 0 ? 0 : 1; j <= cells_per_knot; ++j) {
      const double k = from + (to - from) * static_cast<double>(j) / cells_per_knot;
      const Knot knot = interpolate(k);
      cells_.push_back({k, knot.log_marginal, 0, knot.ellipse});
    }
  }
  double top = -infinity;
  for (std::size_t first = 0; first < cells_.size(); first += lane_count) {
    // A prior's density may be zero or infinite at its very ends.
    Lanes k;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      k[lane] = std::clamp(cells_[std::min(first + lane, cells_.size() - 1)].k,
                           0.9 * cells_[0].k + 0.1 * cells_[1].k,
                           0.9 * cells_.back().k + 0.1 * cells_[cells_.size() - 2].k);
    }
    const Lanes prior = unpack(assumptions.log_shape_prior(pack(k)));
    for (std::size_t lane = 0; lane < lane_count && first + lane < cells_.size(); ++lane) {
      top = std::max(top, cells_[first + lane].density += prior[lane]);
    }
  }
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    Cell& cell = cells_[i];
    cell.density = std::exp(shape_power * std::max(cell.density - top, -4 * negligible));
    if (i == 0) continue;
    const Cell& before = cells_[i - 1];
    cell.cumulative =
        before.cumulative + 0.5 * (before.density + cell.density) * (cell.k - before.k);
  }
  log_evidence_ = top + std::log(cells_.back().cumulative);
  const double per_total = 1 / cells_.back().cumulative;
  for (Cell& cell : cells_) {
    cell.density *= per_total;
    cell.cumulative *= per_total;
  }
}

Proposal::Point Proposal::operator()(const Vector<4>& uniforms) const {
  Point point{.k = knots_[0].k, .inner = {}, .log_density = 0.0};
  Real density = 1.0;
  Vector<9> ellipse;
  std::size_t used = 0;
  if (cells_.empty()) {
    std::ranges::copy(knots_[0].ellipse, ellipse.begin());
  } else {
    // A lattice needs weights that agree at the two ends. This step makes both of them zero.
    const Real v = uniforms[used++];
    const Real u = v * v * (3.0 - 2.0 * v);
    std::array<const Cell*, lane_count> cells;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      cells[lane] = cells_.data();
      const double wanted = unpack(u)[lane];
      for (std::size_t span = cells_.size() - 1; span > 1; span -= span / 2) {
        cells[lane] += cells[lane][span / 2].cumulative <= wanted ? span / 2 : 0;
      }
    }
    const auto gather = [&](auto field) {
      Lanes values;
      for (std::size_t lane = 0; lane < lane_count; ++lane) values[lane] = field(cells[lane]);
      return pack(values);
    };
    const Real first = gather([](const Cell* c) { return c->density; });
    const Real rise = gather([](const Cell* c) { return c[1].density; }) - first;
    const Real width = gather([](const Cell* c) { return c[1].k - c->k; });
    const Real area = (u - gather([](const Cell* c) { return c->cumulative; })) / width;
    density = sqrt(fma(2.0 * rise, area, first * first));
    const Real share = 2.0 * area / (first + density);
    density /= 6.0 * v * (1.0 - v);
    point.k = fma(share, width, gather([](const Cell* c) { return c->k; }));
    for (std::size_t j = 0; j < (free_[2] ? ellipse.size() : 6); ++j) {
      const Real from = gather([j](const Cell* c) { return c->ellipse[j]; });
      ellipse[j] = fma(share, gather([j](const Cell* c) { return c[1].ellipse[j]; }) - from, from);
    }
  }
  // The deviates are logistic, so that the weights die away towards the faces of the cube.
  Inner deviates = filled<3>(0.0);
  for (std::size_t i = 0; i < 3; ++i) {
    point.inner[i] = 0.0;
    if (!free_[i]) continue;
    const Real u = uniforms[used++];
    deviates[i] = log(u / (1.0 - u));
    density *= u * (1.0 - u) / ellipse[diagonal[i]];
    point.inner[i] = ellipse[i];
    for (std::size_t j = 0; j <= i; ++j) {
      point.inner[i] = fma(ellipse[diagonal[i] - i + j], deviates[j], point.inner[i]);
    }
  }
  point.log_density = log(density);
  return point;
}

Proposal::Peak Proposal::peak() const {
  const auto best = std::ranges::max_element(knots_, {}, &Knot::log_agreement);
  return {.log_agreement = best->log_agreement,
          .interior = best != knots_.begin() && best + 1 != knots_.end()};
}

}  // namespace floodlab::core::bayes
