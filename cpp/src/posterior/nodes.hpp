// Importance sampling on lattices that can be doubled (Hickernell, Hong, L'Ecuyer and Lemieux,
// 2000). The nodes and their order do not depend on the number of lanes.
#pragma once

#include "posterior/proposal.hpp"

namespace floodlab::core::bayes {

inline constexpr std::size_t most_nodes = std::size_t{1} << 17U;

// Sums over each quarter of the nodes, or estimates from them.
using Quarters = std::array<double, 4>;

struct Mean {
  double value;
  double error;
};

class Nodes {
 public:
  // One node a lane.
  struct Block {
    Real k;
    Inner inner;
    Evaluation at;
    Real weight;  // relative to exp(log_unit())
  };

  // One lattice, whose halves and quarters are lattices too. It is best for smooth means.
  explicit Nodes(std::shared_ptr<const Density> density);
  // Four unrelated lattices. One may resonate with the contours of a flood, and its own parts could
  // not show that, so these are for quantiles.
  Nodes replicated() const;

  std::size_t quarter_of(std::size_t node, std::size_t count) const {
    return replicated_ ? node / run % 4 : 4 * node / count;
  }
  // From how far each quarter's estimate lies from the whole's.
  double numerical_error(const Quarters& deviations) const;

  const Density& density() const { return *density_; }
  const Proposal& proposal() const { return proposal_; }
  double log_unit() const { return log_unit_; }

  // The first `count` nodes, which is a power of two. They are made when first asked for.
  std::span<const Block> first(std::size_t count);
  // The node at a point of the unit cube.
  Block at(const Vector<4>& uniforms) const;

  // Sums weight times term(block) over each quarter of the first `count` nodes.
  Quarters sums(std::size_t count, const std::function<Real(const Block&)>& term);
  Quarters weights(std::size_t count);
  Mean mean(std::size_t count, const std::function<Real(const Block&)>& term);

  // Its error is that of the logarithm.
  Mean log_evidence(std::size_t count);
  // The number of equally weighted nodes that would be as good, if they were random.
  double effective_size(std::size_t count);

 private:
  static constexpr std::size_t run = 8;  // replicated lattices take turns, this many nodes each

  std::shared_ptr<const Density> density_;
  Proposal proposal_;
  double log_unit_ = 0;
  bool replicated_ = false;
  std::vector<Block> blocks_;
};

inline double total(const Quarters& parts) { return (parts[0] + parts[1]) + (parts[2] + parts[3]); }

}  // namespace floodlab::core::bayes
