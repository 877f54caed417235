// Fits to L-moments that need not be those of one sample, such as a region's averages.
#pragma once

#include "estimators/method.hpp"

namespace floodlab::core {

// Unbiased unless a plotting position is set, in which case they are of x - datum, with the datum
// added back to l1. A ratio that needs more values than there are is NaN.
Ratios five_lmoments(const Sample& sample, const OptionValue& position = {}, double datum = 0);

using LMomentSolver = void (*)(Ratios, const Parameters& fixed, Estimate&);

// Null for a family whose `lmom` is not a function of the flows' L-moments.
LMomentSolver lmoment_solver(std::size_t family);

}  // namespace floodlab::core
