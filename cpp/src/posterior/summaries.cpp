#include "posterior/summaries.hpp"

#include "math/random.hpp"
#include "math/roots.hpp"
#include "posterior/quantiles.hpp"

namespace floodlab::core::bayes {
namespace {

using Block = Nodes::Block;
constexpr std::uint64_t posterior_stream = 0x706f7374;

// Floods are found as asinh(t), which is linear over the record and tames a heavy tail beyond it.
Real compress(Real t) {
  const Real size = min(abs(t), 1e150);
  return copysign(log(size + sqrt(fma(size, size, 1.0))), t);
}

// A value and its error, from their compressed form to flows.
Mean expand(const Series& series, const Mean& compressed) {
  const double t = std::sinh(compressed.value);
  return {.value = first_lane(series.restore(t)),
          .error = compressed.error * std::hypot(1.0, t) * first_lane(series.slope_of_restore(t))};
}

Mean mean_risk(Nodes& nodes, std::size_t count, double t, double years) {
  return nodes.mean(count,
                    [&](const Block& b) { return nodes.density().risk(b.at.member, t, years); });
}

// The error of a chance, relative to the smaller of it and its complement.
double relative_error(const Mean& chance) {
  return chance.error == 0 ? 0 : chance.error / std::min(chance.value, 1 - chance.value);
}

double log_odds(double chance) { return std::log(chance / (1 - std::min(chance, 1.0))); }

// The compressed flood of the node at which the density is highest, or of one near it.
double central_flood(Nodes& nodes, double exceedance) {
  const Form& form = *nodes.density().assumptions().form;
  const Block centre = nodes.at(filled<4>(0.5));
  const double found = first_lane(compress(flood(form, centre.at.member, exceedance)));
  return std::isfinite(found) ? found : 0;
}

}  // namespace

Mean predictive_flood(Nodes& nodes, std::size_t count, double exceedance) {
  constexpr double close_enough = 1e-8;
  const double tolerance = nodes.density().assumptions().tolerance_for_chances();
  Mean chance{};
  Point last{.x = nan, .f = nan};
  double slope = nan;  // of the log odds
  const auto excess = [&](Real x) {
    chance = mean_risk(nodes, count, std::sinh(std::clamp(first_lane(x), -700.0, 700.0)), 1);
    const double f = log_odds(chance.value) - log_odds(exceedance);
    const double step = first_lane(x - last.x);
    if (std::abs(step) > 1e-9 && std::isfinite(f - first_lane(last.f))) {
      slope = (f - first_lane(last.f)) / step;
    }
    last = {.x = x, .f = f};
    return Real(std::abs(f) < close_enough ? 0 : f);
  };
  const auto root = [&](double guess, double stride) {
    last.x = nan;
    return first_lane(monotone_root(excess, guess, stride, {}, Mask(true)));
  };
  double x = root(central_flood(nodes, exceedance), 0.1);
  const std::size_t first_count = count;
  while (!(relative_error(chance) <= tolerance) && count < most_nodes && !std::isnan(x)) {
    count *= 2;
    excess(x);
  }
  if (count > first_count) x = root(x, 1e-3);
  return expand(nodes.density().series(), {x, relative_error(chance) / std::abs(slope)});
}

Mean risk(Nodes& nodes, std::size_t count, double flow, double years) {
  if (std::isnan(flow)) return {nan, nan};
  const double t = first_lane(nodes.density().series().standardise(flow));
  for (;; count *= 2) {
    const Mean chance = mean_risk(nodes, count, t, years);
    const bool met =
        relative_error(chance) <= nodes.density().assumptions().tolerance_for_chances();
    const bool seen = (chance.value > 0 && chance.value < 1) || std::isinf(t);
    if ((met && seen) || chance.value > 1 - 1e-12 || count == most_nodes) {
      return {.value = std::min(chance.value, 1.0), .error = chance.error};
    }
  }
}

// A flood's error should be under the tolerance, relative to its height above the record, and a
// small part of its own spread. A parameter's need only be the second.
std::vector<Mean> quantiles(Nodes& nodes, std::size_t count, const Target& target,
                            std::span<const double> probabilities) {
  const Density& density = nodes.density();
  const Series& series = density.series();
  const Assumptions& assumptions = density.assumptions();
  std::vector<Mean> result(probabilities.size(), {nan, nan});
  std::vector<bool> done(probabilities.size());
  std::vector<Real> values;
  for (; std::ranges::count(done, false) > 0; count *= 2) {
    const std::span<const Block> blocks = nodes.first(count);
    for (const auto& [k, inner, at, weight] : blocks.subspan(values.size())) {
      values.push_back(target.parameter
                           ? density.value_of(target, at.member, at.log_factor)
                           : compress(flood(*assumptions.form, at.member, target.exceedance)));
    }
    const SmoothedQuantiles smoothed(nodes, values);
    for (std::size_t i = 0; i < result.size(); ++i) {
      if (done[i]) continue;
      const auto [value, error, spread] = smoothed(probabilities[i]);
      double allowed = 4 * spread;
      if (!target.parameter) {
        const double of_logs = 1 / (series.unit() * std::cosh(value));
        allowed = std::clamp(assumptions.form->logarithmic ? of_logs : 1, spread, allowed);
      }
      done[i] = error <= assumptions.tolerance * allowed || count == most_nodes;
      result[i] = target.parameter ? Mean{value, error} : expand(series, {value, error});
    }
  }
  return result;
}

std::array<double, 3> moments(Nodes& nodes, std::size_t count, const Target& target) {
  const auto mean_of = [&](auto function) {
    const auto term = [&](const Block& block) {
      return function(nodes.density().value_of(target, block.at.member, block.at.log_factor));
    };
    return nodes.mean(count, term).value;
  };
  const double mean = mean_of([](Real x) { return x; });
  const double unit = std::abs(mean) + std::numeric_limits<double>::min();  // against overflow
  return {mean, unit * std::sqrt(mean_of([&](Real x) { return square((x - mean) / unit); })),
          mean_of([](Real x) { return log(x); })};
}

std::array<double, 2> waic(Nodes& nodes, std::size_t count) {
  const Series& series = nodes.density().series();
  const std::size_t exact = series.exact().size();
  // Each observation's term is measured from its value at the most probable node.
  std::vector<double> datums(exact + series.groups().size());
  const std::span<const Block> blocks = nodes.first(count);
  const auto height = [](const Block& block) { return xsimd::reduce_max(block.at.log_density); };
  const Block& best = *std::ranges::max_element(blocks, {}, height);
  const auto lane =
      static_cast<std::size_t>(std::countr_zero((best.at.log_density == height(best)).mask()));
  nodes.density().each_term(best.k, best.inner,
                            [&](std::size_t i, Real term) { datums[i] = unpack(term)[lane]; });

  std::vector<Vector<3>> sums(datums.size(), filled<3>(0.0));
  for (const Block& block : blocks) {
    nodes.density().each_term(block.k, block.inner, [&](std::size_t i, Real term) {
      const Real excess = where(block.weight > 0.0, term - datums[i], 0.0);
      const Vector<3> terms{exp(excess), excess, square(excess)};
      for (std::size_t j = 0; j < 3; ++j) sums[i][j] = fma(block.weight, terms[j], sums[i][j]);
    });
  }
  const double weight = total(nodes.weights(count));
  double fit = 0;
  double penalty = 0;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    const auto mean = [&](std::size_t j) { return xsimd::reduce_add(sums[i][j]) / weight; };
    const double years = i < exact ? 1 : series.groups()[i - exact].count;
    fit += years * (datums[i] + std::log(mean(0)));
    penalty += years * (mean(2) - mean(1) * mean(1));
  }
  return {-2 * (fit - penalty), penalty};
}

// The envelope is twice the lattice's largest weight. Any mass above it is of the order of the
// lattice's own error.
void draw_posterior(Nodes& nodes, std::size_t count, std::size_t draws, std::uint64_t seed,
                    const std::function<void(const Block&, std::size_t)>& keep) {
  Real largest = 0.0;
  for (const Block& block : nodes.first(count)) largest = max(largest, block.weight);
  const double envelope = 2 * xsimd::reduce_max(largest);
  Vector<6> uniforms;
  for (std::uint64_t trial = 0; draws > 0; trial += lane_count) {
    RandomRows::across({seed, posterior_stream}, trial).fill(uniforms);
    const Block block = nodes.at({uniforms[0], uniforms[1], uniforms[2], uniforms[3]});
    for_each_lane(uniforms[4] * envelope < block.weight, [&](std::size_t lane) {
      if (draws == 0) return;
      keep(block, lane);
      --draws;
    });
  }
}

}  // namespace floodlab::core::bayes
