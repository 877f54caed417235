// The highest interior maximum of a likelihood with covariates.
#pragma once

#include "likelihood/regression.hpp"

namespace floodlab::core::nonstationary {

using Square = std::array<Coefficients, max_coefficients>;

// In standardised units, by variable.
struct Solution {
  Coefficients point;
  Square covariance;
  Real log_likelihood;  // without the prior
  Real flags;
};

// It fails the lanes that have none.
Solution search(Regression& regression, Statuses& statuses);

// The same for the flows and covariates as given, in the order of the results.
Solution as_given(const Solution& solution, const Ordered& years);

}  // namespace floodlab::core::nonstationary
