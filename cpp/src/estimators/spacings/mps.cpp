// Maximum product of spacings for each family with up to three parameters. A monotone change of the
// flows leaves the spacings alone, so each is searched in a form with a location and a scale.
#include "distributions/families.hpp"
#include "estimators/bounded_forms.hpp"
#include "estimators/spacings/search.hpp"

namespace floodlab::core {
namespace {

// Leaving out the likelihood's sums spares compiling them again.
template <class F, std::size_t N = parameter_count<F>>
consteval SpacedFamily<N> spaced(Masses<N> masses, double k_per_shape = 1) {
  const Model<N> whole = model_of<F>();
  Model<N> model{};
  model.log_density = whole.log_density;
  model.log_cdf = whole.log_cdf;
  model.log_sf = whole.log_sf;
  model.ppf = whole.ppf;
  model.standard_lmoments = whole.standard_lmoments;
  model.location_is_lower_bound = whole.location_is_lower_bound;
  model.shape_from_lskew = whole.shape_from_lskew;
  model.margin = whole.margin;
  model.admit = whole.admit;
  return {.model = model, .masses = masses, .k_per_shape = k_per_shape};
}

using enum StandardVariate;
StandardVariate standard_of(StandardGumbel /*y*/) { return gumbel; }
StandardVariate standard_of(StandardGumbelOfMinima /*y*/) { return gumbel_of_minima; }
StandardVariate standard_of(StandardExponential /*y*/) { return exponential; }
StandardVariate standard_of(StandardLogistic /*y*/) { return logistic; }
StandardVariate standard_of(StandardNormal /*y*/) { return normal; }

template <class F, std::size_t N>
void masses_of(const Vector<N>& p, std::span<const Real> flows, std::span<Jet<N>> masses) {
  standard_masses(standard_of(F::variate({})), p, flows, masses);
}

template <class F>
constexpr auto from_variate = spaced<F>(masses_of<F, parameter_count<F>>);

// These two starts take each spacing as its width times the density at its middle, which gives the
// extremes half as much weight again. Their divisors allow for what that leaves out.
Vector<2> normal_start(const Sample& sample) {
  const Real n = sample.kept();
  const Real high = sample.largest();
  const Real centre = 0.5 * (sample.smallest() + high);
  const auto [first, second] =
      sample.sum([&](Real x, Real /*rank*/) { return Vector<2>{x - centre, square(x - centre)}; });
  const Real shift = first / (n + 1.0);
  const Real squares = second + square(high - centre) - first * shift;
  return {centre + shift, sqrt(squares / max(n - 1.85, 1.0))};
}

Vector<2> exponential_start(const Sample& sample) {
  const Real n = sample.kept();
  const Real low = sample.smallest();
  const Real total = sample.sum([&](Real x, Real /*rank*/) { return Vector<1>{x - low}; })[0];
  const Real scale = fma(0.5, sample.largest() - low, total) / (n - 0.75);
  return {fma(-scale, log1p(1.0 / n), low), scale};
}

// By L-moments, but with the flow nearest the bound close to where it is expected: at the chance
// 1/(n + 1), by Wilson and Hilferty's (1931) cube. The skew moves if that flow lies too far out,
// and the mean if it lies too far in and the skew is high.
Vector<3> pearson_start(const Sample& sample) {
  const auto [mean, l2, t3] = sample.lmoments();
  const Real n = sample.kept();
  const Real skew = Pe3::shape_from_lskew(clamp(t3, -0.5, 0.5));
  const Real sd = l2 / Pe3::standard_lmoments(skew).spread * (1.0 + 0.7 * log(n) / n);
  const Real distance = where(skew > 0.0, mean - sample.smallest(), sample.largest() - mean) / sd;
  const Real deviate = normal_quantile(1.0 / (n + 1.0));
  Real k = 0.5 * abs(skew);
  Real expected = 1.0;
  for (int pass = 0; pass < 2; ++pass) {
    const Real root = max(1.0 + k * (deviate - k / 3.0) / 3.0, 0.2);
    expected = root * square(root);
    k = min(0.5 * abs(skew), (1.0 - expected) / distance);
  }
  const Real margin = 1.0 - k * distance;
  const Real shift = where(k > 0.1, min(1.0, 2.0 * k * k) * (margin - expected) / k, 0.0);
  return {mean + copysign(sd, skew) * shift, sd, copysign(2.0 * k, skew)};
}

template <std::size_t N>
consteval SpacedFamily<N> started(SpacedFamily<N> family, Vector<N> (*start)(const Sample&)) {
  family.start = start;
  return family;
}

template <auto tail, std::size_t N>
consteval SpacedFamily<N> with_tails(SpacedFamily<N> family) {
  family.model.log_cdf = [](const Vector<N>& p, Real z) { return tail(p, z, false); };
  family.model.log_sf = [](const Vector<N>& p, Real z) { return tail(p, z, true); };
  return family;
}

constexpr auto exponential_form = started(from_variate<Exponential>, exponential_start);
constexpr auto& gumbel_form = from_variate<Gumbel>;
constexpr auto normal_form = started(from_variate<Normal>, normal_start);
constexpr auto& gno_form = from_variate<Gno>;
constexpr auto pearson_form =
    started(with_tails<pearson_tail>(spaced<Pe3>(pearson_masses, -0.5)), pearson_start);

Ties ties_of(const Estimator& estimator) {
  return estimator.options[0].first == 0 ? Ties::density : Ties::share;
}

template <const auto* form>
void of_flows(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  maximise_spacings(*form, sample, estimator.fixed, ties_of(estimator), estimate);
}

template <LogOfFamily F, const auto* form>
void of_logs(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Parameters& given = estimator.fixed;
  Parameters fixed = given;
  for (std::size_t i = 0; i < parameter_count<F>; ++i) {
    if (is_set(given[i])) fixed[i] = first_lane(F::to_logs(i, given[i]));
  }
  maximise_spacings(*form, sample.logs(), fixed, ties_of(estimator), estimate);
  for (std::size_t i = 0; i < parameter_count<F>; ++i) {
    Real& parameter = estimate.parameters[i];
    parameter = is_set(given[i]) ? Real(given[i]) : F::from_logs(i, parameter).value;
  }
}

// Fits (bound, centre, spread), as fit_exponentiated does by likelihood.
void above_bound(const SpacedFamily<2>& logs, const SpacedFamily<3>& shaped, const Sample& sample,
                 double bound, double spread, Ties ties, Estimate& estimate) {
  AnyParameters& p = estimate.parameters;
  if (is_set(bound)) {
    estimate.fail(sample.smallest() <= bound, Status::fixed_excludes_data);
    const Sample heights = sample.mapped([&](Real x) { return log(max(x - bound, 0.0)); });
    maximise_spacings(logs, heights, {unset, spread, unset, unset, unset}, ties, estimate);
    p = {bound, p[0], p[1], nan, nan};
    return;
  }
  maximise_spacings(shaped, sample, {unset, unset, -spread, unset, unset}, ties, estimate);
  const auto [loc, scale, k] = leading<3>(p);
  estimate.fail(!(k < -least_spread), Status::no_maximum);
  p = {loc + scale / k, log(-scale / k), -k, nan, nan};
}

void ln3(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Parameters& fixed = estimator.fixed;
  above_bound(normal_form, gno_form, sample, fixed[0], fixed[2], ties_of(estimator), estimate);
}

void weibull(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const Parameters& fixed = estimator.fixed;
  above_bound(from_variate<GumbelOfMinima>, from_variate<GevOfMinima>, sample, fixed[0],
              1 / fixed[2], ties_of(estimator), estimate);
  AnyParameters& p = estimate.parameters;
  p[1] = exp(p[1]);
  p[2] = is_set(fixed[2]) ? Real(fixed[2]) : 1.0 / p[2];
}

// In (ln(mean), k), where the shape is 1/k^2. The start is Thom's (1958) approximation, with
// the weights of normal_start.
void gamma(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  static constexpr auto form = with_tails<log_gamma_tail>(spaced<LogOfGamma>(log_gamma_masses));
  const double shape = estimator.fixed[0];
  const Real n = sample.kept();
  const auto weighted_mean = [&](const Sample& values) {
    const Real total =
        values.sum([&](Real x, Real /*rank*/) { return Vector<1>{x / (n + 1.0)}; })[0];
    return fma(0.5 / (n + 1.0), values.smallest(), fma(0.5 / (n + 1.0), values.largest(), total));
  };
  const Real mean = weighted_mean(sample);
  const Sample logs = sample.mapped([&](Real x) { return log(max(x / mean, 0.0)); });
  const Real least = square(logs.largest() - logs.smallest()) / (8.0 * n);
  const Real gap = max(-weighted_mean(logs), least) * (n + 1.0) / max(n - 1.85, 1.0);
  const Real k = is_set(shape) ? Real(1 / std::sqrt(shape))
                               : sqrt(4.0 * gap / (1.0 + sqrt(fma(gap, 4.0 / 3, 1.0))));
  const Spacings<2> spacings(form.model, form.masses, logs, ties_of(estimator));
  const Maximum<2> maximum = climb_spacings<2>(form, spacings, logs, {0.0, k},
                                               {Mask(true), Mask(!is_set(shape))}, estimate.ok());
  estimate.fail(!maximum.found, Status::not_converged);
  estimate.parameters[0] = is_set(shape) ? Real(shape) : 1.0 / square(maximum.point[1]);
  estimate.parameters[1] = mean * exp(maximum.point[0]) / estimate.parameters[0];
}

constexpr std::array<std::string_view, 2> tie_rules{"density", "share"};
constexpr std::array options{
    OptionInfo{.name = "ties",
               .summary = "whether a repeated flow adds its density, or shares the spacing below",
               .kind = OptionKind::choice,
               .preset = {.first = 0},
               .choices = tie_rules}};

const Registration registration([](Methods& methods) {
  const auto add = [&](std::size_t family, Solver solve, ParameterSet fixable = every_parameter) {
    methods.push_back({.info = {.name = "mps",
                                .summary = "maximum product of spacings",
                                .source = "Cheng and Amin (1983)",
                                .options = options,
                                .fixable = fixable,
                                .family = family},
                       .solve = solve});
  };
  constexpr ParameterSet bound_and_shape = 0b101;
  add(Families::index_of<Gumbel>(), of_flows<&gumbel_form>);
  add(Families::index_of<Gev>(), of_flows<&from_variate<Gev>>);
  add(Families::index_of<Exponential>(), of_flows<&exponential_form>);
  add(Families::index_of<Gpa>(), of_flows<&from_variate<Gpa>>);
  add(Families::index_of<Glo>(), of_flows<&from_variate<Glo>>);
  add(Families::index_of<Normal>(), of_flows<&normal_form>);
  add(Families::index_of<Gno>(), of_flows<&gno_form>);
  add(Families::index_of<Pe3>(), of_flows<&pearson_form>);
  add(Families::index_of<LogGumbel>(), of_logs<LogGumbel, &gumbel_form>);
  add(Families::index_of<Lognormal>(), of_logs<Lognormal, &normal_form>);
  add(Families::index_of<Lp3>(), of_logs<Lp3, &pearson_form>);
  add(Families::index_of<Ln3>(), ln3, bound_and_shape);
  add(Families::index_of<Weibull>(), weibull, bound_and_shape);
  add(Families::index_of<Gamma>(), gamma, 0b01);
});

}  // namespace
}  // namespace floodlab::core
