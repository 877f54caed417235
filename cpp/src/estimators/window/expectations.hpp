// The expected Summary of what censoring leaves of a standard GEV or Pareto, at any shape.
#pragma once

#include "estimators/matching.hpp"
#include "estimators/window/table.hpp"

namespace floodlab::core {

// A Window for each lane.
struct Windows {
  WindowKind kind;
  Real size;
  Real below;
  Real above;

  // Censoring the upper tail makes k < -1 legitimate.
  Range shapes() const {
    return {.low = max(-tail_decay(kind, above), lowest_window_shape),
            .high = highest_window_shape};
  }
};

class Expectations {
 public:
  // Only the `active` lanes get results.
  Expectations(Variate variate, const Windows& windows, Mask active);

  // The first statistic, the second, and the third over the second.
  Summary operator()(Real k) const;

 private:
  // Calls visit(lanes, window) for each different window among these lanes.
  template <class Visitor>
  void for_each_window(Mask lanes, Visitor visit) const;

  Windows windows_;
  Real origin_ = 0.0;
  Real per_decay_;
  Range interpolated_{.low = -1.0, .high = 1.0};
  std::array<Vector<3>, series_terms> series_;
  Mask active_;
  Variate variate_;
};

// As match(), but fails a fit whose quantiles would be lost in rounding its parameters.
void match_window(const Summary& sample, const Population& population, const Parameters& fixed,
                  Estimate& estimate);

}  // namespace floodlab::core
