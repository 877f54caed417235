// Wang's (1990) partial probability-weighted moments, in which censored values count as zero.
//
// Between the probabilities c and d, M_r = (r + 1) b'_r/(d^(r + 1) - c^(r + 1)) is a weighted mean
// flow. The Summary is M0, M1 - M0 and (M2 - M1)/(M1 - M0). Solving for these ratios, with no
// denominator cleared, keeps out the roots k = 0, -1 and -2 that Hassan's form has for any data.
#include "distributions/families.hpp"
#include "estimators/window/expectations.hpp"

namespace floodlab::core {
namespace {

Windows kept_probabilities(const Sample& sample, const OptionValue& nominal) {
  const bool realised = !is_set(nominal.first);
  return {.kind = WindowKind::probabilities,
          .size = 1.0,
          .below = realised ? sample.below() / sample.size() : Real(nominal.first),
          .above = realised ? sample.above() / sample.size() : Real(nominal.second)};
}

// d^(r + 1) - c^(r + 1).
Vector<3> spans(const Windows& windows) {
  const Real c = windows.below;
  const Real d = 1.0 - windows.above;
  return {d - c, (d - c) * (d + c), (d - c) * (d * d + d * c + c * c)};
}

// Censored values count as `datum`. The sums are measured from the smallest value, whose own share
// of M_r is not 1: that is how the datum enters the fit.
Summary partial_summary(const Sample& sample, const Windows& windows, double datum) {
  const Real n = sample.size();
  const Real share = 1.0 / n;
  const Vector<3> sums = sample.sum([&](Real x, Real rank) {
    const Real under = rank + sample.below();
    const Real d = (x - sample.smallest()) * share;
    const Real first = d * (under * share);
    return Vector<3>{d, first, first * ((under - 1.0) * share)};
  });
  const Vector<3> span = spans(windows);
  Vector<3> mean;
  Vector<3> datum_weight;
  Real weight = 1.0;
  Real low = 1.0;
  Real high = 1.0;
  for (std::size_t i = 0; i < 3; ++i) {
    const auto r = static_cast<double>(i);
    weight *= n / (n - r);
    low *= (sample.below() - r) / (n - r);
    high *= (n - sample.above() - r) / (n - r);
    mean[i] = (r + 1) * weight * sums[i] / span[i];
    datum_weight[i] = (high - low) / span[i];
  }
  const Real base = sample.smallest() - datum;
  const Real spread = fma(base, datum_weight[1] - datum_weight[0], mean[1] - mean[0]);
  return {.centre = datum + fma(base, datum_weight[0], mean[0]),
          .spread = spread,
          .skew = fma(base, datum_weight[2] - datum_weight[1], mean[2] - mean[1]) / spread};
}

// Above c the Pareto is x(c) plus (1 - c)^k times a standard one. Integrating that by parts against
// (1 - F)^s leaves only terms that bend() carries through k = 0, -1, -2 and -3.
class PartialPareto {
 public:
  explicit PartialPareto(const Windows& windows)
      : rest_(1.0 - windows.below),
        beyond_(windows.above / rest_),
        start_(-log1p(-windows.below)),
        length_(-log(beyond_)),
        span_(spans(windows)) {}

  Summary operator()(Real k) const {
    const Mask open = beyond_ == 0.0;
    const Real top = all(open) ? Real(0.0) : where(open, 0.0, bend(length_, k));
    Vector<3> a;  // the integrals against (1 - F)^s
    Real rest = 1.0;
    Real beyond = 1.0;
    for (std::size_t s = 0; s < 3; ++s) {
      const auto order = static_cast<double>(s + 1);
      rest *= rest_;
      beyond *= beyond_;
      Real whole = 1.0 / (order + k);
      if (!all(open)) whole = where(open, whole, bend(length_, order + k));
      a[s] = rest * (whole - beyond * top) / order;
    }
    const Real m0 = a[0] / span_[0];
    const Real m1 = 2.0 * (a[0] - a[1]) / span_[1];
    const Real m2 = 3.0 * (a[0] - 2.0 * a[1] + a[2]) / span_[2];
    const Real unit = exp(-k * start_);
    return {.centre = fma(unit, m0, bend(start_, k)),
            .spread = unit * (m1 - m0),
            .skew = (m2 - m1) / (m1 - m0)};
  }

 private:
  Real rest_, beyond_, start_, length_;
  Vector<3> span_;
};

// Without right censoring the skew is linear in the L-skewness of the Pareto above c.
Real pareto_shape_above(Real c, Real skew) {
  const Real t3 =
      (2.0 * (1.0 + c + c * c) * (1.0 + skew) / (1.0 + c) - 3.0 * (1.0 + c)) / (1.0 - c);
  return where(abs(t3) < largest_lskew, Gpa::shape_from_lskew(t3), nan);
}

// Equation 22 of Zakaria, Shabri and Ahmad: the parabola in z = 1/(1 + skew) through three shapes.
Real pareto_shape_by_quadratic(const PartialPareto& pareto, Real skew) {
  constexpr std::array shapes{-0.4, -0.1, 0.4};
  Vector<3> z;
  for (std::size_t i = 0; i < 3; ++i) z[i] = 1.0 / (1.0 + pareto(shapes[i]).skew);
  const Real first = (shapes[1] - shapes[0]) / (z[1] - z[0]);
  const Real second = ((shapes[2] - shapes[1]) / (z[2] - z[1]) - first) / (z[2] - z[0]);
  const Real observed = 1.0 / (1.0 + skew);
  return shapes[0] + (observed - z[0]) * fma(second, observed - z[1], first);
}

void match_partial(const Sample& sample, const Windows& windows, const Population& population,
                   const Parameters& fixed, Estimate& estimate) {
  const Summary summary = partial_summary(sample, windows, is_set(fixed[0]) ? fixed[0] : 0);
  // No member has M1 <= M0, and failing now saves the search for one.
  if (!is_set(fixed[1]) && !is_set(fixed[0])) {
    estimate.fail(summary.spread <= 0.0, Status::no_solution);
  }
  match_window(summary, population, fixed, estimate);
}

Windows usable_windows(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Windows windows = kept_probabilities(sample, estimator.options[0]);
  estimate.fail(!(windows.below + windows.above < 1.0), Status::no_solution);
  return windows;
}

template <class F>
void solve_extreme(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Windows windows = usable_windows(sample, estimator, estimate);
  const Expectations expected(Variate::gumbel, windows, estimate.ok());
  Population population{.standard = std::cref(expected)};
  if constexpr (HasShape<F>) population.shapes = [&](double /*order*/) { return windows.shapes(); };
  match_partial(sample, windows, population, estimator.fixed, estimate);
}

void solve_pareto(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Windows windows = usable_windows(sample, estimator, estimate);
  const PartialPareto pareto(windows);
  const Range shapes{.low = where(windows.above > 0.0, -highest_window_shape, -1.0),
                     .high = highest_window_shape};
  const auto shape_from_skew = [&](Real skew) {
    if (estimator.options[1].first != 0) return pareto_shape_by_quadratic(pareto, skew);
    const Mask searched = estimate.ok() & (windows.above > 0.0);
    const Real direct = pareto_shape_above(windows.below, skew);
    if (none(searched)) return direct;
    const auto mismatch = [&](Real k) { return pareto(k).skew - skew; };
    return where(searched, monotone_root(mismatch, 0.0, 0.1, shapes, searched), direct);
  };
  match_partial(sample, windows,
                {.standard = std::cref(pareto),
                 .shapes = [&](double /*order*/) { return shapes; },
                 .shape_from_skew = std::cref(shape_from_skew),
                 .location_is_lower_bound = true},
                estimator.fixed, estimate);
}

constexpr std::array pareto_options{
    OptionInfo{.name = "nominal_fractions",
               .summary = "the (lower, upper) censored fractions to use in place of those realised",
               .kind = OptionKind::pair,
               .lowest = 0,
               .highest = 1},
    OptionInfo{.name = "quadratic",
               .summary = "take the three-parameter shape from Zakaria's quadratic",
               .kind = OptionKind::flag,
               .preset = {.first = 0}}};

const Registration registration([](Methods& methods) {
  const auto add = [&](std::size_t family, std::string_view source,
                       std::span<const OptionInfo> options, Solver solve) {
    methods.push_back({.info = {.name = "partial_lmom",
                                .summary = "partial L-moments, with censored values as zero",
                                .source = source,
                                .options = options,
                                .censoring = Censoring::tails,
                                .fixable = every_parameter,
                                .location_equivariant = false,
                                .family = family},
                       .solve = solve});
  };
  const auto options = std::span(pareto_options).first(1);
  add(Families::index_of<Gumbel>(), "Wang (1990)", options, solve_extreme<Gumbel>);
  add(Families::index_of<Gev>(), "Wang (1990)", options, solve_extreme<Gev>);
  add(Families::index_of<Gpa>(), "Wang (1990); Zakaria, Shabri and Ahmad; Hassan", pareto_options,
      solve_pareto);
});

}  // namespace
}  // namespace floodlab::core
