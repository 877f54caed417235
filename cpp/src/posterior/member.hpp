// Members of a family, one a lane, as distributions of a Series' standardised flows t.
#pragma once

#include "posterior/series.hpp"

namespace floodlab::core::bayes {

struct Member {
  Real loc, scale, log_scale, k;
  Real cv;  // of the variate

  // 1 - k (t - loc)/scale, or y if the form has no k, is (high - t) from_low + (t - low) from_high.
  // Written so, it keeps its digits however near the bound comes to `low` or `high`.
  struct Line {
    Real low, high, from_low, from_high;
    Real operator()(Real t) const { return fma(high - t, from_low, (t - low) * from_high); }
  };
};

// The t that is exceeded with this chance.
Real flood(const Form& form, const Member& member, double exceedance);

// The variate's y at t; infinite beyond the support.
Real reduce(const Form& form, const Member& member, Real t);

// The log-likelihood of flows t, without their Jacobian.
class LogLikelihood {
 public:
  LogLikelihood(const Form& form, const Member& member, const Member::Line& line)
      : form_(form), member_(member), line_(line), per_k_(-1.0 / member.k) {}

  struct Total {
    Real value;
    Real sum_of_y;    // over the exact values
    Real of_variate;  // the terms that are the variate's own
  };
  Total of_all(const Flows& flows) const;
  Real of_exact(Real t) const;
  Real of_censored(const Interval& interval) const;  // for one of its count

 private:
  Real reduce(Real t) const;

  const Form& form_;
  const Member& member_;
  const Member::Line& line_;
  Real per_k_;  // -1/k
};

}  // namespace floodlab::core::bayes
