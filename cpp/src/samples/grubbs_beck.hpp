// The distribution of the generalised Grubbs-Beck statistic (Cohn and others, 2013).
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

// The statistic is the r-th smallest of n normal values, less the mean of those above it, over
// their standard deviation. The size n is at least 10, and the rank r at most n/2.
class GrubbsBeck {
 public:
  GrubbsBeck(std::size_t size, std::size_t rank);

  // The chance of a lower statistic, to about 1e-7.
  double p_value(double statistic) const;
  double critical_value(double p, double guess) const;

 private:
  // Given the r-th value, -scale (statistic + offset) is nearly noncentral t. A lane is a value.
  struct Node {
    Real weight;
    Real scale;
    Real offset;
    Real dof;
    Real shift;
  };

  void add_panel(double n, double r, double from, double width);

  std::vector<Node> nodes_;
};

}  // namespace floodlab::core
