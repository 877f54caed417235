// Maximum likelihood for the families that are measured from a lower bound. Each is searched in
// parameters that stay well conditioned as it nears its limit of no bound.
#include "distributions/families.hpp"
#include "estimators/bounded_forms.hpp"
#include "estimators/likelihood/maximise.hpp"

namespace floodlab::core {
namespace {

using Jacobian = std::array<Vector<3>, 3>;

// Turns the covariance of the first `count` parameters into that of new ones.
void carry_covariance(const Jacobian& slopes, std::size_t count, Estimate& estimate) {
  if (estimate.covariance == nullptr) return;
  const auto old = *estimate.covariance;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      Real sum = 0.0;
      for (std::size_t a = 0; a < count; ++a) {
        for (std::size_t b = 0; b < count; ++b) sum += slopes[i][a] * old[a][b] * slopes[j][b];
      }
      (*estimate.covariance)[i][j] = (*estimate.covariance)[j][i] = sum;
    }
  }
}

Real sum_of_values(const Sample& sample) {
  return sample.sum([](Real x, Real /*rank*/) { return Vector<1>{x}; })[0];
}

// Fits (bound, centre, spread), where ln(x - bound) has that location and scale in the family
// `logs`. With a free bound the search is over the members with k < 0 of the family `shaped`.
void fit_exponentiated(const Model<2>& logs, const Model<3>& shaped, const Sample& sample,
                       double bound, double spread, Estimate& estimate) {
  AnyParameters& p = estimate.parameters;
  if (is_set(bound)) {
    estimate.fail(sample.lowest_ceiling() <= bound, Status::fixed_excludes_data);
    const Sample heights = sample.mapped(
        [&](Real x) { return log(max(x - bound, std::numeric_limits<double>::min())); });
    maximise_likelihood(logs, heights, {unset, spread, unset, unset, unset}, {}, estimate);
    estimate.log_likelihood -= sum_of_values(heights);
    if (estimate.limits != nullptr) {
      for (auto& [low, high] : estimate.limits->ends) {
        low = bound + exp(low);
        high = bound + exp(high);
      }
    }
    p = {bound, p[0], p[1], nan, nan};
    carry_covariance({{{0.0, 0.0, 0.0}, {1.0, 0.0, 0.0}, {0.0, 1.0, 0.0}}}, 2, estimate);
    return;
  }
  maximise_likelihood(shaped, sample, {unset, unset, -spread, unset, unset},
                      {.shapes = {.high = 0.0}}, estimate);
  const auto [loc, scale, k] = leading<3>(p);
  estimate.fail(!(k < -least_spread), Status::no_maximum);
  const Real height = -scale / k;
  p = {loc - height, log(height), -k, nan, nan};
  carry_covariance({{{1.0, 1.0 / k, height / k}, {0.0, 1.0 / scale, -1.0 / k}, {0.0, 0.0, -1.0}}},
                   3, estimate);
}

void ln3(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  static constexpr auto logs = model_of<Normal>();
  static constexpr auto shaped = model_of<Gno>();
  fit_exponentiated(logs, shaped, sample, estimator.fixed[0], estimator.fixed[2], estimate);
}

void weibull(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  static constexpr auto logs = model_of<GumbelOfMinima>();
  static constexpr auto shaped = model_of<GevOfMinima>();
  const Parameters& fixed = estimator.fixed;
  fit_exponentiated(logs, shaped, sample, fixed[0], 1 / fixed[2], estimate);
  AnyParameters& p = estimate.parameters;
  p[1] = exp(p[1]);
  p[2] = is_set(fixed[2]) ? Real(fixed[2]) : 1.0 / p[2];
  carry_covariance({{{1.0, 0.0, 0.0}, {0.0, p[1], 0.0}, {0.0, 0.0, -square(p[2])}}}, 3, estimate);
}

// A function of (ln(mean) - tilt ln(shape), ln(shape)). With no tilt these are orthogonal, and with
// a tilt of 1 the first is ln(scale).
class GammaLikelihood final : public Objective<2> {
 public:
  GammaLikelihood(const Sample& logs, double tilt) : likelihood_(model, logs), tilt_(tilt) {}

  Jet<2> operator()(const Vector<2>& point) const override {
    const Real k = exp(-0.5 * point[1]);
    const Jet<2> f = likelihood_({fma(tilt_, point[1], point[0]), k});
    const Real rate = -0.5 * k;
    const Real mixed = fma(tilt_, f.dd(0, 0), rate * f.dd(1, 0));
    const Real second = fma(tilt_, f.dd(1, 0), fma(rate, f.dd(1, 1), -0.5 * f.d(1)));
    return {{f.value(), f.d(0), fma(tilt_, f.d(0), rate * f.d(1)), f.dd(0, 0), mixed,
             fma(tilt_, mixed, rate * second)}};
  }
  Vector<2> reach(const Vector<2>& point) const override {
    return {max(1.0, exp(-0.5 * point[1])), 1.0};
  }

 private:
  static constexpr auto model = model_of<LogOfGamma>();
  Likelihood<2> likelihood_;
  double tilt_;
};

void gamma(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Parameters& fixed = estimator.fixed;
  const Sample& logs = sample.logs();
  // The variance of the logarithms is roughly 1/shape + 1/shape^2.
  const Mask varied = logs.largest() > logs.smallest();
  const Real extent = logs.highest_floor() - logs.lowest_ceiling();
  const Real variance = square(max(where(varied, logs.moments().spread, 0.0), extent / 6.0));
  const Real log_mean = where(varied, log(sample.lmoments().centre), logs.highest_floor());
  Vector<2> start{log_mean, log((0.5 + sqrt(0.25 + variance)) / variance)};
  if (is_set(fixed[0])) start[1] = std::log(fixed[0]);
  if (is_set(fixed[1])) start = {std::log(fixed[1]), log_mean - std::log(fixed[1])};

  const double tilt = is_set(fixed[1]) ? 1 : 0;
  const Free<2> free{Mask(!is_set(fixed[1])), Mask(!is_set(fixed[0]))};
  const Maximum<2> maximum = climb(GammaLikelihood(logs, tilt), start, free, estimate.ok());
  estimate.fail(!maximum.found, Status::not_converged);
  const Real shape = is_set(fixed[0]) ? Real(fixed[0]) : exp(maximum.point[1]);
  const Real scale = is_set(fixed[1]) ? Real(fixed[1]) : exp(maximum.point[0]) / shape;
  estimate.parameters = {shape, scale, nan, nan, nan};
  estimate.log_likelihood = maximum.jet.value() - sum_of_values(logs);
  if (estimate.covariance == nullptr) return;

  const Curvature<2> information(maximum.jet, free);
  std::ranges::copy(information.solve({1.0, 0.0}), (*estimate.covariance)[0].begin());
  std::ranges::copy(information.solve({0.0, 1.0}), (*estimate.covariance)[1].begin());
  carry_covariance({{{0.0, shape, 0.0}, {scale, (tilt - 1) * scale, 0.0}, {0.0, 0.0, 0.0}}}, 2,
                   estimate);
}

const Registration registration([](Methods& methods) {
  const auto add = [&](std::size_t family, std::string_view source, ParameterSet fixable,
                       Profiled profile, Solver solve) {
    methods.push_back({.info = {.name = "ml",
                                .summary = "maximum likelihood",
                                .source = source,
                                .censoring = Censoring::any,
                                .fixable = fixable,
                                .likelihood = true,
                                .profile = profile,
                                .family = family},
                       .solve = solve});
  };
  constexpr ParameterSet bound_and_shape = 0b101;
  add(Families::index_of<Ln3>(), "Cohen (1951)", bound_and_shape, Profiled::floods, ln3);
  add(Families::index_of<Weibull>(), "Harter and Moore (1965)", bound_and_shape, Profiled::floods,
      weibull);
  add(Families::index_of<Gamma>(), "Harter and Moore (1965)", every_parameter, Profiled::nothing,
      gamma);
});

}  // namespace
}  // namespace floodlab::core
