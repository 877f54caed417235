// Finds a maximum in single precision, and looks along the profile over the bound for others.
#pragma once

#include "likelihood/rough.hpp"

namespace floodlab::core {

class RoughSearch {
 public:
  // Climbs from `start`, a location, scale and shape. Only a location that bounds the flows is
  // held.
  RoughSearch(const Likelihood<3>& likelihood, const ShapePrior& prior, const Vector<3>& start,
              const Range& shapes, Mask active);

  // The lanes that came to rest well within the range of shapes, and where. The others keep the
  // start.
  Mask arrived() const { return arrived_; }
  const Vector<3>& parameters() const { return parameters_; }

  // The lanes in which that is clearly the only maximum. The profile is followed each way to the
  // end of the shapes, or until it has fallen by `depth`.
  Mask alone(Mask active, Real depth) const;

 private:
  struct Node;
  Node node_at(const Vector<3>& point) const;
  Vector<3> moved(const Node& node, Real stride) const;
  Mask falls_for_good(Node here, double direction, Mask active, Real depth) const;

  RoughLikelihood likelihood_;
  Range shapes_;
  Vector<3> point_;
  Vector<3> parameters_;
  Mask arrived_{false};
};

}  // namespace floodlab::core
