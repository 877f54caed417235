// Quantiles of a quantity known at weighted nodes.
//
// A lattice integrates smooth functions far better than steps. So the nodes' quantile function is
// averaged over nearby normal scores, with a kernel of high order that leaves a smooth one as it is
// (Sheather and Marron, 1990).
#pragma once

#include "posterior/nodes.hpp"

namespace floodlab::core::bayes {

class SmoothedQuantiles {
 public:
  // `values` are at the first of the nodes.
  SmoothedQuantiles(Nodes& nodes, std::span<const Real> values);

  struct Quantile {
    double value;
    double error;
    double spread;  // how fast the value grows with the normal score
  };
  Quantile operator()(double probability) const;

 private:
  const Nodes& nodes_;
  std::size_t count_;
  std::vector<double> values_;                     // ascending
  std::vector<double> cumulative_;                 // the weight up to and including each
  std::array<std::vector<double>, 3> deviations_;  // of three quarters' own, from that
};

}  // namespace floodlab::core::bayes
