// What the methods for Pearson III and log-Pearson III share.
#pragma once

#include "distributions/families.hpp"
#include "estimators/method.hpp"
#include "estimators/options.hpp"

namespace floodlab::core {

inline void report_as_lp3(Estimate& estimate) {
  for (std::size_t i = 0; i < 2; ++i) {
    estimate.parameters[i] = Lp3::from_logs(i, estimate.parameters[i]).value;
  }
}

// Fits log-Pearson III by applying a Pearson III method to the natural logarithms.
template <Solver solve>
void on_logs(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  Estimator of_logs = estimator;
  for (std::size_t i = 0; i < 2; ++i) of_logs.fixed[i] *= std::numbers::ln10;
  const Sample& logs = sample.logs();
  estimate.fail(logs.largest() <= logs.smallest(), Status::constant);
  solve(logs, of_logs, estimate);
  report_as_lp3(estimate);
  for (std::size_t i = 0; i < 2; ++i) {
    if (is_set(estimator.fixed[i])) estimate.parameters[i] = estimator.fixed[i];
  }
}

inline void add_to_both(Methods& methods, MethodInfo info, Solver pe3, Solver lp3) {
  info.family = Families::index_of<Pe3>();
  methods.push_back({.info = info, .solve = pe3});
  info.family = Families::index_of<Lp3>();
  methods.push_back({.info = info, .solve = lp3});
}

}  // namespace floodlab::core
