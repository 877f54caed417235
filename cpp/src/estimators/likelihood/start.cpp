#include "estimators/likelihood/start.hpp"

namespace floodlab::core {
namespace {

constexpr double starting_margin = 0.1;
// Newton's method gains only one scale a step on an observation in a double-exponential tail.
constexpr double deepest_start = 6;

// l1 and l2 of the standard member between two probabilities, by a four-point rule.
template <std::size_t N>
Summary rough_lmoments(const Model<N>& model, Vector<N> p, Real from, Real to) {
  p[0] = 0.0;
  p[1] = 1.0;
  Summary result{.centre = 0.0, .spread = 0.0, .skew = 0.0};
  for (const double share : {0.1, 0.375, 0.625, 0.9}) {
    const Real z = model.ppf(p, fma(share, to - from, from));
    result.centre += 0.25 * z;
    result.spread += 0.25 * (2 * share - 1) * z;
  }
  return result;
}

}  // namespace

template <std::size_t N>
Vector<N> start_at_shape(const Model<N>& model, const Sample& sample, Vector<N> given,
                         const Free<N>& free) {
  const Real lowest = sample.lowest_ceiling();
  const Real extent = sample.highest_floor() - lowest;
  const Mask varied = sample.largest() > sample.smallest();
  const Real centre = where(varied, sample.lmoments().centre, fma(0.5, extent, lowest));
  const Real spread = where(varied, sample.lmoments().spread, 0.25 * extent);

  const Real shape = N == 3 ? given[N - 1] : Real(0.0);
  Summary standard = model.standard_lmoments(shape);
  const Mask exists = (standard.spread > 0.0) & is_finite(standard.spread);
  const Mask rough = (sample.censored() > 0.0) | !exists;
  if (any(rough)) {
    const Summary part =
        rough_lmoments(model, given, where(varied, sample.below(), 0.0) / sample.size(),
                       1.0 - where(varied, sample.above(), 0.0) / sample.size());
    standard.centre = where(rough, part.centre, standard.centre);
    standard.spread = where(rough, part.spread, standard.spread);
  }

  Real& loc = given[0];
  Real& scale = given[1];
  scale = where(free[1], spread / standard.spread, scale);
  loc = where(free[0], fma(-scale, standard.centre, centre), loc);
  if (model.location_is_lower_bound) {
    loc = where(free[0], min(loc, lowest - scale / sample.size()), loc);
    scale = where(free[1] & (centre > loc), (centre - loc) / standard.centre, scale);
  } else {
    scale = where(free[1], max(scale, max(loc - lowest, centre - loc) / deepest_start), scale);
    loc = where(free[0], min(loc, fma(deepest_start, scale, lowest)), loc);
  }
  if constexpr (N == 3) return model.admit(given, free, sample, starting_margin);
  return given;
}

Real starting_shape(const Model<3>& model, const Sample& sample, const Range& shapes) {
  const Real t3 = sample.lmoments().skew;
  const Mask usable = (sample.censored() == 0.0) & is_finite(t3);
  Real shape = 0.0;
  if (any(usable)) {
    shape = where(usable, model.shape_from_lskew(where(usable, clamp(t3, -0.7, 0.7), 0.0)), 0.0);
  }
  return clamp(shape, 0.7 * shapes.low, 0.7 * shapes.high);
}

template Vector<2> start_at_shape(const Model<2>&, const Sample&, Vector<2>, const Free<2>&);
template Vector<3> start_at_shape(const Model<3>&, const Sample&, Vector<3>, const Free<3>&);

}  // namespace floodlab::core
