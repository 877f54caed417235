// The L-moments of a block of replicates, as power series in the shape of their parent.
//
// A standard member of Hosking's shaped families has the flows (1 - exp(-k y))/k, which is the sum
// of (-k)^j y^(j + 1)/(j + 1)!. L-moments are linear, so those of the powers of y serve every k.
#pragma once

#include "distributions/family.hpp"

namespace floodlab::core {

class ShapeSeries {
 public:
  // At least three sorted rows of standard variates.
  explicit ShapeSeries(std::span<const Real> variates);

  // The lanes in which the series is good to about 1e-14.
  Mask reaches(Real k) const { return abs(k) * largest_ < 4.0; }
  Ratios operator()(Real k) const;

 private:
  static constexpr std::size_t terms = 28;
  std::array<Vector<3>, terms> lmoments_;
  Real largest_;
};

}  // namespace floodlab::core
