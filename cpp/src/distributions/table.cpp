#include "distributions/table.hpp"

#include "distributions/families.hpp"

namespace floodlab::core {
namespace {

template <Family F>
struct Erased {
  static ParametersOf<F> own(const AnyParameters& p) { return leading<parameter_count<F>>(p); }

  template <auto function>
  static void on_rows(const AnyParameters& any, std::span<Real> rows) {
    const ParametersOf<F> p = own(any);
    for (Real& row : rows) row = function(p, row);
  }

  static void pdf(const AnyParameters& p, std::span<Real> rows) {
    on_rows<F::logpdf>(p, rows);
    for (Real& row : rows) row = exp(row);
  }

  static void prepare([[maybe_unused]] std::span<Real> rows) {
    if constexpr (HasStandardVariate<F>) {
      for (Real& row : rows) row = F::standard_ppf(row);
    }
  }

  static void finish(const AnyParameters& p, std::span<Real> rows) {
    if constexpr (HasStandardVariate<F>) {
      on_rows<F::expand>(p, rows);
    } else {
      on_rows<F::ppf>(p, rows);
    }
  }

  static void draw(const AnyParameters& p, std::span<Real> rows, const RandomRows& random) {
    random.fill(rows);
    if constexpr (HasSampler<F>) {
      F::draw(own(p), rows, random);
    } else {
      prepare(rows);
      finish(p, rows);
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
      .functions = {pdf, on_rows<F::logpdf>, on_rows<F::cdf>, on_rows<F::sf>, on_rows<F::ppf>,
                    on_rows<F::isf>},
      .prepare = prepare,
      .finish = finish,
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
