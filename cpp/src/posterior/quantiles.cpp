#include "posterior/quantiles.hpp"

#include "math/normal.hpp"
#include "math/sort.hpp"

namespace floodlab::core::bayes {
namespace {

// Polynomials in x^2, for x from -1 to 1.
struct Kernel {
  std::array<double, 6> density{};
  std::array<double, 6> integral{};  // from 0, over x

  // The triweight kernel, (1 - x^2)^3, times a factor that cancels its moments.
  constexpr Kernel(double constant, const std::array<double, 3>& factor) {
    constexpr std::array triweight{1.0, -3.0, 3.0, -1.0};
    for (std::size_t i = 0; i < factor.size(); ++i) {
      for (std::size_t j = 0; j < triweight.size(); ++j) {
        density[i + j] += constant * factor[i] * triweight[j];
      }
    }
    for (std::size_t i = 0; i < density.size(); ++i) {
      integral[i] = density[i] / static_cast<double>(2 * i + 1);
    }
  }

  Real above(Real x) const { return 0.5 - x * polynomial(x * x, integral); }
};
constexpr Kernel fourth_order(315.0 / 512, {3, -11, 0});
constexpr Kernel sixth_order(3465.0 / 4096, {3, -26, 39});

// Each value carries its place in its last bits, so that the order comes from a plain sort.
std::vector<Real> sorted_with_places(std::span<const Nodes::Block> blocks,
                                     std::span<const Real> values) {
  std::vector<Real> keys(values.size());
  for (std::size_t row = 0; row < keys.size(); ++row) {
    keys[row] = where((blocks[row].weight > 0.0) & is_finite(values[row]), values[row], 1e300);
  }
  const std::size_t count = keys.size() * lane_count;
  for (std::size_t i = 0; i < count; ++i) {
    double& key = flat(keys.data())[i];
    key = std::bit_cast<double>((std::bit_cast<std::uint64_t>(key) & ~(most_nodes - 1)) | i);
  }
  sort_flat(keys, count);
  return keys;
}

}  // namespace

SmoothedQuantiles::SmoothedQuantiles(Nodes& nodes, std::span<const Real> values)
    : nodes_(nodes), count_(values.size() * lane_count) {
  const std::span<const Nodes::Block> blocks = nodes.first(count_);
  std::vector<Real> weights(blocks.size());
  std::ranges::transform(blocks, weights.begin(), &Nodes::Block::weight);
  const Quarters sums = nodes.weights(count_);
  const double per_total = 1 / total(sums);
  const std::vector<Real> keys = sorted_with_places(blocks, values);
  for (auto* column : {&values_, &cumulative_, &deviations_[0], &deviations_[1], &deviations_[2]}) {
    column->reserve(count_ + lane_count);
  }
  Quarters running{};
  for (const double key : std::span(flat(keys.data()), count_)) {
    const std::size_t place = std::bit_cast<std::uint64_t>(key) & (most_nodes - 1);
    const double weight = flat(weights.data())[place] * per_total;
    if (weight == 0) continue;
    running[nodes.quarter_of(place, count_)] += weight;
    values_.push_back(flat(values.data())[place]);
    cumulative_.push_back(total(running));
    for (std::size_t i = 0; i < deviations_.size(); ++i) {
      deviations_[i].push_back(4 * (running[i] - cumulative_.back() * sums[i] * per_total));
    }
  }
  // So that a whole row can be read from any place.
  for (auto* column : {&values_, &cumulative_, &deviations_[0], &deviations_[1], &deviations_[2]}) {
    column->insert(column->end(), lane_count, column->back());
  }
}

// The quantile is the first value, plus each step to the next times the kernel's mass beyond it.
SmoothedQuantiles::Quantile SmoothedQuantiles::operator()(double probability) const {
  const double width = std::pow(static_cast<double>(count_) / 4096, -0.15);
  const double score = first_lane(normal_quantile(probability));
  const auto place_of = [&](double z) {
    const auto found = std::ranges::lower_bound(cumulative_, first_lane(normal_cdf(z)));
    return std::min(static_cast<std::size_t>(found - cumulative_.begin()),
                    values_.size() - lane_count - 1);
  };
  const std::size_t begin = place_of(score - width);
  const std::size_t end = place_of(score + width);
  Real rise = 0.0;
  Real finer_rise = 0.0;
  Vector<3> shifts = filled<3>(0.0);
  for (std::size_t i = begin; i < end; i += lane_count) {
    const Mask inside = lane_numbers() < static_cast<double>(end - i);
    const Real z = normal_quantile(where(inside, Real::load_unaligned(&cumulative_[i]), 0.5));
    const Real x = (z - score) * (1 / width);
    const Real step = where(
        inside, Real::load_unaligned(&values_[i + 1]) - Real::load_unaligned(&values_[i]), 0.0);
    rise = fma(step, fourth_order.above(x), rise);
    finer_rise = fma(step, sixth_order.above(x), finer_rise);
    const Real sensitivity =
        step * polynomial(x * x, fourth_order.density) * exp(-normal_log_density(z));
    for (std::size_t j = 0; j < shifts.size(); ++j) {
      shifts[j] = fma(sensitivity, Real::load_unaligned(&deviations_[j][i]), shifts[j]);
    }
  }
  Quarters deviations{};
  for (std::size_t j = 0; j < shifts.size(); ++j) {
    deviations[j] = xsimd::reduce_add(shifts[j]) / width;
    deviations[3] -= deviations[j];
  }
  const double value = values_[begin] + xsimd::reduce_add(rise);
  // A window with hardly any nodes in it lies beyond those that the lattice reaches.
  const double unresolved = end - begin < 16 ? infinity : 0;
  return {.value = std::clamp(value, values_[begin], values_[end]),
          .error = std::hypot(nodes_.numerical_error(deviations),
                              xsimd::reduce_add(rise - finer_rise), unresolved),
          .spread = (values_[end] - values_[begin]) / (2 * width)};
}

}  // namespace floodlab::core::bayes
