#include "samples/statistics.hpp"

namespace floodlab::core {
namespace {

using Filling = Statistic::Filling;

double binomial(std::size_t n, std::size_t k) {
  double result = 1;
  for (std::size_t j = 1; j <= k; ++j) {
    result = result * static_cast<double>(n - k + j) / static_cast<double>(j);
  }
  return result;
}

// The sample with its censored values filled in, as L-statistics see it.
class Completed {
 public:
  Completed(const Sample& sample, Filling filling)
      : below_(filling == Filling::dropped ? Real(0.0) : sample.below()),
        size_(filling == Filling::dropped ? sample.kept() : sample.size()),
        sample_(&sample),
        filling_(filling) {}

  Real size() const { return size_; }

  // The sum of weight(rank) (x - datum). Zeros need a datum of zero.
  Real sum(const std::function<Real(Real)>& weight, Real datum) const {
    Real total = sample_->sum(
        [&](Real x, Real rank) { return Vector<1>{weight(rank + below_) * (x - datum)}; })[0];
    if (filling_ != Filling::threshold) return total;
    for (const Interval& interval : sample_->intervals()) {
      const Real value = threshold(interval) - datum;
      const Real start = first_rank(interval);
      for (std::size_t i = 0; i < highest_count(interval.count); ++i) {
        const Real offset = static_cast<double>(i);
        total += where(offset < interval.count, weight(start + offset) * value, 0.0);
      }
    }
    return total;
  }

  // The unbiased estimate of the mean of an order statistic that has `under` values below it and
  // `over` above, less the datum: weights C(i, under) C(n - 1 - i, over)/C(n, under + over + 1).
  Real order_statistic(std::size_t under, std::size_t over, Real datum) const {
    const Real share = 1.0 / size_;
    const auto falling = [&](Real from, std::size_t terms) {
      Real product = 1.0;
      for (std::size_t j = 0; j < terms; ++j) product *= (from - static_cast<double>(j)) * share;
      return product;
    };
    const std::size_t drawn = under + over + 1;
    const Real total = sum(
        [&](Real rank) { return share * falling(rank, under) * falling(size_ - 1.0 - rank, over); },
        datum);
    const double ways = static_cast<double>(drawn) * binomial(drawn - 1, under);
    return where(size_ >= static_cast<double>(drawn), total * ways / falling(size_, drawn), nan);
  }

  // The mean of f(p) x over the plotting positions p.
  Real positioned(const OptionValue& position, const std::function<Real(Real)>& f) const {
    const Real per_step = 1.0 / (size_ + position.second);
    return sum([&](Real rank) { return f((rank + (1.0 - position.first)) * per_step); }, 0.0) /
           size_;
  }

 private:
  // The end nearest the exact values.
  Real threshold(const Interval& interval) const {
    return where(interval.upper <= sample_->smallest(), interval.upper, interval.lower);
  }

  // Censored values rank by their thresholds, which need not be the order of their intervals.
  Real first_rank(const Interval& interval) const {
    const Real own = threshold(interval);
    Real rank = where(interval.upper <= sample_->smallest(), 0.0, sample_->kept());
    for (const Interval& other : sample_->intervals()) {
      const Mask before = &other < &interval ? threshold(other) <= own : threshold(other) < own;
      rank += where(before, other.count, 0.0);
    }
    return rank;
  }

  Real below_;
  Real size_;
  const Sample* sample_;
  Filling filling_;
};

Real power(Real p, std::size_t exponent) {
  Real result = 1.0;
  for (std::size_t j = 0; j < exponent; ++j) result *= p;
  return result;
}

Real shifted_legendre(Real p, std::size_t degree) {
  Real previous = 0.0;
  Real current = 1.0;
  for (std::size_t j = 0; j < degree; ++j) {
    const auto r = static_cast<double>(j);
    const Real next = ((2 * r + 1) * (2.0 * p - 1.0) * current - r * previous) / (r + 1);
    previous = current;
    current = next;
  }
  return current;
}

// Elamir and Seheult's (2003) definition, as a difference of order statistics. It loses less to
// cancellation than the route through probability-weighted moments.
Real trimmed_lmoment(const Completed& sample, std::size_t r, const Statistic& statistic,
                     Real datum) {
  Real total = 0.0;
  for (std::size_t j = 0; j <= r; ++j) {
    total +=
        (j % 2 == 0 ? 1 : -1) * binomial(r, j) *
        sample.order_statistic(statistic.trim_smallest + r - j, statistic.trim_largest + j, datum);
  }
  return r == 0 ? total + datum : total / static_cast<double>(r + 1);
}

}  // namespace

void compute_statistic(const Sample& sample, const Statistic& statistic, std::span<Real> results) {
  const Completed completed(sample, statistic.filling);
  const bool pwm = statistic.kind == Statistic::Kind::pwm;
  const Mask has_zeros = Mask(statistic.filling == Filling::zero) & (sample.censored() > 0.0);
  const Real datum = where(has_zeros, 0.0, sample.median());
  for (std::size_t r = 0; r < statistic.order; ++r) {
    if (!std::isnan(statistic.plotting_position.first)) {
      results[r] = completed.positioned(statistic.plotting_position, [&](Real p) {
        return pwm ? power(p, r) : shifted_legendre(p, r);
      });
    } else if (pwm) {
      results[r] = (completed.order_statistic(r, 0, datum) + datum) / static_cast<double>(r + 1);
    } else {
      results[r] = trimmed_lmoment(completed, r, statistic, datum);
    }
  }
}

Summary plotting_position_lmoments(const Sample& sample, const OptionValue& position,
                                   double datum) {
  const Real n = sample.kept();
  const Real per_step = 1.0 / (n + position.second);
  const auto [s0, s1, s2] = sample.sum([&](Real x, Real rank) {
    const Real v = 2.0 * (rank + (1.0 - position.first)) * per_step - 1.0;
    const Real d = x - datum;
    return Vector<3>{d, d * v, d * fma(1.5 * v, v, -0.5)};
  });
  return {.centre = datum + s0 / n, .spread = s1 / n, .skew = s2 / s1};
}

Summary product_moments(const Sample& sample, double ddof) {
  Summary result = sample.moments();
  if (ddof == 0) return result;
  const Real n = sample.kept();
  result.spread *= sqrt(n / (n - 1.0));
  result.skew *= sqrt(n * (n - 1.0)) / (n - 2.0);
  return result;
}

}  // namespace floodlab::core
