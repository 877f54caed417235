// Likelihood limits for any smooth function of the coefficients, and predictive floods.
#pragma once

#include "estimators/nonstationary/hazards.hpp"

namespace floodlab::core::nonstationary {

// It should be on a scale on which 20 is as good as infinite, such as a logarithm.
using Quantity = std::function<Full(const Coefficients&)>;

class Profile {
 public:
  // `best` is the maximum, in the last places. With `modified`, limits are by r*.
  Profile(Regression& regression, const Coefficients& best, Mask found, bool modified);

  const Coefficients& best() const { return best_; }
  Real standard_error(const Full& quantity) const;
  // On the `side` of -1 or 1. It is infinite if there is none, and NaN if it could not be found.
  // A `singular` quantity can take any value near the place where its profile is lost.
  Real limit(const Quantity& quantity, double side, double deviate, bool singular) const;

  // The flow whose mean hazard, or mean risk, is that of `hazard`.
  Real predictive_level(Hazards& years, Real hazard) const;

 private:
  using Square = std::array<Coefficients, max_coefficients>;
  struct Canonical {
    Coefficients value;
    Square gradient;
  };
  struct Node;

  void find_directions();
  Canonical canonical(const Coefficients& point) const;
  Real solve(Square matrix, Coefficients& right) const;
  Real solve(const Full& jet, Coefficients& right) const;
  Maximum<max_coefficients> maximum_with(const Quantity& addition, const Coefficients& start,
                                         Mask active, Mask& interior) const;
  Node node_at(const Quantity& quantity, Real anchor, Real slack, const Node& near,
               Mask active) const;
  Coefficients finite_start(const Quantity& quantity, Mask lanes) const;

  Regression* regression_;
  Coefficients best_;
  Mask found_;
  Free<max_coefficients> free_;
  Full peak_;
  Real root_information_;  // of its determinant
  std::vector<Coefficients> directions_;
  Coefficients canonical_peak_{};
  Real q_factor_ = 0.0;
};

}  // namespace floodlab::core::nonstationary
