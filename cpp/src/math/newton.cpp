#include "math/newton.hpp"

namespace floodlab::core {
namespace {

constexpr double shortest_step = 1e-12;  // as a fraction of Newton's
constexpr double edge_distance = 1e-4;
constexpr double rounding_noise = 1e-12;  // relative, in a sum over a sample

template <std::size_t N>
struct Step {
  Vector<N> direction;
  Real gain;    // twice the rise that the quadratic model predicts
  Real length;  // the largest component, in units of its reach
  Mask concave;
};

template <std::size_t N>
Step<N> newton_step(const Jet<N>& jet, const Free<N>& free, const Vector<N>& reach) {
  const Curvature<N> curvature(jet, free);
  Vector<N> gradient;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < N; ++i) gradient[i] = where(free[i], jet.d(i), 0.0);
  Step<N> step{.direction = curvature.solve(gradient),
               .gain = 0.0,
               .length = 0.0,
               .concave = curvature.concave()};
#pragma GCC unroll 4
  for (std::size_t i = 0; i < N; ++i) {
    step.gain = fma(gradient[i], step.direction[i], step.gain);
    step.length = max(step.length, abs(step.direction[i]) / reach[i]);
  }
  return step;
}

// Carries the quadratic model along the last step.
template <std::size_t N>
Maximum<N> finish(Maximum<N> maximum, const Step<N>& step) {
  maximum.jet.value() += 0.5 * step.gain;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < N; ++i) {
    maximum.point[i] += step.direction[i];
#pragma GCC unroll 4
    for (std::size_t j = 0; j < N; ++j)
      maximum.jet.d(i) += maximum.jet.dd(i, j) * step.direction[j];
  }
  maximum.found = Mask(true);
  return maximum;
}

}  // namespace

template <std::size_t N>
Curvature<N>::Curvature(const Jet<N>& jet, const Free<N>& free) : free_(free) {
  Vector<N> pivot;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < N; ++i) {
    const Real diagonal = where(free[i], -jet.dd(i, i), 1.0);
    Real rest = diagonal;
#pragma GCC unroll 4
    for (std::size_t j = 0; j < i; ++j) {
      Real entry = where(free[i] & free[j], -jet.dd(i, j), 0.0);
#pragma GCC unroll 4
      for (std::size_t m = 0; m < j; ++m) entry -= lower_[i][m] * lower_[j][m] * pivot[m];
      lower_[i][j] = entry * inverse_pivot_[j];
      rest -= lower_[i][j] * entry;
    }
    const Real least = fma(abs(diagonal), 1e-14, 1e-200);
    concave_ = concave_ & (rest > least);
    pivot[i] = max(abs(rest), least);
    inverse_pivot_[i] = 1.0 / pivot[i];
  }
}

template <std::size_t N>
Vector<N> Curvature<N>::solve(Vector<N> right) const {
#pragma GCC unroll 4
  for (std::size_t i = 0; i < N; ++i) {
    right[i] = where(free_[i], right[i], 0.0);
#pragma GCC unroll 4
    for (std::size_t j = 0; j < i; ++j) right[i] -= lower_[i][j] * right[j];
  }
#pragma GCC unroll 4
  for (std::size_t back = 1; back <= N; ++back) {
    const std::size_t i = N - back;
    right[i] *= inverse_pivot_[i];
#pragma GCC unroll 4
    for (std::size_t j = i + 1; j < N; ++j) right[i] -= lower_[j][i] * right[j];
  }
  return right;
}

template <std::size_t N>
Maximum<N> climb(const Objective<N>& objective, const Vector<N>& start, const Free<N>& free,
                 Mask active, const Ascent& ascent) {
  Maximum<N> here{.point = start, .jet = objective(start), .found = Mask(false)};
  active = active & is_finite(here.jet.value());
  const auto& [range, precision] = ascent;
  Real damping = 1.0;
  for (int evaluation = 1; any(active); ++evaluation) {
    const Step<N> step = newton_step(here.jet, free, objective.reach(here.point));
    // The step must be short as well: a likelihood can flatten out on its way to infinity.
    const Mask arrived = active & step.concave & (step.gain < square(precision.tolerance)) &
                         (step.length < 100 * precision.tolerance);
    if (any(arrived)) here = where(arrived, finish(here, step), here);

    const Real last_step = step.direction[N - 1];
    const Real room =
        where(last_step > 0.0, range.high - here.point[N - 1], here.point[N - 1] - range.low);
    const Mask moves = last_step != 0.0;
    active = active & !arrived & is_finite(step.gain) & (damping > shortest_step) &
             !(moves & (room < edge_distance) & (abs(last_step) > room));
    if (none(active) || evaluation == precision.max_evaluations) break;

    const Real excess = max(step.length, where(moves, abs(last_step) / (0.7 * room), 0.0));
    const Real fraction = damping / max(1.0, excess);
    Maximum<N> trial = here;
    for (std::size_t i = 0; i < N; ++i) {
      trial.point[i] =
          where(active, fma(fraction, step.direction[i], here.point[i]), here.point[i]);
    }
    trial.jet = objective(trial.point);
    const Real rise = trial.jet.value() - here.jet.value();
    const Real noise = rounding_noise * (10.0 + abs(here.jet.value()));
    const Mask accepted =
        active & (rise < infinity) & (rise >= 0.01 * fraction * step.gain - noise);
    here = where(accepted, trial, here);
    damping = where(accepted, min(1.0, 4.0 * damping), 0.4 * damping);
  }
  return here;
}

template class Curvature<2>;
template class Curvature<3>;
template class Curvature<4>;
template class Curvature<12>;
template Maximum<2> climb(const Objective<2>&, const Vector<2>&, const Free<2>&, Mask,
                          const Ascent&);
template Maximum<3> climb(const Objective<3>&, const Vector<3>&, const Free<3>&, Mask,
                          const Ascent&);
template Maximum<4> climb(const Objective<4>&, const Vector<4>&, const Free<4>&, Mask,
                          const Ascent&);
template Maximum<12> climb(const Objective<12>&, const Vector<12>&, const Free<12>&, Mask,
                           const Ascent&);

}  // namespace floodlab::core
