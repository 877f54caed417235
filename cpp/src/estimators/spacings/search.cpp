#include "estimators/spacings/search.hpp"

#include "estimators/likelihood/start.hpp"
#include "estimators/lmom.hpp"

namespace floodlab::core {
namespace {

// Newton's last step leaves an error of a few millionths of a standard error.
constexpr double tolerance = 2e-3;
constexpr double widest_shape = 12;
constexpr double near_margin = 0.3;

Ascent ascent(int evaluations, bool shaped) {
  return {.last_variable = shaped ? Range{.low = -widest_shape, .high = widest_shape} : Range{},
          .precision = {.tolerance = tolerance, .max_evaluations = evaluations}};
}

// Where the density is steep at a bound, the maximum lies on a narrow, curved ridge just clear of
// the nearest flow. Putting ln(1 - k z) at that flow in place of the location straightens it.
class Anchored final : public Objective<3> {
 public:
  Anchored(const Spacings<3>& spacings, Real flow, double k_per_shape)
      : spacings_(&spacings), flow_(flow), k_per_shape_(k_per_shape) {}

  Vector<3> parameters(const Vector<3>& point) const {
    return {location(point).value(), point[1], point[2]};
  }

  Jet<3> operator()(const Vector<3>& point) const override {
    const Jet<3> loc = location(point);
    const Jet<3> f = (*spacings_)({loc.value(), point[1], point[2]});
    Jet<3> result = compose({.value = f.value(), .slope = f.d(0), .curvature = f.dd(0, 0)}, loc);
    for (std::size_t i = 1; i < 3; ++i) {
      result.d(i) += f.d(i);
      result.dd(i, 0) += f.dd(i, 0) * loc.d(0);
      for (std::size_t j = 1; j <= i; ++j) {
        result.dd(i, j) += f.dd(i, j) + f.dd(i, 0) * loc.d(j) + f.dd(j, 0) * loc.d(i);
      }
    }
    return result;
  }
  Vector<3> reach(const Vector<3>& point) const override {
    return {3.0, 0.6 * point[1], 0.4 * abs(point[2])};
  }

 private:
  Jet<3> location(const Vector<3>& point) const {
    const auto& [log_margin, scale, shape] = point;
    const Real per_k = 1.0 / (k_per_shape_ * shape);
    const Real gap = exp(log_margin) * per_k;
    const Real z = per_k - gap;
    const Real turn = scale / shape;
    return {{fma(-scale, z, flow_), scale * gap, -z, turn * z, scale * gap, gap, 0.0, -turn * gap,
             z / shape, -2.0 * turn * z / shape}};
  }

  const Spacings<3>* spacings_;
  Real flow_;
  double k_per_shape_;
};

// The likelihood's start, moved to where each end has about 1/(n + 1) beyond it.
template <std::size_t N>
Vector<N> start_from(const Model<N>& model, const Sample& sample, const Vector<N>& given,
                     const Free<N>& free) {
  const Real n = sample.kept();
  Vector<N> start = start_at_shape(model, sample, given, free);
  start[1] *= where(free[1], 1.0 + 0.7 * log(n) / n, 1.0);
  if (!model.location_is_lower_bound) return start;
  start[0] = where(free[0], sample.smallest() - start[1] / n, start[0]);
  if constexpr (N == 3) return model.admit(start, free, sample, 0.1);
  return start;
}

// Second maxima come from short samples, and from those with two humps, whose L-kurtosis is low.
// The limits are empirical: the tests check them against a search of the shapes.
Mask may_have_other_maxima(const Sample& sample) {
  return (sample.kept() < 15.0) | (five_lmoments(sample).t4 < 0.02);
}

}  // namespace

template <std::size_t N>
Maximum<N> climb_spacings(const SpacedFamily<N>& family, const Spacings<N>& spacings,
                          const Sample& sample, const Vector<N>& start, const Free<N>& free,
                          Mask active) {
  if constexpr (N == 2) {
    return climb(spacings, start, free, active, ascent(200, false));
  } else {
    Maximum<3> best = climb(spacings, start, free, active, ascent(8, true));
    for (int round = 0; round < 4; ++round) {
      active = active & !best.found & is_finite(best.jet.value());
      if (none(active)) break;
      const Real margin = family.model.margin(best.point, sample);
      const Mask near = active & free[0] & (margin < near_margin);
      if (any(near)) {
        const Mask above = family.k_per_shape * best.point[2] > 0.0;
        const Anchored anchored(spacings, where(above, sample.largest(), sample.smallest()),
                                family.k_per_shape);
        Maximum<3> found = climb(anchored, {log(margin), best.point[1], best.point[2]}, free, near,
                                 ascent(40, true));
        found.point = anchored.parameters(found.point);
        best = where(near, found, best);
      }
      if (const Mask rest = active & !best.found; any(rest)) {
        best = where(rest, climb(spacings, best.point, free, rest, ascent(8 + 16 * round, true)),
                     best);
      }
    }
    return best;
  }
}

template <std::size_t N>
void maximise_spacings(const SpacedFamily<N>& family, const Sample& sample, const Parameters& fixed,
                       Ties ties, Estimate& estimate) {
  // A power of two as the unit, and the flow nearest zero as the datum, keep close flows apart.
  const Real datum = clamp(0.0, sample.smallest(), sample.largest());
  const Real unit = max(Real(infinity) & (sample.largest() - sample.smallest()),
                        std::numeric_limits<double>::min());
  estimate.fail(!is_finite(unit), Status::overflow);
  const Real per_unit = 1.0 / unit;
  const Sample standard = sample.mapped([&](Real x) { return (x - datum) * per_unit; });
  Vector<N> given{(fixed[0] - datum) * per_unit, fixed[1] * per_unit};
  Free<N> free;
  for (std::size_t i = 0; i < N; ++i) free[i] = Mask(!is_set(fixed[i]));

  const bool held = std::ranges::any_of(fixed, is_set);
  const Spacings<N> spacings(family.model, family.masses, standard, ties);
  const auto from = [&](const Vector<N>& start, Mask lanes) {
    return climb_spacings(family, spacings, standard, start, free, lanes);
  };
  const bool own_start = family.start != nullptr && !held;
  if constexpr (N == 3) {
    const double usual = 1.5 / std::abs(family.k_per_shape);
    given[2] = fixed[2];
    if (!own_start && !is_set(fixed[2])) {
      given[2] = starting_shape(family.model, standard, {.low = -usual, .high = usual});
    }
  }
  Maximum<N> best =
      from(own_start ? family.start(standard) : start_from(family.model, standard, given, free),
           estimate.ok());
  if constexpr (N == 3) {
    Mask doubtful = estimate.ok() & free[2] & ((!best.found) | may_have_other_maxima(standard));
    if (estimate.postponed != nullptr && 2 * xsimd::count(doubtful) <= lane_count) {
      *estimate.postponed = *estimate.postponed | std::exchange(doubtful, Mask(false));
    }
    for (const double k : {-1.0, 1.0}) {
      if (none(doubtful)) break;
      given[2] = k / family.k_per_shape;
      const Maximum<3> other = from(start_from(family.model, standard, given, free), doubtful);
      const Mask same = abs(other.point[2] - best.point[2]) < 1e-2;
      estimate.flag(best.found & other.found & !same, Flag::several_solutions);
      const Mask higher = (!same) & (other.jet.value() > best.jet.value());
      best = where(other.found & ((!best.found) | higher), other, best);
    }
  }
  if (held) estimate.fail(!is_finite(best.jet.value()), Status::fixed_excludes_data);
  if (any(estimate.ok() & !best.found)) {
    // The density of a repeated extreme can grow without limit at a bound.
    const Mask repeated = (sample.at(1.0) == sample.smallest()) |
                          (sample.at(sample.kept() - 2.0) == sample.largest());
    const Mask endless =
        (repeated & Mask(ties == Ties::density)) | (abs(best.point[N - 1]) > 0.99 * widest_shape);
    estimate.fail((!best.found) & endless, Status::no_maximum);
    estimate.fail(!best.found, Status::not_converged);
  }
  best.point[0] = fma(best.point[0], unit, datum);
  best.point[1] *= unit;
  for (std::size_t i = 0; i < N; ++i) {
    estimate.parameters[i] = is_set(fixed[i]) ? Real(fixed[i]) : best.point[i];
  }
}

template void maximise_spacings(const SpacedFamily<2>&, const Sample&, const Parameters&, Ties,
                                Estimate&);
template void maximise_spacings(const SpacedFamily<3>&, const Sample&, const Parameters&, Ties,
                                Estimate&);
template Maximum<2> climb_spacings(const SpacedFamily<2>&, const Spacings<2>&, const Sample&,
                                   const Vector<2>&, const Free<2>&, Mask);

}  // namespace floodlab::core
