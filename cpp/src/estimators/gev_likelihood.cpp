// The GEV's likelihood with its shape restrained: by a prior, or by Akaike's criterion.
#include "distributions/families.hpp"
#include "estimators/likelihood/maximise.hpp"

namespace floodlab::core {
namespace {

constexpr auto gev = model_of<Gev>();
constexpr auto gumbel = model_of<Gumbel>();
constexpr ParameterSet location_and_scale = 0b011;

constexpr std::array<std::string_view, 3> prior_kinds{"beta", "normal", "uniform"};
constexpr std::array prior_options{
    OptionInfo{.name = "prior",
               .summary = "the prior distribution of k",
               .kind = OptionKind::choice,
               .preset = {.first = 0},
               .choices = prior_kinds},
    OptionInfo{.name = "prior_parameters",
               .summary = "a beta prior's two shapes, or a normal one's mean and deviation",
               .kind = OptionKind::pair,
               .preset = {.first = 6, .second = 9}},
    OptionInfo{.name = "prior_bounds",
               .summary = "the least and greatest k",
               .kind = OptionKind::pair,
               .preset = {.first = -0.5, .second = 0.5}}};

// The logarithm of a prior's density, less its constant. It goes on smoothly past the bounds, so
// that a search can begin at k = 0 wherever they are.
class LogPrior {
 public:
  explicit LogPrior(const Estimator& estimator)
      : kind_(prior_kinds[static_cast<std::size_t>(estimator.options[0].first)]),
        a_(kind_ == "uniform" ? 1 : estimator.options[1].first),
        b_(kind_ == "uniform" ? 1 : estimator.options[1].second),
        normal_(kind_ == "normal"),
        bounds_{estimator.options[2].first, estimator.options[2].second} {}

  // A beta density with a shape under 1 is unbounded.
  bool has_mode() const {
    const double width = bounds_[1] - bounds_[0];
    return width > 0 && std::isfinite(a_ + b_) &&
           (normal_ ? b_ > 0 : std::isfinite(width) && std::min(a_, b_) >= 1);
  }
  double bound(std::size_t side) const { return bounds_[side]; }
  // Whether the density is positive at that bound, which may then be the best shape.
  bool reaches(std::size_t side) const {
    return std::isfinite(bounds_[side]) && (normal_ || (side == 0 ? a_ : b_) == 1);
  }
  Range searched() const {
    return {.low = reaches(0) ? -infinity : std::min(bounds_[0], -clearance),
            .high = reaches(1) ? infinity : std::max(bounds_[1], clearance)};
  }

  Local operator()(Real k) const {
    if (normal_) {
      const Real deviate = (k - a_) / b_;
      return {.value = -0.5 * square(deviate), .slope = -deviate / b_, .curvature = -1 / (b_ * b_)};
    }
    const Local left = power(k - bounds_[0], a_ - 1, bounds_[0] > -clearance);
    const Local right = power(bounds_[1] - k, b_ - 1, bounds_[1] < clearance);
    return {.value = left.value + right.value,
            .slope = left.slope - right.slope,
            .curvature = left.curvature + right.curvature};
  }

 private:
  static constexpr double clearance = 0.05;  // of k = 0 from the ends of the search

  // exponent ln(distance), which if `continued` is a parabola from close to the bound.
  Local power(Real distance, double exponent, bool continued) const {
    if (exponent == 0) return {.value = 0.0, .slope = 0.0, .curvature = 0.0};
    const double closest = 1e-5 * std::min(exponent, 1.0) * (bounds_[1] - bounds_[0]);
    const Real at = continued ? max(distance, closest) : distance;
    const Real past = distance - at;
    const Real slope = exponent / at;
    const Real curvature = -exponent / square(at);
    return {.value = exponent * log(at) + past * (slope + 0.5 * curvature * past),
            .slope = slope + curvature * past,
            .curvature = curvature};
  }

  std::string_view kind_;
  double a_, b_;
  bool normal_;
  std::array<double, 2> bounds_;
};

// Takes the fit with k at one of the prior's bounds wherever it is the better. The curvature there
// says nothing of the error, so it has no covariance. Limits take no credit for such a bound: they
// are those of the search that ignored it, if that `succeeded`, widened to hold this fit's own.
void try_bound(const Sample& sample, Parameters fixed, const LogPrior& prior, std::size_t side,
               Mask active, Mask succeeded, Estimate& estimate) {
  fixed[2] = prior.bound(side);
  Estimate held;
  std::optional<Limits> limits;
  if (estimate.limits != nullptr) held.limits = &limits.emplace(*estimate.limits);
  held.fail(!active, Status::no_data);
  maximise_likelihood(gev, sample, fixed, {}, held);
  held.flag(active, Flag::irregular);
  const auto height = [&](const Estimate& fit) {
    return fit.log_likelihood + prior(fit.parameters[2]).value;
  };
  const Mask better = held.ok() & !(estimate.ok() & (height(estimate) >= height(held)));
  std::array<AnyParameters, max_parameters> unknown;
  unknown.fill(filled<max_parameters>(nan));
  held.covariance = &unknown;
  estimate.adopt(better, held);
  for (std::size_t i = 0; limits && i < limits->ends.size(); ++i) {
    Vector<2>& ends = estimate.limits->ends[i];
    const auto [low, high] = limits->ends[i];
    const Vector<2> widened{where(low < ends[0], low, ends[0]),
                            where(high > ends[1], high, ends[1])};
    ends = where(better, where(succeeded, widened, filled<2>(nan)), ends);
  }
}

void generalized_likelihood(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  const LogPrior prior(estimator);
  if (!prior.has_mode()) {
    estimate.fail(estimate.ok(), Status::no_maximum);
    return;
  }
  Mask active = estimate.ok();
  maximise_likelihood(gev, sample, estimator.fixed,
                      {.prior = std::cref(prior), .shapes = prior.searched()}, estimate);
  if (estimate.postponed != nullptr) active = active & !*estimate.postponed;
  const Mask succeeded = estimate.ok();
  // A lone maximum rules out any bound that it does not lie beyond.
  const Real k = estimate.parameters[2];
  Lanes several{};
  for_each_lane(active, [&](std::size_t lane) {
    several[lane] = estimate.flags(lane) & static_cast<std::uint8_t>(Flag::several_solutions);
  });
  const Mask unsure = (!succeeded) | (pack(several) != 0.0);
  const std::array beyond{k <= prior.bound(0), k >= prior.bound(1)};
  estimate.fail(beyond[0] | beyond[1], Status::no_maximum);
  for (std::size_t side = 0; side < 2; ++side) {
    const Mask lanes = active & (unsure | beyond[side]);
    if (prior.reaches(side) && any(lanes))
      try_bound(sample, estimator.fixed, prior, side, lanes, succeeded, estimate);
  }
}

// The shape must earn more than one unit of log-likelihood. If either model has no maximum there is
// nothing to compare, and the fit fails.
void lowest_aic(const Sample& sample, const Estimator& estimator, Estimate& estimate) {
  Estimate simple = estimate;
  simple.limits = nullptr;  // the GEV's allow for the doubt about the choice
  std::array<AnyParameters, max_parameters> covariance;
  if (estimate.covariance != nullptr) {
    covariance.fill(filled<max_parameters>(0.0));
    simple.covariance = &covariance;
  }
  maximise_likelihood(gumbel, sample, estimator.fixed, {}, simple);
  simple.parameters[2] = 0.0;
  simple.dropped_parameters = 1.0;
  maximise_likelihood(gev, sample, estimator.fixed, {}, estimate);
  estimate.adopt(
      estimate.ok() & !(simple.ok() & (estimate.log_likelihood > simple.log_likelihood + 1.0)),
      simple);
}

const Registration registration([](Methods& methods) {
  const auto add = [&](MethodInfo info, Solver solve) {
    info.censoring = Censoring::any;
    info.fixable = location_and_scale;
    info.likelihood = true;
    info.profile = Profiled::everything;
    info.family = Families::index_of<Gev>();
    methods.push_back({.info = info, .solve = solve});
  };
  add({.name = "gml",
       .summary =
           "generalized maximum likelihood, with a prior on k that is Beta(6, 9) unless given",
       .source = "Martins and Stedinger (2000)",
       .options = prior_options},
      generalized_likelihood);
  add({.name = "ml_aic",
       .summary = "maximum likelihood, with k = 0 unless a free shape has the lower AIC",
       .source = "Phien and Fang (1989)"},
      lowest_aic);
});

}  // namespace
}  // namespace floodlab::core
