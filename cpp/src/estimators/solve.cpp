#include "estimators/solve.hpp"

#include "distributions/table.hpp"

namespace floodlab::core {
namespace {

Real usable_censored(const Sample& sample, Censoring censoring) {
  switch (censoring) {
    case Censoring::none:
      return 0.0;
    case Censoring::upper:
      return sample.above();
    case Censoring::tails:
      return sample.below() + sample.above();
    case Censoring::any:
      break;
  }
  return sample.censored();
}

void check_sample(const Sample& sample, const Estimator& estimator, const MethodInfo& method,
                  const FamilyInfo& family, Estimate& estimate) {
  estimate.fail(sample.size() == 0.0, Status::no_data);
  Real informative = sample.kept();
  for (const Interval& interval : sample.intervals()) {
    informative += where(is_finite(interval.upper - interval.lower), interval.count, 0.0);
  }
  estimate.fail(informative < std::max(2.0, free_parameter_count(estimator, family)),
                Status::too_few_values);
  estimate.fail(sample.censored() > usable_censored(sample, method.censoring),
                Status::censoring_unsupported);
  if (family.logarithmic) estimate.fail(sample.lowest_ceiling() <= 0.0, Status::not_positive);
  // One flow would satisfy every observation.
  estimate.fail(sample.highest_floor() <= sample.lowest_ceiling(), Status::constant);
  if (method.censoring != Censoring::any) {
    estimate.fail(sample.largest() <= sample.smallest(), Status::constant);
  }
}

// Fails a fit whose median or 1000-year flood is beyond the range of a double. Quantiles can cost
// more than a plain fit, so they are tried only where something could have made them so large.
void check_floods(const Sample& sample, const Estimator& estimator, const AnyFamily& family,
                  Estimate& estimate) {
  constexpr double vast = 1e16;
  const auto parameters = family.info.parameters;
  AnyParameters p = estimate.parameters;
  Mask suspect = (sample.largest() > vast) | (sample.smallest() < -vast) | !family.has_mean(p);
  for (std::size_t i = 0; i < parameters.size(); ++i) suspect = suspect | (abs(p[i]) > vast);
  if (family.info.logarithmic) {
    // p[1] is the spread. The flows alone cannot widen it much unless some are tiny.
    const Mask swayed = (sample.censored() > 0.0) | (sample.smallest() < 1 / vast) |
                        Mask(std::ranges::any_of(estimator.fixed, is_set));
    suspect = suspect | (swayed & (p[1] > 1.0));
  }
  suspect = suspect & estimate.ok();
  if (none(suspect)) return;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    p[i] = where(suspect, p[i], parameters[i].example);
  }
  Vector<2> floods{0.5, 0.001};
  family.functions[static_cast<std::size_t>(Function::isf)](p, floods);
  estimate.fail(suspect & !(is_finite(floods[0]) & is_finite(floods[1])), Status::overflow);
}

// `observed` includes what the estimator hid from itself.
void check_fit(const Sample& observed, const AnyFamily& family, Estimate& estimate) {
  estimate.fail(!family.valid(estimate.parameters), Status::overflow);
  const Range support = family.support(estimate.parameters);
  estimate.flag(
      (observed.highest_floor() > support.high) | (observed.lowest_ceiling() < support.low),
      Flag::excludes_data);
  estimate.flag(!family.has_mean(estimate.parameters), Flag::infinite_mean);
  if (estimate.covariance == nullptr) return;
  const std::size_t n = family.info.parameters.size();
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      estimate.flag(!is_finite((*estimate.covariance)[i][j]), Flag::irregular);
    }
  }
}

}  // namespace

double free_parameter_count(const Estimator& estimator, const FamilyInfo& family) {
  const auto fixed = std::span(estimator.fixed).first(family.parameters.size());
  const auto held = method_table()[estimator.method].held_by_options;
  return static_cast<double>(std::ranges::count(fixed, false, is_set)) -
         (held == nullptr ? 0 : held(estimator));
}

void solve(const Estimator& estimator, const Sample& observed, const Sample& sample,
           Estimate& estimate) {
  const Method& method = method_table()[estimator.method];
  const AnyFamily& family = family_table()[method.info.family];
  estimate.fail(has_infinite_value(observed), Status::infinite_value);
  check_sample(sample, estimator, method.info, family.info, estimate);
  if (none(estimate.ok())) return;
  method.solve(sample, estimator, estimate);
  check_fit(observed, family, estimate);
  check_floods(sample, estimator, family, estimate);
}

}  // namespace floodlab::core
