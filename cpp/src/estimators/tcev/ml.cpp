// The TCEV by maximum likelihood. The likelihood is unbounded, as theta1 shrinks onto the smallest
// value, so the estimate is the highest interior local maximum that a few fixed starts reach.
#include "distributions/families.hpp"
#include "estimators/tcev/sites.hpp"
#include "likelihood/tcev.hpp"

namespace floodlab::core::tcev {
namespace {

constexpr std::array options{shape_option};
constexpr int max_shape_evaluations = 80;
// A component that accounts for fewer of the record's floods is far from its large-sample theory.
constexpr double fewest_regular_floods = 5;

// (theta, lam)
constexpr std::array<std::array<double, 2>, 5> starting_shapes{
    {{3, 0.2}, {2, 0.7}, {7, 0.04}, {1.6, 0.1}, {5, 1}}};
// A region's likelihood is much the smoother, and needs only the first few.
constexpr std::size_t regional_start_count = 3;
// A starting line passes through two exact values, at these fractions of their ranks.
constexpr std::array<std::array<double, 2>, 3> starting_ranks{{{0.25, 0.75}, {0, 0.3}, {0.5, 1}}};

TcevShape shape_from(const std::array<double, 2>& values) {
  return {.log_theta = std::log(values[0]), .log_lam = std::log(values[1])};
}

TcevShape shape_at(const Vector<4>& point) {
  return {.log_theta = point[log_theta], .log_lam = point[log_lam]};
}

Free<4> free_variables(bool shape) { return {Mask(true), Mask(true), Mask(shape), Mask(shape)}; }

Ascent within_shapes() {
  return {.last_variable = {.low = std::log(lowest_theta), .high = std::log(highest_theta)},
          .precision = {.max_evaluations = max_shape_evaluations}};
}

// Keeps the highest of the maxima that it is offered.
template <std::size_t N>
struct Highest {
  Maximum<N> best{.point = filled<N>(0.0), .jet = Jet<N>::constant(nan), .found = Mask(false)};
  Mask several{false};

  void offer(const Maximum<N>& maximum, Mask allowed) {
    Mask same = best.found;
    for (std::size_t i = 0; i < N; ++i)
      same = same & (abs(maximum.point[i] - best.point[i]) < 1e-4);
    const Mask fresh = allowed & maximum.found & !same;
    several = several | (fresh & best.found);
    best = where(fresh & !(maximum.jet.value() <= best.jet.value()), maximum, best);
  }

  void report(Status missing, Estimate& estimate) const {
    estimate.fail(!best.found, missing);
    estimate.flag(several, Flag::several_solutions);
  }
};

Vector<4> start_at(const Sample& sample, const TcevShape& shape,
                   const std::array<double, 2>& fractions) {
  const Real ranked = sample.below() + sample.kept() + sample.above();
  Vector<2> z;
  Vector<2> probability;
  for (std::size_t i = 0; i < 2; ++i) {
    const Real rank = floor(fractions[i] * (sample.kept() - 1.0) + 0.5);
    z[i] = sample.at(rank);
    probability[i] = (sample.below() + rank + 0.5) / ranked;
  }
  // Ties, or a lack of exact values, leave only the record's extent to go by.
  const Mask distinct = z[1] > z[0];
  z = where(distinct, z, Vector<2>{sample.lowest_ceiling(), sample.highest_floor()});
  probability = where(distinct, probability, Vector<2>{0.1, 0.9});
  const Real low = shape.at_rate(-log(probability[0]));
  const Real high = shape.at_rate(-log(probability[1]));
  // No observation may start far down the steep lower tail.
  const Real steepest = (low - shape.at_rate(20.0)) / abs(z[0] - sample.lowest_ceiling());
  const Real rate = min((high - low) / (z[1] - z[0]), steepest);
  return {fma(rate, z[0], -low), log(rate), shape.log_lam, shape.log_theta};
}

Highest<4> fit_at_shape(const Sites& sites, const TcevShape& shape) {
  const Likelihood likelihood(sites.sample);
  Highest<4> highest;
  for (const auto& fractions : starting_ranks) {
    const Vector<4> start = start_at(sites.sample, shape, fractions);
    highest.offer(climb(likelihood, start, free_variables(false), sites.used), sites.used);
  }
  return highest;
}

Highest<4> fit_freely(const Sites& sites) {
  const Likelihood likelihood(sites.sample);
  Highest<4> highest;
  for (const auto& values : starting_shapes) {
    const Maximum<4> start =
        climb(likelihood, start_at(sites.sample, shape_from(values), starting_ranks[0]),
              free_variables(false), sites.used, {.precision = {.tolerance = 1e-2}});
    const Maximum<4> maximum =
        climb(likelihood, start.point, free_variables(true), sites.used, within_shapes());
    highest.offer(maximum, is_interior(shape_at(maximum.point)));
  }
  return highest;
}

// The delta method, from the gradients of the four parameters' logarithms.
void store_covariance(const Sites& sites, const Maximum<4>& maximum, const Free<4>& free,
                      Estimate& estimate) {
  const auto lines = components(maximum.point);
  std::array<Vector<4>, 4> gradients;
  for (std::size_t c = 0; c < 2; ++c) {
    const Jet<4> log_lambda = lines[c].at(-sites.datum / sites.unit);
    for (std::size_t k = 0; k < 4; ++k) {
      gradients[2 * c][k] = log_lambda.d(k);
      gradients[2 * c + 1][k] = -lines[c].slope.d(k) / lines[c].slope.value();
    }
  }
  const Curvature<4> information(maximum.jet, free);
  for (std::size_t i = 0; i < 4; ++i) {
    const Vector<4> column = information.solve(gradients[i]);
    for (std::size_t j = 0; j <= i; ++j) {
      Real entry = 0.0;
      for (std::size_t k = 0; k < 4; ++k) entry = fma(gradients[j][k], column[k], entry);
      (*estimate.covariance)[i][j] = entry * estimate.parameters[i] * estimate.parameters[j];
      (*estimate.covariance)[j][i] = (*estimate.covariance)[i][j];
    }
  }
}

void solve(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Sites sites(sample, estimate.ok());
  estimate.fail(!sites.used, Status::overflow);
  const std::optional<TcevShape> given = given_shape(estimator);
  const Highest<4> highest = given ? fit_at_shape(sites, *given) : fit_freely(sites);
  highest.report(given ? Status::not_converged : Status::no_maximum, estimate);
  const Maximum<4>& best = highest.best;
  if (!given) {
    const auto expected = shape_at(best.point).expectations();
    estimate.flag(sample.size() * min(expected.basic, expected.outlier) < fewest_regular_floods,
                  Flag::irregular);
  }
  sites.store(exp(best.point[log_rate]), best.point[offset], shape_at(best.point), estimate);
  estimate.log_likelihood = best.jet.value() - sample.kept() * log(sites.unit);
  if (estimate.covariance != nullptr) {
    store_covariance(sites, best, free_variables(!given), estimate);
  }
}

// A region's log-likelihood in (ln lam, ln theta), with each site's line at its best.
class Profile final : public Objective<2> {
 public:
  explicit Profile(const Pool& region) : region_(&region) {}

  Jet<2> operator()(const Vector<2>& point) const override {
    const TcevShape shape{.log_theta = point[1], .log_lam = point[0]};
    return {region_->sum([&](const Sites& sites) {
      // The Hessian is the Schur complement of the site's own two variables.
      const Jet<4> site = fit_at_shape(sites, shape).best.jet;
      const Curvature<4> own(site, free_variables(false));
      Jet<2> jet = Jet<2>::constant(site.value());
      for (std::size_t i = 0; i < 2; ++i) {
        const Vector<4> shift = own.solve({site.dd(2 + i, 0), site.dd(2 + i, 1), 0.0, 0.0});
        jet.d(i) = site.d(2 + i);
        for (std::size_t j = 0; j <= i; ++j) {
          jet.dd(i, j) =
              site.dd(2 + i, 2 + j) + site.dd(2 + j, 0) * shift[0] + site.dd(2 + j, 1) * shift[1];
        }
      }
      return jet.terms;
    })};
  }
  Vector<2> reach(const Vector<2>& /*point*/) const override { return {1.0, 0.5}; }

 private:
  const Pool* region_;
};

const Registration registration([](Methods& methods) {
  methods.push_back({.info = {.name = "ml",
                              .summary = "maximum likelihood",
                              .source = "Rossi, Fiorentino and Versace (1984)",
                              .options = options,
                              .censoring = Censoring::any,
                              .likelihood = true,
                              .family = Families::index_of<Tcev>()},
                     .solve = solve,
                     .held_by_options = held_by_shape});
});

}  // namespace

TcevShape shape_by_likelihood(const Pool& region, Estimate& outcome) {
  const Profile profile(region);
  const auto shape_of = [](const Maximum<2>& maximum) {
    return TcevShape{.log_theta = maximum.point[1], .log_lam = maximum.point[0]};
  };
  Highest<2> highest;
  for (const auto& values : std::span(starting_shapes).first(regional_start_count)) {
    const TcevShape start = shape_from(values);
    const Maximum<2> maximum = climb(profile, {start.log_lam, start.log_theta},
                                     {Mask(true), Mask(true)}, Mask(true), within_shapes());
    highest.offer(maximum, is_interior(shape_of(maximum)));
  }
  highest.report(Status::no_maximum, outcome);
  return shape_of(highest.best);
}

}  // namespace floodlab::core::tcev
