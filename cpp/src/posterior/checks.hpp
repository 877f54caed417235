// Whether a posterior exists, and whether its priors should be trusted.
#pragma once

#include "posterior/nodes.hpp"

namespace floodlab::core::bayes {

// What the posterior lacks if it is improper. Shapes that would make it so, but have next to no
// prior probability, are left out of `assumptions`.
std::optional<PosteriorFlag> missing_prior(Assumptions& assumptions, const Series& series);

// Whether the best agreement with record and priors together is far under that with the record
// alone. Twice the gap is about chi-square, with a degree of freedom for each prior.
bool priors_conflict(Nodes& nodes, std::size_t count);

// Bit i is set if much of the posterior lies against a bound of prior i.
std::uint16_t binding_priors(Nodes& nodes, std::size_t count);

}  // namespace floodlab::core::bayes
