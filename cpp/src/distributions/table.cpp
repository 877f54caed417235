#include "distributions/table.hpp"

#include "distributions/families.hpp"
#include "math/gamma_table.hpp"

namespace floodlab::core {
namespace {

FLOODLAB_HOT void exponentiate(std::span<Real> rows) {
  for (Real& row : rows) row = exp(row);
}

template <class F>
concept HasGammaVariate = requires(const ParametersOf<F>& p) {
  { F::variate(p) } -> std::same_as<LogGammaVariate>;
};

template <Family F>
struct Erased {
  static ParametersOf<F> own(const AnyParameters& p) { return leading<parameter_count<F>>(p); }

  // One short loop for each step lets the CPU overlap the rows.
  template <class Step>
  FLOODLAB_HOT static void apply(std::span<Real> rows, Step step) {
    for (Real& row : rows) row = step(row);
  }

  template <bool Upper>
  static void probability(const AnyParameters& any, std::span<Real> rows) {
    const ParametersOf<F> p = own(any);
    if constexpr (IsTransformed<F>) {
      apply(rows, F::reduction(p));
      apply(rows,
            [variate = F::variate(p)](Real y) { return Upper ? variate.sf(y) : variate.cdf(y); });
    } else {
      apply(rows, [p](Real x) { return Upper ? F::sf(p, x) : F::cdf(p, x); });
    }
  }

  static void expand(const AnyParameters& any, std::span<Real> rows) {
    apply(rows, [p = own(any)](Real y) { return F::expand(p, y); });
  }

  template <bool Upper>
  static void quantile(const AnyParameters& any, std::span<Real> rows) {
    const ParametersOf<F> p = own(any);
    if constexpr (IsTransformed<F>) {
      apply(rows, [variate = F::variate(p)](Real chance) {
        return Upper ? variate.isf(chance) : variate.ppf(chance);
      });
      expand(any, rows);
    } else {
      apply(rows, [p](Real chance) { return Upper ? F::isf(p, chance) : F::ppf(p, chance); });
    }
  }

  FLOODLAB_HOT static void logpdf(const AnyParameters& any, std::span<Real> rows) {
    const ParametersOf<F> p = own(any);
    if constexpr (IsTransformed<F>) {
      const auto reduction = F::reduction(p);
      const auto log_density = F::log_density(p);
      Vector<32> reduced;
      for (std::size_t first = 0; first < rows.size(); first += reduced.size()) {
        const auto run = rows.subspan(first, std::min(reduced.size(), rows.size() - first));
        for (std::size_t i = 0; i < run.size(); ++i) reduced[i] = reduction(run[i]);
        for (std::size_t i = 0; i < run.size(); ++i) run[i] = log_density(run[i], reduced[i]);
      }
    } else {
      apply(rows, [p](Real x) { return F::logpdf(p, x); });
    }
  }

  static void pdf(const AnyParameters& p, std::span<Real> rows) {
    logpdf(p, rows);
    exponentiate(rows);
  }

  static void prepare([[maybe_unused]] std::span<Real> rows) {
    if constexpr (requires { F::variate({}).ppf_of_rows(rows); }) {
      F::variate({}).ppf_of_rows(rows);
    } else if constexpr (HasStandardVariate<F>) {
      apply(rows, [](Real f) { return F::variate({}).ppf(f); });
    } else if constexpr (HasGammaVariate<F>) {
      apply(rows, normal_quantile);
    }
  }

  static void finish(const AnyParameters& p, std::span<Real> rows) {
    if constexpr (HasStandardVariate<F>) {
      expand(p, rows);
    } else if constexpr (HasGammaVariate<F>) {
      log_gamma_from_normal(F::variate(own(p)).k(), rows);
      expand(p, rows);
    } else {
      quantile<false>(p, rows);
    }
  }

  static void draw(const AnyParameters& p, std::span<Real> rows, const RandomRows& random) {
    random.fill(rows);
    if constexpr (HasSampler<F>) {
      F::draw(own(p), rows, random);
    } else {
      quantile<false>(p, rows);
    }
  }

  static Mask valid(const AnyParameters& p) {
    Mask result(true);
    for (std::size_t i = 0; i < parameter_count<F>; ++i) {
      result = result & is_finite(p[i]) & (p[i] > (F::parameters[i].positive ? 0.0 : -infinity));
    }
    if constexpr (HasConstraints<F>) result = result & F::valid(own(p));
    return result;
  }

  static constexpr AnyFamily entry{
      .info = F::info,
      .functions = {pdf, logpdf, probability<false>, probability<true>, quantile<false>,
                    quantile<true>},
      .prepare = prepare,
      .finish = finish,
      .shaped = requires { typename F::ShapedStandard; },
      .draw = draw,
      .valid = valid,
      .support = [](const AnyParameters& p) { return F::support(own(p)); },
      .has_mean = [](const AnyParameters& p) { return F::has_mean(own(p)); },
      .moments = [](const AnyParameters& p) { return F::moments(own(p)); },
      .lmoments = [](const AnyParameters& p) { return F::lmoments(own(p)); }};
};

template <Family... F>
constexpr auto erase(FamilyList<F...> /*families*/) {
  return std::array{Erased<F>::entry...};
}

}  // namespace

std::span<const AnyFamily> family_table() {
  static constexpr auto table = erase(Families{});
  return table;
}

}  // namespace floodlab::core
