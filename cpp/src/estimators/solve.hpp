// The checks that come before and after every method.
#pragma once

#include "estimators/method.hpp"

namespace floodlab::core {

// Runs a method, with the checks that all methods share. `sample` is `observed` less what the
// estimator hides from itself.
void solve(const Estimator& estimator, const Sample& observed, const Sample& sample,
           Estimate& estimate);

inline Mask has_infinite_value(const Sample& sample) {
  return (sample.smallest() == -infinity) | (sample.largest() == infinity);
}

double free_parameter_count(const Estimator& estimator, const FamilyInfo& family);

}  // namespace floodlab::core
