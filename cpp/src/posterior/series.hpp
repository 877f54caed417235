// One series, in the units in which its posterior is integrated. Lanes are then free to be nodes.
#pragma once

#include "posterior/assumptions.hpp"
#include "samples/sample.hpp"

namespace floodlab::core::bayes {

// Standardised flows t, which differ between lanes only under a rating error.
struct Flows {
  std::vector<Real> exact;  // ascending
  std::vector<Interval> intervals;
  Real low;                 // some flow is at most this
  Real centre;              // near the median
  Real high;                // and some flow at least this
  Real log_jacobian = 0.0;  // of the exact values' t, over their reported flows
};

class Series {
 public:
  // `exact` is in ascending order.
  Series(std::vector<double> exact, std::vector<CensoredGroup> groups,
         const Assumptions& assumptions);

  // Anything but ok leaves the rest undefined.
  Status status() const { return status_; }
  bool zeros_censored() const { return zeros_censored_; }
  // Whether no one flow satisfies every observation. Only then are `low` and `high` 0 and 1.
  bool varies() const { return highest_floor_ > lowest_ceiling_; }

  // The reported flows.
  std::span<const double> exact() const { return exact_; }
  std::span<const CensoredGroup> groups() const { return groups_; }
  double size() const { return size_; }
  double lowest_ceiling() const { return lowest_ceiling_; }
  double highest_floor() const { return highest_floor_; }
  // How many observations are censored at or under a flow, and at or over it.
  double censored_under(double flow) const;
  double censored_over(double flow) const;

  // t = (w - datum)/unit, where w is the flow or its logarithm.
  double datum() const { return datum_; }
  double unit() const { return unit_; }
  Real standardise(Real flow) const;
  Real restore(Real t) const;
  Real slope_of_restore(Real t) const { return logarithmic_ ? unit_ * restore(t) : Real(unit_); }

  const Flows& reported() const { return reported_; }
  // Turns a copy of reported() into the true flows, for this logarithm of the rating's factor.
  void rate(Real log_factor, Flows& flows) const;
  // The share of Flows::log_jacobian that is due to one exact value.
  Real log_jacobian(std::size_t i, const Flows& flows, Real log_factor) const;

 private:
  void censor_zeros();
  void censor_lowest_quarter();
  void choose_units(const Assumptions& assumptions);
  void standardise_all();

  std::vector<double> exact_;
  std::vector<CensoredGroup> groups_;
  bool logarithmic_;
  double anchor_;
  Status status_ = Status::ok;
  bool zeros_censored_ = false;
  double size_ = 0;
  double lowest_ceiling_ = infinity;
  double highest_floor_ = -infinity;
  double median_ = nan;
  double datum_ = 0;
  double unit_ = 1;
  Flows reported_;
};

}  // namespace floodlab::core::bayes
