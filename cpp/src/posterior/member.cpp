#include "posterior/member.hpp"

#include "likelihood/term.hpp"
#include "math/special.hpp"

namespace floodlab::core::bayes {
namespace {

// The variate as log_probability takes it, with no derivatives.
struct Tails {
  const Variate& variate;
  Real cv;

  Jet<0> log_cdf(Real y) const { return {{variate.log_cdf(cv, y)}}; }
  Jet<0> log_sf(Real y) const { return {{variate.log_sf(cv, y)}}; }
  Jet<0> log_between(Real lower, Real upper) const {
    const Jet<0> wide = log_between_from_tails(*this, lower, upper);
    const Mask narrow = upper - lower < narrow_interval;
    if (none(narrow)) return wide;
    const Real middle = 0.5 * (lower + upper);
    const Real strip = variate.sum_log_density(cv, {&middle, 1}) + log(upper - lower);
    return {{where(narrow, strip, wide.value())}};
  }
};

}  // namespace

Real flood(const Form& form, const Member& member, double exceedance) {
  const Real y = form.variate->isf(member.cv, exceedance);
  return fma(member.scale, form.has_shape() ? bend(y, member.k) : y, member.loc);
}

Real reduce(const Form& form, const Member& member, Real t) {
  const Real z = (t - member.loc) / member.scale;
  return form.has_shape() ? unbend(z, member.k) : z;
}

Real LogLikelihood::reduce(Real t) const {
  if (all(abs(t) == infinity)) return t;
  return form_.has_shape() ? log(max(line_(t), 0.0)) * per_k_ : line_(t);
}

// ln f = ln g(y) + k y - ln scale, where g is the variate's density.
Real LogLikelihood::of_exact(Real t) const {
  const Real y = reduce(t);
  return form_.variate->sum_log_density(member_.cv, {&y, 1}) + member_.k * y - member_.log_scale;
}

Real LogLikelihood::of_censored(const Interval& interval) const {
  const Real lower = reduce(interval.lower);
  const Real upper = reduce(interval.upper);
  const Real value = log_probability(Tails{*form_.variate, member_.cv}, lower, upper).value();
  return where(lower < upper, value, -infinity);
}

FLOODLAB_HOT LogLikelihood::Total LogLikelihood::of_all(const Flows& flows) const {
  Vector<64> y;
  Real sum_of_y = 0.0;
  Real total = 0.0;
  for (std::size_t first = 0; first < flows.exact.size(); first += y.size()) {
    const std::size_t count = std::min(y.size(), flows.exact.size() - first);
    for (std::size_t i = 0; i < count; ++i) y[i] = line_(flows.exact[first + i]);
    if (form_.has_shape()) {
      for (std::size_t i = 0; i < count; ++i) y[i] = log(y[i]) * per_k_;
    }
    for (std::size_t i = 0; i < count; ++i) sum_of_y += y[i];
    total += form_.variate->sum_log_density(member_.cv, std::span(y).first(count));
  }
  for (const Interval& interval : flows.intervals) total += interval.count * of_censored(interval);
  const auto count = static_cast<double>(flows.exact.size());
  return {.value = total + member_.k * sum_of_y - count * member_.log_scale,
          .sum_of_y = sum_of_y,
          .of_variate = total};
}

}  // namespace floodlab::core::bayes
