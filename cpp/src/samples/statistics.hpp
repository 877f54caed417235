// Sample L-moments and probability-weighted moments of any order.
#pragma once

#include "samples/sample.hpp"

namespace floodlab::core {

// Writes statistic.order values. Those that a lane has too few values for are NaN.
void compute_statistic(const Sample& sample, const Statistic& statistic, std::span<Real> results);

// l1, l2 and l3/l2 of x - datum, from the plotting positions (i - a)/(n + b). Unlike the unbiased
// ones they depend on the datum, which is added back to l1.
Summary plotting_position_lmoments(const Sample& sample, const OptionValue& position, double datum);

// Mean, standard deviation with divisor n - ddof, and skewness. For ddof = 1 that is
// n sum(d^3)/((n - 1)(n - 2) s^3).
Summary product_moments(const Sample& sample, double ddof);

}  // namespace floodlab::core
