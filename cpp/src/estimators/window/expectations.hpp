// The expected Summary of what censoring leaves of a standard GEV or Pareto, at any shape.
#pragma once

#include "estimators/matching.hpp"
#include "estimators/window/rule.hpp"

namespace floodlab::core {

// No shape is looked for beyond these. Censoring the upper tail makes k < -1 legitimate.
inline constexpr double lowest_window_shape = -15;
inline constexpr double highest_window_shape = 50;

// A Window for each lane.
struct Windows {
  WindowKind kind;
  Real size;
  Real below;
  Real above;

  Range shapes() const {
    return {.low = max(-tail_decay(kind, above), lowest_window_shape),
            .high = highest_window_shape};
  }
};

class Expectations {
 public:
  // Only the `active` lanes get results.
  Expectations(Variate variate, const Windows& windows, Mask active)
      : windows_(windows), active_(active), variate_(variate) {}

  // The first statistic, the second, and the third over the second.
  Summary operator()(Real k);

 private:
  struct Node {
    Real offset = 0.0;
    Vector<3> weights = filled<3>(0.0);
  };
  struct Rules {
    Real origin = 0.0;
    Node tail;
    std::vector<Node> nodes;  // shorter rules are padded with zeros
  };

  Rules gather(double lowest_shape, double highest_shape) const;
  Summary integrate(const Rules& rules, Real k) const;

  Windows windows_;
  std::optional<Rules> usual_, wide_;
  Mask active_;
  Variate variate_;
};

// As match(), but fails a fit whose quantiles would be lost in rounding its parameters.
void match_window(const Summary& sample, const Population& population, const Parameters& fixed,
                  Estimate& estimate);

}  // namespace floodlab::core
