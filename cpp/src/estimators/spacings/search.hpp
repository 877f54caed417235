// The maximum of a product of spacings.
#pragma once

#include "estimators/method.hpp"
#include "estimators/spacings/objective.hpp"

namespace floodlab::core {

template <std::size_t N>
struct SpacedFamily {
  Model<N> model;  // without the likelihood's own sums and range of shapes
  Masses<N> masses;
  double k_per_shape = 1;                       // a bound lies at loc + scale/k
  Vector<N> (*start)(const Sample&) = nullptr;  // a close one, for when nothing is fixed
};

// Writes (location, scale[, shape]) to the estimate.
template <std::size_t N>
void maximise_spacings(const SpacedFamily<N>& family, const Sample& sample, const Parameters& fixed,
                       Ties ties, Estimate& estimate);

// The same for a sample in the family's own units, from a given start.
template <std::size_t N>
Maximum<N> climb_spacings(const SpacedFamily<N>& family, const Spacings<N>& spacings,
                          const Sample& sample, const Vector<N>& start, const Free<N>& free,
                          Mask active);

}  // namespace floodlab::core
