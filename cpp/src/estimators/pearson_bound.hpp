// Pearson III's likelihood and entropy equations for a complete sample, as functions of the bound.
#pragma once

#include "likelihood/censored.hpp"

namespace floodlab::core {

// Gives `visit` each interior maximum. Returns the lanes in which one was seen but not reached.
Mask maxima_over_bound(const Likelihood<3>& likelihood, Mask active,
                       const std::function<void(const Maximum<3>&)>& visit);

struct EntropyRoot {
  Real skew;
  Real gap;  // between the bound and the nearest value
};

// The root whose skew has this sign, or NaN. `sd` has divisor n - ddof.
EntropyRoot pearson_entropy_root(const Sample& sample, Real sd, double ddof, Real sign,
                                 Mask active);

}  // namespace floodlab::core
