// A distribution that resembles a posterior, with heavier tails, as a map from the unit cube.
//
// At some values of k, the knots, Laplace's approximation gives the other coordinates' mode and
// covariance, and the marginal density of k. These are interpolated, so a posterior may be skewed,
// curved, cut off by its prior, or have several modes in k.
#pragma once

#include "posterior/density.hpp"

namespace floodlab::core::bayes {

class Proposal {
 public:
  explicit Proposal(const Density& density);

  // False if the density was zero wherever it was tried.
  bool found() const { return !knots_.empty(); }
  std::size_t dimensions() const { return dimensions_; }
  // Within some units of the logarithm of the evidence.
  double log_evidence() const { return log_evidence_; }

  struct Point {
    Real k;
    Inner inner;
    Real log_density;
  };
  // Uses the first dimensions() coordinates.
  Point operator()(const Vector<4>& uniforms) const;

  // The highest Evaluation::log_agreement among the knots, and whether it falls away on both sides.
  struct Peak {
    double log_agreement;
    bool interior;
  };
  Peak peak() const;

 private:
  // The mode, and then the lower triangle of the covariance's Cholesky factor by rows.
  using Ellipse = std::array<double, 9>;
  struct Knot {
    double k;
    double log_marginal;  // without the shape's prior
    double log_agreement;
    Ellipse ellipse;
  };
  // The density of k is linear between one Cell's k and the next.
  struct Cell {
    double k;
    double density;
    double cumulative;
    Ellipse ellipse;
  };

  void add_knots(const Density& density, double low, double high);
  bool refine(const Density& density);
  Knot interpolate(double k) const;
  void tabulate_shapes(const Assumptions& assumptions);

  std::array<bool, 3> free_;
  std::size_t dimensions_ = 0;
  std::array<double, 2> shapes_;
  double log_evidence_ = nan;
  std::vector<Knot> knots_;
  std::vector<Cell> cells_;
};

}  // namespace floodlab::core::bayes
