#include "estimators/spacings/objective.hpp"

#include "likelihood/censored.hpp"

namespace floodlab::core {
namespace {

// One logarithm is taken of each product of this many masses, none of which is under the least.
constexpr std::size_t factors = 8;
constexpr double least_mass = 1e-35;

}  // namespace

template <std::size_t N>
Spacings<N>::Spacings(const Model<N>& model, Masses<N> masses, const Sample& sample, Ties ties)
    : model_(&model), masses_(masses), sample_(&sample) {
  flows_.reserve(std::min(highest_count(sample.kept()), masses_at_once * masses_at_once));
  weights_.reserve(flows_.capacity());
  const Real lowest_count = sample.sum([&](Real x, Real rank) {
    // Only a long series has more than its smallest value in the first row.
    if (flows_.empty()) dealt_ = any(rank > 0.0);
    const Mask present = rank < sample.kept();
    if (!flows_.empty()) weights_.push_back(one_if(present));
    flows_.push_back(where(present, x, sample.largest()));
    return Vector<1>{one_if(x == sample.smallest())};
  })[0];
  if (dealt_) deal_out(sample.exact_values(0));
  if (ties == Ties::density) return;

  lowest_weight_ = lowest_count;
  Real repeats = 0.0;
  for (std::size_t i = weights_.size(); i-- > 0;) {
    const Mask tied = flows_[i] == flows_[i + 1];
    repeats += weights_[i];
    weights_[i] = where(tied, 0.0, repeats);
    repeats = where(tied, repeats, 0.0);
  }
}

// Each lane gets a stretch that starts where the last one ended, and ends after a value's repeats.
template <std::size_t N>
void Spacings<N>::deal_out(std::span<const double> series) {
  std::array<std::size_t, lane_count + 1> ends{};
  std::size_t longest = 0;
  for (std::size_t lane = 1; lane <= lane_count; ++lane) {
    const auto past =
        std::ranges::upper_bound(series, series[(series.size() - 1) * lane / lane_count]);
    ends[lane] = static_cast<std::size_t>(past - series.begin()) - 1;
    longest = std::max(longest, ends[lane] - ends[lane - 1]);
  }
  flows_.resize(longest + 1);
  weights_.resize(longest);
  for (std::size_t row = 0; row <= longest; ++row) {
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      const std::size_t place = ends[lane] + row;
      flat(&flows_[row])[lane] = series[std::min(place, ends[lane + 1])];
      if (row < longest) flat(&weights_[row])[lane] = place < ends[lane + 1] ? 1 : 0;
    }
  }
}

// The slow way, for a mass that is too narrow or too far into a tail. Between tied flows it is the
// density.
template <std::size_t N>
Jet<N> Spacings<N>::log_mass(const Vector<N>& p, Real lower, Real upper, Mask lanes) const {
  const Real low = (lower - p[0]) / p[1];
  const Real high = (upper - p[0]) / p[1];
  const Mask tied = lower == upper;
  const Jet<N> midpoint = divided_by_scale(model_->log_density(p, 0.5 * (low + high)), 1.0,
                                           p[1] / where(tied, 1.0, upper - lower));
  if (none(lanes & !tied)) return midpoint;
  const Jet<N> below = model_->log_cdf(p, low);
  const Jet<N> above = model_->log_sf(p, high);
  const Mask narrow =
      tied | (midpoint.value() < min(below.value(), above.value()) + std::log(10 * narrow_share));
  if (none(lanes & !narrow)) return midpoint;
  const Jet<N> wide = where(below.value() > -ln2, log_difference(model_->log_sf(p, low), above),
                            log_difference(model_->log_cdf(p, high), below));
  return where(narrow, midpoint, wide);
}

template <std::size_t N>
Jet<N> Spacings<N>::operator()(const Vector<N>& p) const {
  const Jet<N> ends = lowest_weight_ * model_->log_cdf(p, (sample_->smallest() - p[0]) / p[1]) +
                      model_->log_sf(p, (sample_->largest() - p[0]) / p[1]);
  const Mask inside = is_finite(ends.value());
  if (none(inside)) return ends;

  Jet<N> total = Jet<N>::constant(0.0);
  Jet<N> slow = total;
  Real product = 1.0;
  std::array<Jet<N>, masses_at_once> masses;
  for (std::size_t begin = 0; begin < weights_.size(); begin += masses_at_once) {
    const std::size_t count = std::min(masses_at_once, weights_.size() - begin);
    masses_(p, std::span(flows_).subspan(begin, count + 1), std::span(masses).first(count));
    for (std::size_t i = 0; i < count; ++i) {
      Jet<N>& mass = masses[i];
      Real weight = weights_[begin + i];
      if (const Mask plain = (weight == 1.0) & (mass.value() > least_mass); !all(plain))
          [[unlikely]] {
        const Mask counted = inside & (weight > 0.0);
        const Mask usable = counted & (mass.value() > least_mass);
        if (const Mask rest = counted & !usable; any(rest)) {
          const Jet<N> term = log_mass(p, flows_[begin + i], flows_[begin + i + 1], rest);
          slow = where(rest, slow + weight * term, slow);
        }
        mass = where(usable, mass, Jet<N>::constant(1.0));
        weight = where(usable, weight, 1.0);
        if (any(weight > 1.0)) slow.value() += (weight - 1.0) * log(mass.value());
      }
      product *= mass.value();
      if (i % factors == factors - 1) total.value() += log(std::exchange(product, Real(1.0)));
      const Real inverse = 1.0 / mass.value();
      const Real factor = weight * inverse;
#pragma GCC unroll 3
      for (std::size_t a = 0; a < N; ++a) {
        const Real slope = factor * mass.d(a);
        const Real bent = -slope * inverse;
        total.d(a) += slope;
#pragma GCC unroll 3
        for (std::size_t b = 0; b <= a; ++b) {
          total.dd(a, b) += fma(factor, mass.dd(a, b), bent * mass.d(b));
        }
      }
    }
  }
  total.value() += log(product);
  total = total + slow;
  if (dealt_) {
    for (Real& partial : total.terms) partial = xsimd::reduce_add(partial);
  }
  return by_parameters(total + ends, p[1]);
}

template <std::size_t N>
Vector<N> Spacings<N>::reach(const Vector<N>& p) const {
  return usual_reach(p);
}

template class Spacings<2>;
template class Spacings<3>;

}  // namespace floodlab::core
