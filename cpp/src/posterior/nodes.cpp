#include "posterior/nodes.hpp"

namespace floodlab::core::bayes {
namespace {

// From searches over every size up to most_nodes, in the first two, three and four coordinates. The
// first has a small worst-case error P2 (as in Cools, Kuo and Nuyens, 2006), and the others a long
// shortest dual vector.
constexpr std::array<std::array<double, 4>, 4> generators{{{1, 51663, 62601, 26079},
                                                           {1, 9189, 119691, 124265},
                                                           {1, 22855, 68007, 1567},
                                                           {1, 125255, 99407, 108639}}};
// Lattice j is moved by j + 1 times this. No node then lies on a face of the cube.
constexpr std::array<double, 4> shift{0.41421356237309505, 0.73205080756887729, 0.23606797749978970,
                                      0.64575131106459059};

double radical_inverse(std::size_t index) {
  double result = 0;
  for (double digit = 0.5; index > 0; index >>= 1U, digit *= 0.5) {
    result += static_cast<double>(index & 1U) * digit;
  }
  return result;
}

Vector<4> lattice_points(std::size_t lattice, std::size_t first) {
  static const Real within_block = [] {
    Lanes lanes;
    for (std::size_t lane = 0; lane < lane_count; ++lane) lanes[lane] = radical_inverse(lane);
    return pack(lanes);
  }();
  const Real fraction = within_block + radical_inverse(first);
  Vector<4> point;
  for (std::size_t i = 0; i < point.size(); ++i) {
    const Real multiple = fraction * generators[lattice][i];
    point[i] = (multiple - floor(multiple)) + static_cast<double>(lattice + 1) * shift[i];
    point[i] -= floor(point[i]);
  }
  return point;
}

}  // namespace

// Of replicates, twice the standard error. Of one lattice, the error of its half; the quarters are
// there in case that is small by chance.
double Nodes::numerical_error(const Quarters& deviations) const {
  const auto& [a, b, c, d] = deviations;
  const double squares = a * a + b * b + c * c + d * d;
  return std::sqrt(replicated_ ? squares / 3 : 0.25 * (a + b) * (a + b) + squares / 36);
}

Nodes Nodes::replicated() const {
  Nodes result = *this;
  result.blocks_.clear();
  result.replicated_ = true;
  return result;
}

Nodes::Nodes(std::shared_ptr<const Density> density)
    : density_(std::move(density)), proposal_(*density_) {
  if (proposal_.found()) log_unit_ = proposal_.log_evidence();
}

Nodes::Block Nodes::at(const Vector<4>& uniforms) const {
  const auto [k, inner, log_proposal] = proposal_(uniforms);
  const Evaluation found = (*density_)(k, inner);
  const Real log_weight = found.log_density - log_proposal - log_unit_;
  const Mask counts = log_weight > -650.0;
  return {k, inner, found, where(counts, exp(where(counts, log_weight, 0.0)), 0.0)};
}

std::span<const Nodes::Block> Nodes::first(std::size_t count) {
  blocks_.reserve(count / lane_count);
  while (blocks_.size() < count / lane_count) {
    const std::size_t node = blocks_.size() * lane_count;
    blocks_.push_back(at(replicated_
                             ? lattice_points(node / run % 4, node / (4 * run) * run + node % run)
                             : lattice_points(0, node)));
  }
  return std::span(blocks_).first(count / lane_count);
}

Quarters Nodes::sums(std::size_t count, const std::function<Real(const Block&)>& term) {
  const std::span<const Block> blocks = first(count);
  Vector<4> parts = filled<4>(0.0);
  for (std::size_t row = 0; row < blocks.size(); ++row) {
    const Block& block = blocks[row];
    parts[quarter_of(row * lane_count, count)] +=
        where(block.weight > 0.0, block.weight * term(block), 0.0);
  }
  Quarters result{};
  std::ranges::transform(parts, result.begin(), [](Real sum) { return xsimd::reduce_add(sum); });
  return result;
}

Quarters Nodes::weights(std::size_t count) {
  return sums(count, [](const Block& /*block*/) { return Real(1.0); });
}

Mean Nodes::mean(std::size_t count, const std::function<Real(const Block&)>& term) {
  const Quarters weight = weights(count);
  Quarters parts = sums(count, term);
  const double value = total(parts) / total(weight);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    parts[i] = 4 * (parts[i] - value * weight[i]) / total(weight);
  }
  return {.value = value, .error = numerical_error(parts)};
}

Mean Nodes::log_evidence(std::size_t count) {
  Quarters parts = weights(count);
  const double sum = total(parts);
  for (double& part : parts) part = 4 * part / sum - 1;
  return {.value = log_unit_ + std::log(sum / static_cast<double>(count)),
          .error = numerical_error(parts)};
}

double Nodes::effective_size(std::size_t count) {
  const double sum = total(weights(count));
  const double share = total(sums(count, [&](const Block& b) { return b.weight / sum; })) / sum;
  return share > 0 ? 1 / share : 0;
}

}  // namespace floodlab::core::bayes
