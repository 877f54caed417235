// The estimates of a block of replicates, as a function of their parents.
#pragma once

#include "contract/kernels.hpp"
#include "distributions/table.hpp"
#include "estimators/lmom.hpp"
#include "kernels/shape_series.hpp"

namespace floodlab::core {

inline bool has_thresholds(const Stratum& stratum) {
  return stratum.low > -infinity || stratum.high < infinity;
}

class Replicates {
 public:
  explicit Replicates(const Resampling& request);

  const FamilyInfo& family() const { return family_->info; }
  void start_at(std::size_t replicate);

  // NaN where there is no fit, and perhaps in lanes that are not wanted.
  AnyParameters operator()(const AnyParameters& parent, const AnyParameters& guess, Mask wanted);
  // The same, faster when many parents have location 0 and scale 1.
  AnyParameters of_standard(const AnyParameters& parent, const AnyParameters& guess, Mask wanted);

 private:
  Sample observe(const AnyParameters& parent, Mask& usable);

  const Resampling* request_;
  const AnyFamily* family_;
  bool complete_;
  std::size_t years_ = 0;
  std::vector<Real> variates_, rows_;      // sorted within each stratum
  LMomentSolver from_lmoments_ = nullptr;  // if a ShapeSeries gives all that the estimator reads
  std::optional<ShapeSeries> series_;
};

}  // namespace floodlab::core
