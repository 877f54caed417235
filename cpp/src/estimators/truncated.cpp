// The truncated estimators of the GEV and Gumbel, from the paper's general equations 2 to 10.
#include "estimators/truncated.hpp"

#include "distributions/families.hpp"
#include "estimators/options.hpp"
#include "estimators/tilting.hpp"
#include "estimators/window/expectations.hpp"
#include "math/gauss_legendre.hpp"
#include "math/remainders.hpp"
#include "samples/statistics.hpp"

namespace floodlab::core {
namespace {

constexpr std::string_view paper = "Strupczewski, Kochanek and Singh (2007)";
constexpr OptionInfo f_t_option{
    .name = "f_t",
    .summary = "the probability at which the distribution is truncated; by default the share kept",
    .lowest = 1e-6,
    .highest = 1};
constexpr std::array truncated_options{f_t_option, ddof_option(0)};

// The truncated distribution's mean largest values of one, two and three draws are a Window's M_r.
template <class F>
void by_lmoments(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const double f_t = estimator.options[0].first;
  const Windows windows{.kind = WindowKind::probabilities,
                        .size = 1.0,
                        .below = 0.0,
                        .above = is_set(f_t) ? Real(1 - f_t) : sample.above() / sample.size()};
  const Expectations expected(Variate::gumbel, windows, estimate.ok());
  Population population{.standard = std::cref(expected)};
  if constexpr (HasShape<F>) population.shapes = [&](double /*order*/) { return windows.shapes(); };
  const auto [l1, l2, t3] = sample.lmoments();
  const Real skew = where(abs(t3) < largest_lskew, 0.5 * (1.0 + t3), nan);
  match_window({.centre = l1, .spread = l2, .skew = skew}, population, estimator.fixed, estimate);
}

// The mean, standard deviation and skewness of a truncated standard GEV. There -ln F is t plus an
// exponential variate, and the integrals are over u = ln(-ln(F)/t).
class TruncatedMoments {
 public:
  // The rule holds about ten digits between these shapes.
  static constexpr double lowest_shape = -5;
  static constexpr double highest_shape = 10;

  explicit TruncatedMoments(Real t) : whole_(!(t > 0.0)) {
    constexpr double longest_excess = 120;
    t = where(whole_, 1.0, t);
    const Real width = log1p(longest_excess / t) / double{panels};
    const Real top = -log(t);
    for (std::size_t i = 0; i < variates_.size(); ++i) {
      const auto [place, weight] = legendre_nodes<order>[i % order];
      const std::size_t panel = i / order;
      const Real u = width * (static_cast<double>(panel) + place);
      const Real excess = t * expm1(u);
      variates_[i] = top - u;
      weights_[i] = weight * width * (t + excess) * exp(-excess);
    }
  }

  Range shapes(double moment) const {
    return {.low = where(whole_, -1 / moment, lowest_shape), .high = highest_shape};
  }

  Summary operator()(Real k) const {
    const Summary complete = Gev::standard_moments(where(whole_, k, 0.0));
    if (all(whole_)) return complete;
    Nodes flows;
    Real mean = 0.0;
    for (std::size_t i = 0; i < flows.size(); ++i) {
      flows[i] = bend(variates_[i], k);
      mean = fma(weights_[i], flows[i], mean);
    }
    Real variance = 0.0;
    Real third = 0.0;
    for (std::size_t i = 0; i < flows.size(); ++i) {
      const Real share = weights_[i] * square(flows[i] - mean);
      variance += share;
      third = fma(share, flows[i] - mean, third);
    }
    const Real deviation = sqrt(variance);
    return {.centre = where(whole_, complete.centre, mean),
            .spread = where(whole_, complete.spread, deviation),
            .skew = where(whole_, complete.skew, third / (variance * deviation))};
  }

 private:
  static constexpr std::size_t panels = 12;
  static constexpr std::size_t order = 12;
  using Nodes = Vector<panels * order>;

  Nodes variates_, weights_;
  Mask whole_;
};

template <class F>
void by_moments(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const TruncatedMoments moments(truncation(sample, estimator.options[0]));
  Population population{.standard = std::cref(moments)};
  if constexpr (HasShape<F>)
    population.shapes = [&](double order) { return moments.shapes(order); };
  match(product_moments(sample, estimator.options[1].first), population, estimator.fixed, estimate);
}

void gumbel_by_likelihood(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  std::ranges::copy(truncated_gumbel_ml(sample, truncation(sample, estimator.options[0]), estimate),
                    estimate.parameters.begin());
}

// For z between 0 and 1, the GEV makes u = -ln(1 - c z)/c a Gumbel variate, whose scale is k/c.
// Gumbel's two equations have one root at each c, which leaves only the equation of c to solve.
class GevEquations {
 public:
  struct Solution {
    Vector<3> parameters;  // for z
    Real score;            // the mean derivative by c; NaN if Gumbel's equations were not solved
  };

  GevEquations(const Sample& unit_sample, Real t) : sample_(&unit_sample), t_(t) {}

  // At c = 1 - exp(-s), so that every s keeps the bound clear of the sample.
  Solution operator()(Real s, Mask active) const {
    const Real c = -expm1(-s);
    const Sample straightened = sample_->mapped([&](Real z) { return unbend(z, c); });
    Estimate attempt;
    attempt.fail(!active, Status::no_data);
    const Vector<2> gumbel = truncated_gumbel_ml(straightened, t_, attempt);
    const Real location = where(attempt.ok(), gumbel[0], 0.0);
    const Real scale = where(attempt.ok(), gumbel[1], 1.0);
    const auto by_c = [&](Real u) { return square(u) * exp_remainder(c * u); };
    const Real total = straightened.sum([&](Real u, Real /*rank*/) {
      return Vector<1>{fma(expm1((location - u) / scale) / scale + c, by_c(u), u)};
    })[0];
    const Real cut = where(t_ > 0.0, t_ * by_c(location - scale * log(t_)) / scale, 0.0);
    return {.parameters = {bend(location, c), scale * exp(-c * location), c * scale},
            .score = where(attempt.ok(), total / sample_->kept() - cut, nan)};
  }

 private:
  const Sample* sample_;
  Real t_;
};

// Follows the score from k = 0 to its first root, as a climb would.
void gev_by_likelihood(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  constexpr double stride = 0.5;
  constexpr int most_strides = 50;
  const Real range = sample.largest() - sample.smallest();
  estimate.fail(!is_finite(range), Status::overflow);
  const Sample unit_sample = sample.mapped([&](Real x) { return (x - sample.smallest()) / range; });
  const GevEquations equations(unit_sample, truncation(sample, estimator.options[0]));

  Point behind{.x = 0.0, .f = equations(0.0, estimate.ok()).score};
  Point ahead = behind;
  const Real step = where(behind.f > 0.0, stride, -stride);
  Mask walking = estimate.ok();
  for (int i = 0; i < most_strides && any(walking); ++i) {
    behind = where(walking, ahead, behind);
    const Real next = ahead.x + step;
    ahead = where(walking, Point{.x = next, .f = equations(next, walking).score}, ahead);
    walking = walking & (step * ahead.f > 0.0);
  }
  estimate.fail(!(step * ahead.f <= 0.0), Status::no_solution);
  const auto score = [&](Real s) { return equations(s, estimate.ok()).score; };
  const Real root = root_between(score, ahead, behind, estimate.ok());
  estimate.fail(is_nan(root), Status::no_solution);
  const auto [loc, scale, k] = equations(root, estimate.ok()).parameters;
  estimate.parameters = {fma(range, loc, sample.smallest()), range * scale, k, nan, nan};
}

const Registration registration([](Methods& methods) {
  const auto add = [&](MethodInfo info, Solver of_gumbel, Solver of_gev) {
    info.family = Families::index_of<Gumbel>();
    methods.push_back({.info = info, .solve = of_gumbel});
    info.family = Families::index_of<Gev>();
    methods.push_back({.info = info, .solve = of_gev});
  };
  add(truncated_lmom_info(every_parameter), by_lmoments<Gumbel>, by_lmoments<Gev>);
  add(truncated_mom_info(every_parameter), by_moments<Gumbel>, by_moments<Gev>);
  add(truncated_ml_info(), gumbel_by_likelihood, gev_by_likelihood);
});

}  // namespace

Real truncation(const Sample& sample, const OptionValue& f_t) {
  return is_set(f_t.first) ? Real(-std::log(f_t.first)) : log1p(sample.above() / sample.kept());
}

Vector<2> truncated_gumbel_ml(const Sample& sample, Real t, Estimate& estimate) {
  const Real target = where(t > 0.0, 1.0 - t * log1p(1.0 / t), 1.0);
  const Tilt tilt =
      solve_tilt(sample, {.of_slope = 1.0 + t, .of_value = -t, .target = target}, estimate);
  return {fma(tilt.scale, log1p(t) - tilt.value, sample.lmoments().centre), tilt.scale};
}

MethodInfo truncated_lmom_info(ParameterSet fixable) {
  return {.name = "truncated_lmom",
          .summary = "L-moments of the distribution truncated at f_t",
          .source = paper,
          .options = std::span(truncated_options).first(1),
          .censoring = Censoring::upper,
          .fixable = fixable};
}

MethodInfo truncated_mom_info(ParameterSet fixable) {
  return {.name = "truncated_mom",
          .summary = "product moments of the distribution truncated at f_t",
          .source = paper,
          .options = truncated_options,
          .censoring = Censoring::upper,
          .fixable = fixable};
}

MethodInfo truncated_ml_info() {
  return {.name = "truncated_ml",
          .summary = "likelihood equations of the distribution truncated at f_t",
          .source = paper,
          .options = std::span(truncated_options).first(1),
          .censoring = Censoring::upper};
}

}  // namespace floodlab::core
