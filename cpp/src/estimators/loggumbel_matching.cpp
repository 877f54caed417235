#include "estimators/loggumbel_matching.hpp"

namespace floodlab::core {

void match_loggumbel(const Summary& sample, const LogGumbelPopulation& population,
                     const Parameters& fixed, Estimate& estimate) {
  estimate.fail(!is_finite(sample.centre), Status::overflow);
  Real alpha = fixed[1];
  if (!is_set(fixed[1])) {
    // The variation is nearly proportional to alpha, so their logarithms lie near a line.
    const Real variation = sample.spread / sample.centre;
    const auto mismatch = [&](Real log_alpha) {
      return log(population.standard(exp(log_alpha)).variation / variation);
    };
    const Real guess = where(estimate.ok(), min(variation, 0.7 * population.highest_alpha), 0.2);
    alpha = exp(monotone_root(mismatch, log(guess), 0.2, {.high = log(population.highest_alpha)},
                              estimate.ok()));
  }
  estimate.fail(!(alpha < population.highest_alpha), Status::no_solution);
  estimate.parameters[0] =
      sample.centre / population.standard(where(estimate.ok(), alpha, 0.2)).mean;
  estimate.parameters[1] = alpha;
}

}  // namespace floodlab::core
