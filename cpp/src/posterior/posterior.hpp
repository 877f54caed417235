// One series' posterior.
#pragma once

#include "posterior/nodes.hpp"

namespace floodlab::core::bayes {

class Posterior {
 public:
  // `exact` is in ascending order.
  Posterior(Assumptions assumptions, std::vector<double> exact, std::vector<CensoredGroup> groups);
  // Its nodes refer to its other members.
  Posterior(const Posterior&) = delete;
  Posterior& operator=(const Posterior&) = delete;

  // The rest is for a status that is ok.
  Status status() const { return status_; }
  std::uint8_t flags() const { return flags_; }
  const Series& series() const { return series_; }
  std::uint16_t binding_priors() const { return binding_priors_; }

  // Nodes, and how many of them a summary should start from.
  struct Lattice {
    Nodes* nodes = nullptr;
    std::size_t count = 0;
  };
  // The cheapest that gives means of probabilities.
  Lattice for_means() const { return means_; }
  // One with every parameter at each node. It has no nodes if the integration failed.
  Lattice for_quantiles();

 private:
  void flag(PosteriorFlag bit) { flags_ |= static_cast<std::uint8_t>(bit); }
  Lattice integrate(bool marginal);

  Assumptions assumptions_;
  Series series_;
  Status status_;
  std::uint8_t flags_ = 0;
  std::uint16_t binding_priors_ = 0;
  Lattice means_;
  std::vector<std::unique_ptr<Nodes>> tried_;
};

}  // namespace floodlab::core::bayes
