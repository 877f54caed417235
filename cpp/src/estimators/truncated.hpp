// The estimators of Strupczewski, Kochanek and Singh (2007). They treat what is left after removing
// the largest floods as a complete sample from the distribution truncated at F_T = exp(-t).
#pragma once

#include "estimators/method.hpp"

namespace floodlab::core {

// t, from the option f_t or else from the share of the sample that is kept.
Real truncation(const Sample& sample, const OptionValue& f_t);

// Gumbel's location and scale by the paper's equations 26b and 27b. They put F_T in after
// differentiating, so their root does not maximise a likelihood unless t = 0.
Vector<2> truncated_gumbel_ml(const Sample& sample, Real t, Estimate& estimate);

// Each lacks only its family. The first option is f_t, and truncated_mom's second is ddof.
MethodInfo truncated_lmom_info(ParameterSet fixable);
MethodInfo truncated_mom_info(ParameterSet fixable);
MethodInfo truncated_ml_info();

}  // namespace floodlab::core
