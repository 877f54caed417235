#include "posterior/forms.hpp"

#include "distributions/families.hpp"

namespace floodlab::core::bayes {
namespace {

template <class Standard>
FLOODLAB_HOT Real sum_log_density(Real /*cv*/, std::span<const Real> rows) {
  Real total = 0.0;
  for (const Real y : rows) total += Standard::log_density(y).value;
  return total;
}

template <class Standard, class... Others>
constexpr bool among = (std::is_same_v<Standard, Others> || ...);

template <class Standard>
constexpr Variate standard{
    .sum_log_density = sum_log_density<Standard>,
    .log_cdf = [](Real, Real y) { return Standard::log_cdf(y).value; },
    .log_sf = [](Real, Real y) { return Standard::log_sf(y).value; },
    .sf = [](Real, Real y) { return Standard::sf(y); },
    .ppf = [](Real, Real f) { return Standard::ppf(f); },
    .isf = [](Real, Real q) { return Standard::isf(q); },
    .exponential_tails = {among<Standard, StandardLogistic, StandardGumbelOfMinima>,
                          among<Standard, StandardLogistic, StandardGumbel, StandardExponential>},
    .positive = Standard::lowest == 0,
    .gumbel = among<Standard, StandardGumbel>};

constexpr Variate log_of_gamma{
    .sum_log_density =
        [](Real cv, std::span<const Real> y) { return LogGammaVariate(cv).sum_log_density(y); },
    .log_cdf = [](Real cv, Real y) { return LogGammaVariate(cv).log_cdf(y); },
    .log_sf = [](Real cv, Real y) { return LogGammaVariate(cv).log_sf(y); },
    .sf = [](Real cv, Real y) { return LogGammaVariate(cv).sf(y); },
    .ppf = [](Real cv, Real f) { return LogGammaVariate(cv).ppf(f); },
    .isf = [](Real cv, Real q) { return LogGammaVariate(cv).isf(q); },
    .exponential_tails = {},
    .positive = false,
    .gumbel = false};

constexpr Prior normal(double mean, double sd, double low, double high) {
  return {.kind = Prior::Kind::normal, .first = mean, .second = sd, .low = low, .high = high};
}

// The prior is the default for the parameter of the last link.
template <class F>
Form form(const Variate& variate, std::vector<Link> links, std::optional<Prior> prior = {},
          Form::Kind kind = Form::Kind::plain) {
  PosteriorInfo info{.family = Families::index_of<F>(), .location = links[origin].parameter};
  if (prior) info.shape_prior = {.target = {.parameter = links.back().parameter}, .prior = *prior};
  return {.info = info,
          .variate = &variate,
          .links = std::move(links),
          .kind = kind,
          .logarithmic = F::info.logarithmic};
}

// The default priors are several times as wide as the spread of shapes among real rivers. Their
// bounds are where the density becomes infinite at an end of the support, or the mean infinite.
std::vector<Form> all_forms() {
  using enum Link::Kind;
  using enum Form::Kind;
  constexpr double per_ln10 = std::numbers::log10e;
  constexpr Link loc{0};
  constexpr Link scale{1, exponential};
  constexpr Link k{2};
  constexpr Link skew{2, linear, -2};
  return {
      form<Gumbel>(standard<StandardGumbel>, {loc, scale}),
      form<Gev>(standard<StandardGumbel>, {loc, scale, k}, normal(-0.1, 0.3, -1, 1)),
      form<Gpa>(standard<StandardExponential>, {loc, scale, k}, normal(0, 0.5, -1, 1)),
      form<LogGumbel>(standard<StandardGumbel>, {{0, exponential}, scale}),
      form<Pe3>(log_of_gamma, {loc, scale, skew}, normal(1, 1, -2, 2), pearson),
      form<Lp3>(log_of_gamma, {{0, linear, per_ln10}, {1, exponential, per_ln10}, skew},
                normal(0, 1, -2, 2), pearson),
      form<Glo>(standard<StandardLogistic>, {loc, scale, k}, normal(-0.2, 0.3, -1, 1)),
      form<Gno>(standard<StandardNormal>, {loc, scale, k}, normal(-0.4, 0.6, -3, 3)),
      form<Ln3>(standard<StandardNormal>, {loc, {1}, {2, linear, -1}},
                normal(0.4, 0.6, -infinity, 3), bounded),
      form<Lognormal>(standard<StandardNormal>, {loc, scale}),
      form<Normal>(standard<StandardNormal>, {loc, scale}),
      form<Exponential>(standard<StandardExponential>, {loc, scale}),
      form<Gamma>(log_of_gamma, {{1, exponential}, {0, exponential, 1, -2}},
                  Prior{.kind = Prior::Kind::lognormal, .first = 4, .second = 2}, gamma),
      form<Weibull>(standard<StandardGumbelOfMinima>, {loc, scale, {2, reciprocal, -1}},
                    Prior{.kind = Prior::Kind::lognormal, .first = 1.7, .second = 0.7, .low = 1},
                    bounded)};
}

}  // namespace

Real Link::operator()(Real u) const {
  if (kind == Kind::linear) return factor * u;
  return kind == Kind::exponential ? factor * exp(rate * u) : factor / u;
}

Real Link::log_slope(Real u) const {
  const double constant = std::log(std::abs(factor * rate));
  if (kind == Kind::linear) return constant;
  return constant + (kind == Kind::exponential ? rate * u : -log(u * u));
}

double Link::inverse(double value) const {
  if (kind == Kind::linear) return value / factor;
  value = value > 0 ? value : 0;
  return kind == Kind::exponential ? std::log(value / factor) / rate : factor / value;
}

std::span<const Form> form_table() {
  static const std::vector<Form> table = all_forms();
  return table;
}

const Form& form_of(std::size_t family) {
  return *std::ranges::find(form_table(), family, [](const Form& f) { return f.info.family; });
}

}  // namespace floodlab::core::bayes
