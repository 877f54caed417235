// Coordinates for location and scale at a given k, in which a posterior is close to normal.
#pragma once

#include "math/newton.hpp"
#include "posterior/member.hpp"

namespace floodlab::core::bayes {

struct Placed {
  Member member;
  Member::Line line;
  Real log_jacobian;  // of the form's free coordinates, in the units of t, over the chart's
};

class Chart {
 public:
  Chart(const Assumptions& assumptions, const Series& series)
      : assumptions_(assumptions), series_(series), form_(*assumptions.form) {}
  virtual ~Chart() = default;
  Chart(const Chart&) = delete;
  Chart& operator=(const Chart&) = delete;

  // Coordinate 0 sets the spread, and 1 the origin.
  virtual Placed place(Real k, const Vector<2>& point, const Flows& flows) const = 0;
  // Points from which to look for the mode; the best of them is used.
  virtual std::vector<Vector<2>> starts(Real k) const = 0;
  // Whether every point lies within the bounds of this prior.
  virtual bool keeps_within(const Assumptions::Belief& /*prior*/) const { return false; }

 protected:
  const Assumptions& assumptions_;
  const Series& series_;
  const Form& form_;
};

// The coordinates are the logarithm of the range of y over the record, and y at its centre. These
// are nearly pivotal, and every point has the whole record inside its support.
bool has_pivotal_chart(const Assumptions& assumptions, const Series& series);
std::unique_ptr<Chart> pivotal_chart(const Assumptions& assumptions, const Series& series);

// The coordinates are the quantities that have priors, mapped from their bounds to the whole line.
std::unique_ptr<Chart> prior_chart(const Assumptions& assumptions, const Series& series);

// The form's origin and log spread, in the units of w.
Vector<2> form_coordinates(const Form& form, const Series& series, const Member& member);

}  // namespace floodlab::core::bayes
