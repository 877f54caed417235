// The standard variate of one of Hosking's shaped families, a run of rows at a time, so that the
// sums over a sample are compiled once for all of them.
#pragma once

#include "math/jet.hpp"
#include "math/single.hpp"
#include "samples/sample.hpp"

namespace floodlab::core {

using SampleSum = Jet<3> (*)(const Vector<3>& p, const Sample& sample);

struct ShapedVariate {
  // Given y as each slope, gives the derivatives of the log density there.
  void (*rough_slopes)(std::span<single::Slopes> rows);
  Local (*log_cdf)(Real y);
  Local (*log_sf)(Real y);
  // The family's sum_log_density to within rounding, and faster near a maximum.
  SampleSum sum_log_density;
};

// `general` takes the lanes whose shape is near zero, or whose support leaves out a flow.
Jet<3> shaped_sum(const Vector<3>& p, const Sample& sample,
                  void (*log_densities)(std::span<const Real> y, Local* results),
                  SampleSum general);

template <class Standard, SampleSum General>
struct ShapedRows {
  FLOODLAB_HOT static void rough_slopes(std::span<single::Slopes> rows) {
    for (single::Slopes& row : rows) row = Standard::rough_slopes(row.slope);
  }
  FLOODLAB_HOT static void log_densities(std::span<const Real> y, Local* results) {
    for (std::size_t i = 0; i < y.size(); ++i) results[i] = Standard::log_density(y[i]);
  }
  static Jet<3> sum(const Vector<3>& p, const Sample& sample) {
    return shaped_sum(p, sample, log_densities, General);
  }
  static constexpr ShapedVariate variate{.rough_slopes = rough_slopes,
                                         .log_cdf = Standard::log_cdf,
                                         .log_sf = Standard::log_sf,
                                         .sum_log_density = sum};
};

}  // namespace floodlab::core
