// Student's t distribution, central or not, as PeakFQ computes it.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

// Above this many degrees of freedom PeakFQ takes a normal approximation (Abramowitz and Stegun,
// 26.7.10), on which the Bulletin's own examples depend. Up to it the error is about 1e-11.
inline constexpr double most_exact_dof = 20;

// The chance that (Z + shift)/S exceeds t, where Z is standard normal and dof S^2 is chi-square.
Real peakfq_student_sf(Real t, Real dof, Real shift);

// The central t that is exceeded with this chance, which must lie between 1e-8 and 1/2.
Real peakfq_student_isf(double chance, Real dof);

}  // namespace floodlab::core
