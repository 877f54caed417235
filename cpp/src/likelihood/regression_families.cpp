// The families that can follow covariates.
#include "distributions/families.hpp"
#include "likelihood/regression.hpp"

namespace floodlab::core {
namespace {

[[maybe_unused]] Jet<3> with_shape(const Jet<3>& jet) { return jet; }
[[maybe_unused]] Jet<3> with_shape(const Jet<2>& jet) {
  return {{jet.value(), jet.d(0), jet.d(1), 0.0, jet.dd(0, 0), jet.dd(1, 0), jet.dd(1, 1), 0.0, 0.0,
           0.0}};
}

template <class F>
ParametersOf<F> own_parameters(const Vector<3>& p) {
  ParametersOf<F> result;
  std::copy_n(p.begin(), result.size(), result.begin());
  return result;
}

// In short loops, for the reason given at Sample::sum_in_steps.
template <class F>
FLOODLAB_HOT void log_densities(Real shape, std::span<const Real> z, std::span<Jet<3>> terms) {
  const typename F::Derivatives d(own_parameters<F>({0.0, 1.0, shape}));
  if constexpr (HasSteppedLikelihood<F>) {
    constexpr std::size_t run = 32;
    std::array<decltype(d.first_step(shape)), run> a;
    std::array<decltype(d.second_step(a[0])), run> b;
    for (std::size_t first = 0; first < z.size(); first += run) {
      const std::size_t count = std::min(run, z.size() - first);
      for (std::size_t t = 0; t < count; ++t) a[t] = d.first_step(z[first + t]);
      for (std::size_t t = 0; t < count; ++t) b[t] = d.second_step(a[t]);
      for (std::size_t t = 0; t < count; ++t) terms[first + t] = d.last_step(a[t], b[t]);
    }
  } else {
    for (std::size_t t = 0; t < z.size(); ++t) terms[t] = with_shape(d.log_density(z[t]));
  }
}

template <class F>
constexpr auto regression_model = model_of<F>();

// `Of` is the family of the flows, and F that of what is fitted.
template <class F, class Of = F>
RegressionFamily entry(double lowest_shape, double highest_shape, double log_base = 0) {
  RegressionFamily family{
      .family = Families::index_of<Of>(),
      .log_base = log_base,
      .unshaped = nullptr,
      .shaped = nullptr,
      .lowest_shape = lowest_shape,
      .highest_shape = highest_shape,
      .log_densities = log_densities<F>,
      .quantile =
          [](const Vector<3>& p, Real chance, bool upper) {
            return (upper ? F::isf : F::ppf)(own_parameters<F>(p), chance);
          },
      .has_mean = [](const Vector<3>& p) { return Of::has_mean(own_parameters<Of>(p)); }};
  if constexpr (HasShape<F>) {
    family.shaped = &regression_model<F>;
  } else {
    family.unshaped = &regression_model<F>;
  }
  return family;
}

}  // namespace

Jet<3> RegressionFamily::term(const Vector<3>& p, const Observation& observation) const {
  if (shaped != nullptr) return core::term(*shaped, p, observation);
  return with_shape(core::term(*unshaped, {p[0], p[1]}, observation));
}

std::span<const RegressionFamily> regression_families() {
  static const std::array table{entry<Gumbel>(-infinity, infinity),
                                entry<Gev>(-6, 1),
                                entry<Gpa>(-6, 1),
                                entry<Pe3>(-2, 2),
                                entry<Pe3, Lp3>(-2, 2, std::numbers::ln10),
                                entry<Glo>(-1, 1),
                                entry<Gno>(-4, 4),
                                entry<Normal, Lognormal>(-infinity, infinity, 1),
                                entry<Normal>(-infinity, infinity)};
  return table;
}

}  // namespace floodlab::core
