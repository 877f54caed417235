#include "likelihood/censored.hpp"

namespace floodlab::core {
namespace {

// Narrower than this many scales, a difference of probabilities is less accurate than the midpoint
// rule.
constexpr double narrow_interval = 1e-4;

// Adds the density's factor 1/scale, `count` times.
template <std::size_t N>
Jet<N> divided_by_scale(Jet<N> jet, Real count, Real scale) {
  jet.value() -= count * log(scale);
  jet.d(1) -= count;
  jet.dd(1, 1) += count;
  return jet;
}

// ln(A - B) from ln A and ln B.
template <std::size_t N>
Jet<N> log_difference(const Jet<N>& larger, const Jet<N>& smaller) {
  const Jet<N> gap = larger - smaller;
  return where(smaller.value() == -infinity, larger,
               larger + compose(log_one_minus_exp(gap.value()), gap));
}

}  // namespace

template <std::size_t N>
Jet<N> Likelihood<N>::log_probability(const Vector<N>& p, const Interval& interval) const {
  const Real low = (interval.lower - p[0]) / p[1];
  const Real high = (interval.upper - p[0]) / p[1];
  // An interval is open on the same side in every lane, but a failed one may have lost its other
  // end too, as the logarithm of zero.
  if (all(interval.lower == -infinity)) return model_->log_cdf(p, high);
  if (any(interval.upper == infinity)) return model_->log_sf(p, low);

  const Jet<N> under = model_->log_cdf(p, low);
  const Mask upper_half = under.value() > -ln2;
  Jet<N> result = under;
  if (!all(upper_half)) result = log_difference(model_->log_cdf(p, high), under);
  if (any(upper_half)) {
    result =
        where(upper_half, log_difference(model_->log_sf(p, low), model_->log_sf(p, high)), result);
  }
  const Real width = interval.upper - interval.lower;
  const Mask narrow = width < narrow_interval * p[1];
  if (none(narrow)) return result;
  const Jet<N> density = model_->log_density(p, 0.5 * (low + high));
  return where(narrow, divided_by_scale(density, 1.0, p[1] / width), result);
}

template <std::size_t N>
Jet<N> Likelihood<N>::operator()(const Vector<N>& p) const {
  Jet<N> total = divided_by_scale(model_->sum_log_density(p, *sample_), sample_->kept(), p[1]);
  for (const Interval& interval : sample_->intervals()) {
    const Mask counted = interval.count > 0.0;
    if (any(counted)) {
      total = where(counted, total + interval.count * log_probability(p, interval), total);
    }
  }
  const Real per_scale = 1.0 / p[1];
  for (std::size_t i = 0; i < 2; ++i) {
    total.d(i) *= per_scale;
    for (std::size_t j = i; j < N; ++j) total.dd(j, i) *= j < 2 ? square(per_scale) : per_scale;
  }
  if (prior_ == nullptr) return total;
  return total + compose(prior_(p[N - 1]), Jet<N>::variable(p[N - 1], N - 1));
}

template <std::size_t N>
Vector<N> Likelihood<N>::reach(const Vector<N>& p) const {
  Vector<N> result;
  result[0] = 1.5 * p[1];
  result[1] = 0.6 * p[1];
  if constexpr (N == 3) result[2] = 0.3 * max(1.0, abs(p[2]));
  return result;
}

template class Likelihood<2>;
template class Likelihood<3>;

}  // namespace floodlab::core
