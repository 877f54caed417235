// Wang's (1997) LH-moments, which are L-moments of the largest values of eta + 1 or more draws.
//
// With m = eta + 1, the first three are linear in M(m), M(m + 1) and M(m + 2), the mean largest
// values of that many draws. The Summary is M(m), the rise to M(m + 1), and the next rise over it.
#include "distributions/families.hpp"
#include "estimators/matching.hpp"

namespace floodlab::core {
namespace {

// A value is the largest of m draws in C(rank, m - 1) of the C(n, m) ways to make them. The sums
// are measured from the largest value, so the eta smallest play no part, even in rounding.
FLOODLAB_HOT Summary sample_maxima(const Sample& sample, int eta) {
  const Real n = sample.kept();
  const double m = eta + 1;
  Real ways = 1.0;
  for (int j = 0; j <= eta; ++j) ways *= n - static_cast<double>(j);
  const Real per_way = 1.0 / ways;
  const auto [s0, s1, s2] = sample.sum([&](Real x, Real rank) {
    Real weight = per_way;
    for (int j = 0; j < eta; ++j, rank -= 1.0) weight *= rank;
    const Real d = weight * (x - sample.largest());
    const Real next = d * rank;
    return Vector<3>{d, next, next * (rank - 1.0)};
  });
  const Real first = m * s0;
  const Real second = (m + 1) * s1 / (n - m);
  const Real third = (m + 2) * s2 / ((n - m) * (n - m - 1.0));
  const Real ratio = (third - second) / (second - first);
  return {.centre = sample.largest() + first,
          .spread = second - first,
          .skew = where(abs(2.0 * ratio - 1.0) < largest_lskew, ratio, nan)};
}

// M(m) = (1 - Gamma(1 + k) m^-k)/k.
class GevMaxima {
 public:
  explicit GevMaxima(int eta)
      : log_m_(std::log(eta + 1.0)),
        a_(std::log1p(1 / (eta + 1.0))),
        b_(std::log1p(1 / (eta + 2.0))) {}

  static Range shapes() { return {.low = -1.0}; }

  Summary operator()(Real k) const {
    const GammaNearOne gamma = gamma_near_one(k);
    const Real rise = bend(a_, k);
    return {.centre = fma(gamma.value, bend(log_m_, k), gamma.drop),
            .spread = gamma.value * exp(-k * log_m_) * rise,
            .skew = fma(-k, rise, 1.0) * bend(b_, k) / rise};
  }

  // The ratio is (1 - exp(-k b))/(exp(k a) - 1). Its logarithm is concave and almost linear in k,
  // so Newton's method starts from the root of the first two terms of its series.
  Real shape(Real ratio) const {
    const double fall = 0.5 * (a_ + b_);
    const double bent = (a_ * a_ - b_ * b_) / 24;
    const Real drop = log(b_ / a_ / ratio);
    Real k = 2.0 * drop / (fall + sqrt(fma(4 * bent, drop, fall * fall)));
    Mask active = is_finite(k);
    for (int i = 0; i < 30 && any(active); ++i) {
      const Real safe_k = where(abs(k) < 1e-100, 1e-100, k);
      const Real up = expm1(safe_k * a_);
      const Real down = expm1(safe_k * b_);
      const Real error = log(down / ((1.0 + down) * up * ratio));
      const Real slope = where(abs(k) < 1e-6, -fall, (b_ * up - a_ * down) / (up * down) - a_);
      const Real step = error / slope;
      k = where(active, k - step, k);
      active = active & (abs(step) > 1e-6);  // what is left is under 0.03 step^2
    }
    return k;
  }

 private:
  double log_m_, a_, b_;
};

// M(j) - M(j - 1) = P/(j + k), where P is the product of i/(i + k) for i under j.
class ParetoMaxima {
 public:
  explicit ParetoMaxima(int eta) : m_(eta + 1) {}

  static Range shapes() { return {.low = -1.0}; }

  Summary operator()(Real k) const {
    Real largest = 0.0;
    Real rise = 1.0 / (1.0 + k);
    for (int j = 1; j <= m_; ++j) {
      largest += rise;
      rise *= static_cast<double>(j) / (k + (j + 1.0));
    }
    return {.centre = largest, .spread = rise, .skew = (m_ + 1.0) / (k + (m_ + 2.0))};
  }
  Real shape(Real ratio) const { return (m_ + 1.0) / ratio - (m_ + 2.0); }

 private:
  int m_;
};

// M(m) = (1 - G)/k and the rise from it is G/m, where G = Gamma(1 + k) Gamma(m - k)/Gamma(m).
class LogisticMaxima {
 public:
  explicit LogisticMaxima(int eta) : m_(eta + 1) {}

  Range shapes() const { return {.low = -1.0, .high = static_cast<double>(m_)}; }

  Summary operator()(Real k) const {
    const Mask steep = k > 0.9;  // where M(1) may not exist, and nothing cancels
    Summary result = Glo::standard_lmoments(where(steep, 0.0, k));
    for (int j = 1; j < m_; ++j) {
      result.centre += result.spread;
      result.spread *= (static_cast<double>(j) - k) * (1 / (j + 1.0));
    }
    const auto m = static_cast<double>(m_);
    if (any(steep)) {
      const Real at = where(steep, k, 0.0);
      const Real g = exp(log_gamma(1.0 + at) + log_gamma(m - at) - log_gamma(m));
      result.centre = where(steep, (1.0 - g) / k, result.centre);
      result.spread = where(steep, g / m, result.spread);
    }
    result.skew = (m - k) / (m + 1);
    return result;
  }
  Real shape(Real ratio) const { return fma(ratio, -(m_ + 1.0), static_cast<double>(m_)); }

 private:
  int m_;
};

template <class F, class Maxima>
void solve(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const double eta = estimator.options[0].first;
  estimate.fail(sample.kept() < eta + double{parameter_count<F>}, Status::too_few_values);
  const Maxima maxima(static_cast<int>(eta));
  Population population{.standard = std::cref(maxima),
                        .location_is_lower_bound = LocationIsLowerBound<F>};
  if constexpr (HasShape<F>) {
    population.shapes = [&](double /*order*/) { return maxima.shapes(); };
    population.shape_from_skew = [&](Real ratio) { return maxima.shape(ratio); };
  }
  match(sample_maxima(sample, static_cast<int>(eta)), population, estimator.fixed, estimate);
}

constexpr std::array options{
    OptionInfo{.name = "eta",
               .summary = "how far the weight moves to the largest floods; 0 gives L-moments",
               .kind = OptionKind::integer,
               .preset = {.first = 2},
               .lowest = 0,
               .highest = 20}};

const Registration registration([](Methods& methods) {
  const auto add = [&]<class F, class Maxima> {
    methods.push_back({.info = {.name = "lh",
                                .summary = "LH-moments",
                                .source = "Wang (1997)",
                                .options = options,
                                .fixable = every_parameter,
                                .family = Families::index_of<F>()},
                       .solve = solve<F, Maxima>});
  };
  add.operator()<Gumbel, GevMaxima>();
  add.operator()<Gev, GevMaxima>();
  add.operator()<Exponential, ParetoMaxima>();
  add.operator()<Gpa, ParetoMaxima>();
  add.operator()<Glo, LogisticMaxima>();
});

}  // namespace
}  // namespace floodlab::core
