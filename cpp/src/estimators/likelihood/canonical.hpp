// The canonical parameter of the tangent exponential model (Fraser, Reid and Wu, 1999): the
// log-likelihood's derivatives along the directions in which the parameters move the data.
//
// A flow moves so as to keep its probability, and so does a type II threshold. Fixed thresholds cut
// the line into cells: a flow then keeps its probability within its cell, and the cells' counts are
// a chain of binomials from the top down, each adding its log odds (Davison, Fraser and Reid,
// 2006).
#pragma once

#include "likelihood/censored.hpp"

namespace floodlab::core {

template <std::size_t N>
using Matrix = std::array<Vector<N>, N>;

template <std::size_t N>
class Canonical {
 public:
  struct Value {
    Vector<N> value;
    Matrix<N> gradient;
  };

  Canonical(const Likelihood<N>& likelihood, const Vector<N>& best) : likelihood_(&likelihood) {
    find_thresholds(best);
    const auto add_direction = [&](Real x) {
      directions_.push_back(direction(best, x));
      return Vector<1>{0.0};
    };
    sample().sum([&](Real x, Real /*rank*/) { return add_direction(x); });
    for (const auto& [lower, upper, count] : sample().intervals()) {
      add_direction(
          where(is_finite(lower), where(is_finite(upper), 0.5 * (lower + upper), lower), upper));
    }
  }

  Value operator()(const Vector<N>& p) const {
    using Terms = Vector<N*(N + 1)>;  // the value, then the gradient by rows
    const Real per_scale = 1.0 / p[1];
    const auto times = [](const Vector<N>& weights, Real value, auto slope) {
      Terms terms;
      for (std::size_t a = 0; a < N; ++a) {
        terms[a] = weights[a] * value;
        for (std::size_t b = 0; b < N; ++b) terms[N * (a + 1) + b] = weights[a] * slope(b);
      }
      return terms;
    };
    // Moving an observation is moving the location the other way.
    auto direction = directions_.begin();
    const auto moved = [&](const Jet<N>& jet) {
      return times(*direction++, -per_scale * jet.d(0),
                   [&](std::size_t b) { return -per_scale * jet.dd(b, 0); });
    };
    Terms total = sample().sum([&](Real x, Real /*rank*/) {
      return moved(model().log_density(p, (x - p[0]) * per_scale));
    });
    const auto add = [&](Real count, const Terms& terms) {
      for (std::size_t i = 0; i < terms.size(); ++i) {
        total[i] += where(count > 0.0, count * terms[i], 0.0);
      }
    };
    for (const Interval& interval : sample().intervals()) {
      add(interval.count, moved(term(model(), p, {interval.lower, interval.upper})));
    }
    for (const Threshold& threshold : thresholds_) {
      const Jet<N> gap = log_cdf(p, threshold.next) - log_cdf(p, threshold.flow);
      const Real odds_against = expm1(gap.value());
      add(threshold.at_risk, times(threshold.drift, -log(odds_against), [&](std::size_t b) {
            return -gap.d(b) * (1.0 + 1.0 / odds_against);
          }));
    }
    Value result;
    for (std::size_t a = 0; a < N; ++a) {
      result.value[a] = total[a];
      for (std::size_t b = 0; b < N; ++b) {
        result.gradient[a][b] = total[N * (a + 1) + b] * (b < 2 ? per_scale : Real(1.0));
      }
    }
    return result;
  }

 private:
  struct Threshold {
    Real flow;             // NaN in a lane that has none
    Real next = infinity;  // the one above
    Real at_risk = 0.0;    // the observations under `next` that could be seen to pass `flow`
    Vector<N> drift{};     // the derivatives of their chance of lying under it
    Jet<N> cdf{};
  };

  const Model<N>& model() const { return likelihood_->model(); }
  const Sample& sample() const { return likelihood_->sample(); }

  Jet<N> log_cdf(const Vector<N>& p, Real x) const {
    const Mask finite = is_finite(x);
    return where(finite, model().log_cdf(p, where(finite, (x - p[0]) / p[1], 1.0)),
                 Jet<N>::constant(0.0));
  }

  void find_thresholds(const Vector<N>& best) {
    for (const auto& [lower, upper, count] : sample().intervals()) {
      const Real flow = where(is_finite(lower), lower, upper);
      Mask fixed = (count > 0.0) & !is_finite(upper - lower) & (upper != sample().smallest()) &
                   (lower != sample().largest());
      for (const Threshold& earlier : thresholds_) fixed = fixed & (flow != earlier.flow);
      if (any(fixed)) thresholds_.push_back({.flow = where(fixed, flow, nan)});
    }
    for (Threshold& threshold : thresholds_) {
      Real& next = threshold.next;
      for (const Threshold& other : thresholds_) {
        next = where((other.flow > threshold.flow) & (other.flow < next), other.flow, next);
      }
      Real count = sample().sum([&](Real x, Real) { return Vector<1>{one_if(x < next)}; })[0];
      for (const auto& [lower, upper, hidden] : sample().intervals()) {
        count += where(where(is_finite(lower), lower, upper) < next, hidden, 0.0);
      }
      const Jet<N> under = log_cdf(best, threshold.flow);
      const Jet<N> gap = log_cdf(best, next) - under;
      const Real chance = exp(-gap.value());
      threshold.at_risk = where((!is_nan(threshold.flow)) & (gap.value() > 0.0), count, 0.0);
      for (std::size_t a = 0; a < N; ++a) threshold.drift[a] = -chance * gap.d(a);
      const Real probability = exp(under.value());
      threshold.cdf = compose({probability, probability, probability}, under);
    }
  }

  // With location and scale in units of the scale, as a Jet has them.
  Vector<N> direction(const Vector<N>& best, Real x) const {
    const Real z = (x - best[0]) / best[1];
    Vector<N> result = filled<N>(1.0);
    result[1] = z;
    if constexpr (N == 3) {
      const Mask upper = (z > 0.0) | Mask(model().location_is_lower_bound);
      const Jet<N> tail = where(upper, model().log_sf(best, z), model().log_cdf(best, z));
      result[2] = tail.d(2) / tail.d(0);
    }
    if (!thresholds_.empty()) {
      Jet<N> low = Jet<N>::constant(0.0);
      Jet<N> high = Jet<N>::constant(1.0);
      for (const Threshold& threshold : thresholds_) {
        low = where((threshold.flow <= x) & (x < threshold.next), threshold.cdf, low);
        high = where((threshold.flow > x) & (threshold.cdf.value() < high.value()), threshold.cdf,
                     high);
      }
      const Real share =
          (exp(model().log_cdf(best, z).value()) - low.value()) / (high.value() - low.value());
      const Real density = exp(model().log_density(best, z).value());
      const Mask in_cell = (low.value() > 0.0) | (high.value() < 1.0);
      for (std::size_t a = 0; a < N; ++a) {
        result[a] += where(in_cell, fma(share, high.d(a) - low.d(a), low.d(a)) / density, 0.0);
      }
    }
    for (Real& component : result)
      component = where(is_finite(component), component * best[1], 0.0);
    return result;
  }

  const Likelihood<N>* likelihood_;
  std::vector<Threshold> thresholds_;
  std::vector<Vector<N>> directions_;
};

}  // namespace floodlab::core
