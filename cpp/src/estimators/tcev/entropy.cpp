// The TCEV by maximum entropy (Arora and Singh, 1987, eqs 6.34 to 6.48): the sample means of y,
// exp(-y), lam exp(-y/theta) and ln(1 + (lam/theta) exp(y (1 - 1/theta))) equal their expectations.
#include "distributions/families.hpp"
#include "estimators/tcev/entropy_roots.hpp"

namespace floodlab::core::tcev {
namespace {

constexpr std::array<std::string_view, 2> constraints{"exact", "approximate"};
constexpr std::array options{
    shape_option,
    OptionInfo{
        .name = "constraint",
        .summary = "the fourth constraint's expectation: exact, or Arora and Singh's formula",
        .kind = OptionKind::choice,
        .preset = {.first = 0},
        .choices = constraints},
    OptionInfo{.name = "root",
               .summary = "which root to return, counted from 0 by increasing lam",
               .kind = OptionKind::integer,
               .preset = {.first = 0},
               .lowest = 0,
               .highest = most_roots - 1}};

// y = rate z - offset.
struct Line {
  Real rate;
  Real offset;
};

// The first two constraints leave ln mean exp(-rate (z - mean z)) = ln P1 + E[y]. The left side is
// convex and rises from zero, so there is one root; Halley's method finds it.
Line line_of(const Sites& sites, const TcevShape::Expectations& expected) {
  constexpr int max_iterations = 100;
  const Sample& sample = sites.sample;
  const Summary& moments = sample.moments();
  const Real lowest = sample.smallest();
  const Real drop = moments.centre - lowest;
  const Real log_count = log(sample.kept());
  const Real target = log(expected.basic) + expected.mean;
  const Real least = target / drop;
  const Real most = (target + log_count) / drop;
  Real rate = clamp(1.2 * sqrt(2.0 * target) / moments.spread, least, most);
  Mask active = sites.used & is_finite(rate);
  for (int i = 0; i < max_iterations && any(active); ++i) {
    const auto [s0, s1, s2] = sample.sum([&](Real z, Real /*rank*/) {
      const Real d = z - lowest;
      const Real weight = exp(max(-rate * d, -300.0));
      return Vector<3>{weight, weight * d, weight * d * d};
    });
    const Real slope = drop - s1 / s0;
    const Real newton = (fma(rate, drop, log(s0) - log_count) - target) / slope;
    const Real curvature = s2 / s0 - square(s1 / s0);
    const Real step = newton / clamp(1.0 - 0.5 * newton * curvature / slope, 0.5, 2.0);
    rate = where(active, clamp(rate - step, least, most), rate);
    active = active & (abs(step) > 1e-5 * rate);  // the error left is about its cube
  }
  rate = where(active, nan, rate);
  return {.rate = rate, .offset = fma(rate, moments.centre, -expected.mean)};
}

// The mean of f(y) over the pool's years.
template <class Function>
Real mean_over(const Pool& pool, const TcevShape::Expectations& expected, Function f) {
  const auto [total, count] = pool.sum([&](const Sites& sites) {
    const Line line = line_of(sites, expected);
    const auto term = [&](Real z, Real /*rank*/) {
      return Vector<1>{f(fma(line.rate, z, -line.offset))};
    };
    return Vector<2>{sites.sample.sum(term)[0], sites.sample.kept()};
  });
  return total / count;
}

void solve(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Sites sites(sample, estimate.ok());
  estimate.fail(!sites.used, Status::overflow);
  const std::optional<TcevShape> given = given_shape(estimator);
  const TcevShape shape =
      given ? *given : shape_by_entropy(Pool::of_each(sites), estimator, estimate);
  const Line line = line_of(sites, shape.expectations());
  estimate.fail(is_nan(line.rate), Status::not_converged);
  sites.store(line.rate, line.offset, shape, estimate);
}

const Registration registration([](Methods& methods) {
  methods.push_back(
      {.info = {.name = "entropy",
                .summary = "maximum entropy",
                .source = "Arora and Singh (1987)",
                .options = options,
                .caveat =
                    "the TCEV's shape is barely identified by the entropy equations: however long "
                    "the record, the root chosen need not be the parent's, and with the "
                    "approximate constraint no root is",
                .family = Families::index_of<Tcev>()},
       .solve = solve,
       .held_by_options = held_by_shape});
});

}  // namespace

Real approximate_log_density_ratio(const TcevShape& shape) {
  const Real theta = exp(shape.log_theta);
  const Real power = std::log(3.0) - 2.0 * exp(-std::log(5.5) * theta);
  return 0.1 * exp(2.059 * log(3.0 + theta) + power * shape.log_lam - 1.0);
}

TcevShape shape_by_entropy(const Pool& pool, const Estimator& estimator, Estimate& outcome) {
  const bool exact = estimator.options[1].first == 0;
  // Both residuals vanish at theta = 1, as 1 - 1/theta does; dividing by it keeps them level.
  const auto third = [&](const TcevShape& shape) {
    const auto expected = shape.expectations();
    const Real per_theta = exp(-shape.log_theta);
    const Real mean = mean_over(
        pool, expected, [&](Real y) { return exp(max(shape.log_lam - y * per_theta, -300.0)); });
    return log(mean / expected.outlier) / (1.0 - per_theta);
  };
  const auto fourth = [&](const TcevShape& shape) {
    const Real slope = -expm1(-shape.log_theta);
    const Real mean = mean_over(pool, shape.expectations(), [&](Real y) {
      return softplus(fma(slope, y, shape.log_lam - shape.log_theta)).value;
    });
    const Real wanted =
        exact ? shape.mean_log_density_ratio() : approximate_log_density_ratio(shape);
    return log(mean / wanted) / slope;
  };
  const auto roots = find_roots({.third = third, .fourth = fourth}, pool.used());
  const TcevShape& chosen = roots[static_cast<std::size_t>(estimator.options[2].first)];
  outcome.fail(chosen.log_lam == infinity, Status::no_solution);
  outcome.flag(roots[1].log_lam < infinity, Flag::several_solutions);
  return chosen;
}

}  // namespace floodlab::core::tcev
