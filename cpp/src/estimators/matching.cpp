#include "estimators/matching.hpp"

namespace floodlab::core {
namespace {

// The highest of the three equations that the fit uses.
int highest_order(const Population& population, const Parameters& fixed) {
  const int for_shape = population.shapes && !is_set(fixed[2]) ? 1 : 0;
  const int for_scale = is_set(fixed[1]) ? 0 : 1;
  if (population.location_is_lower_bound && is_set(fixed[0])) return for_shape + for_scale;
  return for_shape == 1 ? 3 : 1 + for_scale;
}

Real solve_for_shape(const Summary& sample, const Population& population, const Parameters& fixed,
                     int order, Mask active) {
  if (order == 3 && population.shape_from_skew) return population.shape_from_skew(sample.skew);
  const Real height = sample.centre - fixed[0];
  const auto mismatch = [&](Real shape) -> Real {
    const Summary standard = population.standard(shape);
    if (order == 3) return standard.skew - sample.skew;
    if (order == 2) return standard.centre / standard.spread - height / sample.spread;
    return standard.centre - height / fixed[1];
  };
  return monotone_root(mismatch, 0.0, 0.1, population.shapes(order), active);
}

}  // namespace

void match(const Summary& sample, const Population& population, const Parameters& fixed,
           Estimate& estimate) {
  estimate.fail(!is_finite(sample.centre), Status::overflow);
  const int order = highest_order(population, fixed);
  Real shape = 0.0;
  if (population.shapes) {
    shape = is_set(fixed[2]) ? Real(fixed[2])
                             : solve_for_shape(sample, population, fixed, order, estimate.ok());
    const Range shapes = population.shapes(order);
    estimate.fail(!((shape > shapes.low) & (shape < shapes.high)), Status::no_solution);
    shape = where(estimate.ok(), shape, 0.0);
  }
  const Summary standard = population.standard(shape);
  Real scale = fixed[1];
  if (!is_set(fixed[1])) {
    scale =
        order == 1 ? (sample.centre - fixed[0]) / standard.centre : sample.spread / standard.spread;
  }
  estimate.fail(!(scale > 0.0), Status::no_solution);
  estimate.parameters[0] =
      is_set(fixed[0]) ? Real(fixed[0]) : fma(-scale, standard.centre, sample.centre);
  estimate.parameters[1] = scale;
  estimate.parameters[2] = shape;
}

}  // namespace floodlab::core
