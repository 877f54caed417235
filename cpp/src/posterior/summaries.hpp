// What is reported of a posterior. Each summary starts from `count` nodes and doubles them until it
// meets the tolerance, so it does not depend on which others are asked for.
#pragma once

#include "posterior/nodes.hpp"

namespace floodlab::core::bayes {

// The flow whose mean chance of being exceeded is `exceedance`.
Mean predictive_flood(Nodes& nodes, std::size_t count, double exceedance);
Mean risk(Nodes& nodes, std::size_t count, double flow, double years);

// The rest need a density that is not marginal.

std::vector<Mean> quantiles(Nodes& nodes, std::size_t count, const Target& target,
                            std::span<const double> probabilities);

// The mean, the standard deviation and the mean of the logarithm.
std::array<double, 3> moments(Nodes& nodes, std::size_t count, const Target& target);

// Watanabe's (2010) criterion, on the scale of AIC, and its effective number of parameters.
std::array<double, 2> waic(Nodes& nodes, std::size_t count);

// Independent draws by rejection. Calls keep(block, lane) for each in turn.
void draw_posterior(Nodes& nodes, std::size_t count, std::size_t draws, std::uint64_t seed,
                    const std::function<void(const Nodes::Block&, std::size_t lane)>& keep);

}  // namespace floodlab::core::bayes
