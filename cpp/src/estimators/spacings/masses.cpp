#include "estimators/spacings/masses.hpp"

#include "distributions/shaped.hpp"
#include "math/normal.hpp"

namespace floodlab::core {
namespace {

// Each of these gives F in the lower half and F - 1 in the upper, so that both tails keep their
// digits, with the density and its slope. Their clamps change only masses far under 1e-200.

// F = exp(-e), for e = exp(-y).
Local gumbel(Real y) {
  const Real e = elementary::Exponential(-clamp(y, -6.5, 600.0)).value();
  const elementary::Exponential f(-e);
  const Real density = e * f.value();
  return {.value = fma(f.power, f.rest, f.power - one_if(e < ln2)),
          .slope = density,
          .curvature = density * (e - 1.0)};
}

Local gumbel_of_minima(Real y) {
  const auto [tail, density, slope] = gumbel(-y);
  return {.value = -tail, .slope = density, .curvature = -slope};
}

Local exponential(Real y) {
  const elementary::Exponential e(-clamp(y, 0.0, 600.0));
  return {.value = -fma(e.power, e.rest, e.power - one_if(y < ln2)),
          .slope = e.value(),
          .curvature = -e.value()};
}

Local logistic(Real y) {
  const Real e = elementary::Exponential(-min(abs(y), 600.0)).value();
  const Real larger = 1.0 / (1.0 + e);
  const Real density = e * square(larger);
  return {.value = copysign(e * larger, -y),
          .slope = density,
          .curvature = copysign(density * (1.0 - e) * larger, -y)};
}

// Mills's ratio is a rational function, fitted by least squares between 0 and 35 to within 1e-14.
// That spares the exponentials of mills_ratio.
Local normal(Real y) {
  static constexpr std::array numerator{
      1.2533141373155003,   1.793900511121299,      1.2671123051208737,
      0.5622014028236976,   0.1696204148898336,     0.035521276025626054,
      0.005052794714172519, 0.00044976864849533086, 1.9499372831177532e-05};
  static constexpr std::array denominator{1.0,
                                          2.2292100822431475,
                                          2.289661652459596,
                                          1.4268139805677316,
                                          0.5968236322007531,
                                          0.1746341886579495,
                                          0.035971045396181726,
                                          0.005072294071223622,
                                          0.0004497686487008953,
                                          1.949937282998102e-05};
  const Real distance = min(abs(y), 35.0);
  const Real density = elementary::Exponential(normal_log_density(distance)).value();
  const Real ratio = polynomial(distance, numerator) / polynomial(distance, denominator);
  return {.value = copysign(density * ratio, -y), .slope = density, .curvature = -y * density};
}

template <Local (*tail)(Real)>
FLOODLAB_HOT void fill_tails(std::span<const Real> variates, Local* tails) {
  for (const Real y : variates) *tails++ = tail(y);
}

// In the order of StandardVariate.
constexpr std::array tail_fillers{fill_tails<gumbel>, fill_tails<gumbel_of_minima>,
                                  fill_tails<exponential>, fill_tails<logistic>,
                                  fill_tails<normal>};

template <std::size_t N, class Cumulative>
void take_differences(const Cumulative& cumulative, std::span<Jet<N>> masses) {
  Jet<N> lower = cumulative(0);
  for (std::size_t i = 0; i < masses.size(); ++i) {
    const Jet<N> upper = cumulative(i + 1);
    masses[i] = upper - lower;
    const Real mass = masses[i].value() + one_if((lower.value() > 0.0) & (upper.value() < 0.0));
    masses[i].value() = where(mass > narrow_share * abs(upper.value()), mass, 0.0);
    lower = upper;
  }
}

}  // namespace

// In short loops, whose rows the CPU can overlap.
template <std::size_t N>
FLOODLAB_HOT void standard_masses(StandardVariate standard, const Vector<N>& p,
                                  std::span<const Real> flows, std::span<Jet<N>> masses) {
  Vector<masses_at_once + 1> y;
  std::array<Local, masses_at_once + 1> tails;
  const auto fill = [&] {
    tail_fillers[static_cast<std::size_t>(standard)](std::span(y).first(flows.size()),
                                                     tails.data());
  };
  const Real per_scale = 1.0 / p[1];
  if constexpr (N == 2) {
    for (std::size_t i = 0; i < flows.size(); ++i) y[i] = (flows[i] - p[0]) * per_scale;
    fill();
    take_differences(
        [&](std::size_t i) {
          const auto& [tail, density, slope] = tails[i];
          const Real mixed = fma(slope, y[i], density);
          return Jet<2>{{tail, -density, -density * y[i], slope, mixed, y[i] * (mixed + density)}};
        },
        masses);
  } else {
    const ReducedVariate reduced(p[2]);
    std::array<ReducedVariate::Value, masses_at_once + 1> values;
    for (std::size_t i = 0; i < flows.size(); ++i) {
      values[i] = reduced.value((flows[i] - p[0]) * per_scale);
      y[i] = values[i].y;
    }
    fill();
    take_differences(
        [&](std::size_t i) {
          // The chain rule, shortened by r = 1 + k q for r = 1/(1 - k z) and q = z r.
          const auto& [tail, density, slope] = tails[i];
          const Local by_k = reduced.by_shape(values[i]);
          const Real r = values[i].p;
          const Real q = values[i].z * r;
          const Real bent = fma(density, p[2], slope);
          const Real by_scale = fma(bent, q, density);
          const Real turned = slope * by_k.slope;
          const Real by_shape = -fma(density, q, turned);
          return Jet<3>{{tail, -density * r, -density * q, density * by_k.slope, bent * r * r,
                         r * by_scale, q * (density + by_scale), r * by_shape, q * by_shape,
                         fma(density, by_k.curvature, turned * by_k.slope)}};
        },
        masses);
  }
}

template void standard_masses(StandardVariate, const Vector<2>&, std::span<const Real>,
                              std::span<Jet<2>>);
template void standard_masses(StandardVariate, const Vector<3>&, std::span<const Real>,
                              std::span<Jet<3>>);

}  // namespace floodlab::core
