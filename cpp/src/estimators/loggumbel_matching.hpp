// Fits log-Gumbel by equating a sample's mean and relative spread with the population's.
#pragma once

#include "estimators/method.hpp"

namespace floodlab::core {

inline constexpr ParameterSet only_alpha = 0b10;

struct MeanAndVariation {
  Real mean;
  Real variation;  // a spread divided by the mean
};

struct LogGumbelPopulation {
  // At scale 1. The variation rises with alpha.
  std::function<MeanAndVariation(Real alpha)> standard;
  Real highest_alpha;
};

// From the Summary of the standard GEV with k = -alpha: log-Gumbel is 1 + alpha times that.
inline MeanAndVariation from_gev(const Summary& gev, Real alpha) {
  const Real mean = fma(alpha, gev.centre, 1.0);
  return {.mean = mean, .variation = alpha * gev.spread / mean};
}

// The variation gives alpha, unless that is fixed, and the mean the scale.
void match_loggumbel(const Summary& sample, const LogGumbelPopulation& population,
                     const Parameters& fixed, Estimate& estimate);

}  // namespace floodlab::core
