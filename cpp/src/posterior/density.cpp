#include "posterior/density.hpp"

#include "math/normal.hpp"
#include "math/special.hpp"
#include "posterior/ratios.hpp"

namespace floodlab::core::bayes {

bool Density::can_be_marginal(const Assumptions& assumptions, const Series& series) {
  return assumptions.form->variate->gumbel && assumptions.is_invariant() &&
         !series.exact().empty() &&
         std::ranges::all_of(series.groups(), [](const auto& g) { return std::isinf(g.lower); });
}

Density::Density(const Assumptions& assumptions, const Series& series, std::unique_ptr<Chart> chart,
                 bool marginal)
    : assumptions_(assumptions),
      series_(series),
      form_(*assumptions.form),
      chart_(std::move(chart)),
      marginal_(marginal) {
  if (assumptions.has_rating_error()) {
    rated_ = series.reported();
    log_constant_ -= log_root_two_pi;
  }
  if (!assumptions.is_fixed(origin)) log_constant_ += std::log(series.unit());
  const auto n = static_cast<double>(series.exact().size());
  if (marginal) log_constant_ += first_lane(log_gamma(n)) + n - n * std::log(n);
}

std::array<bool, 3> Density::free() const {
  return {!assumptions_.is_fixed(log_spread), !assumptions_.is_fixed(origin) && !marginal_,
          assumptions_.has_rating_error()};
}

Real Density::away_from_zero(Real k) const {
  return form_.has_shape() ? where(abs(k) < least_k, -least_k, k) : k;
}

const Flows& Density::true_flows(Real log_factor) const {
  if (!assumptions_.has_rating_error()) return series_.reported();
  series_.rate(log_factor, rated_);
  return rated_;
}

// Moving every y by b multiplies the likelihood by exp(-n b - S (exp(-b) - 1)), where S is the sum
// of exp(-y) over the exact values and the censored ones' ceilings. The Jacobian does not change.
void Density::integrate_origin(const LogLikelihood::Total& total, Evaluation& result) const {
  const auto n = static_cast<double>(series_.exact().size());
  const Real sum = -(total.of_variate + total.sum_of_y);
  const Real mode = log(sum * (1 / n));
  Member& member = result.member;
  result.log_agreement = (member.k - 1.0) * total.sum_of_y - n * (member.log_scale + mode + 1.0);
  if (form_.has_shape()) {
    const Real growth = expm1(member.k * mode);
    member.loc -= member.scale * growth / member.k;
    member.scale *= 1.0 + growth;
    member.log_scale += member.k * mode;
  } else {
    member.loc -= member.scale * mode;
  }
}

Evaluation Density::evaluate(Real k, const Inner& point, bool smooth) const {
  const Real log_factor = assumptions_.rating.log_sd * point[2];
  const Flows& flows = true_flows(log_factor);
  const auto [member, line, log_jacobian] =
      chart_->place(away_from_zero(k), {point[0], point[1]}, flows);
  const LogLikelihood::Total total = LogLikelihood(form_, member, line).of_all(flows);
  Evaluation result{.member = member,
                    .log_factor = log_factor,
                    .log_density = log_jacobian + log_constant_,
                    .log_agreement = total.value};
  if (marginal_) integrate_origin(total, result);
  result.log_agreement += flows.log_jacobian - 0.5 * square(point[2]);

  for (const Assumptions::Belief& belief : assumptions_.priors) {
    const auto& [target, prior, coordinate, bounds] = belief;
    if ((smooth || assumptions_.ratios) && coordinate == shape) continue;
    Real value;
    if (coordinate) {
      const Real u =
          coordinate == shape ? k : form_coordinates(form_, series_, member)[*coordinate];
      value = form_.links[*coordinate](u);
      result.log_density += form_.links[*coordinate].log_slope(u);
    } else {
      value = series_.restore(flood(form_, member, target.exceedance));
      if (form_.logarithmic) result.log_density += log(value);
    }
    result.log_agreement += smooth && !chart_->keeps_within(belief)
                                ? prior.smoothed_log_kernel(value)
                                : prior.log_kernel(value);
    result.log_density += prior.log_jacobian(value) + prior.log_constant();
  }
  if (const auto& prior = assumptions_.ratios) {
    const Ratios ratios = ratios_of(*prior, series_, member, smooth);
    result.lcv = ratios.lcv;
    result.lskew = ratios.lskew;
    result.log_agreement += ratios.log_kernel;
    result.log_density += ratios.log_jacobian - (smooth ? assumptions_.log_shape_prior(k) : 0.0);
  }
  result.log_density += result.log_agreement;
  result.log_density = where(is_finite(result.log_density), result.log_density, -infinity);
  return result;
}

void Density::each_term(Real k, const Inner& point,
                        const std::function<void(std::size_t, Real)>& visit) const {
  const Real log_factor = assumptions_.rating.log_sd * point[2];
  const Flows& flows = true_flows(log_factor);
  const Placed placed = chart_->place(away_from_zero(k), {point[0], point[1]}, flows);
  const LogLikelihood likelihood(form_, placed.member, placed.line);
  std::size_t i = 0;
  for (; i < flows.exact.size(); ++i) {
    visit(i, likelihood.of_exact(flows.exact[i]) + series_.log_jacobian(i, flows, log_factor));
  }
  for (const Interval& interval : flows.intervals) visit(i++, likelihood.of_censored(interval));
}

FLOODLAB_HOT Real Density::risk(const Member& member, Real t, double years) const {
  const Real y = reduce(form_, member, t);
  if (marginal_) {
    const auto n = static_cast<double>(series_.exact().size());
    return -expm1(-n * log1p(years / n * exp(-clamp(y, -600.0, 690.0)))) * one_if(y < infinity);
  }
  if (years == 1) return form_.variate->sf(member.cv, y);
  return -expm1(years * form_.variate->log_cdf(member.cv, y));
}

Real Density::value_of(const Target& target, const Member& member, Real log_factor) const {
  if (!target.parameter) return series_.restore(flood(form_, member, target.exceedance));
  for (std::size_t i = 0; i < form_.links.size(); ++i) {
    const Link& link = form_.links[i];
    if (link.parameter != *target.parameter) continue;
    if (assumptions_.is_fixed(Coordinate(i))) return assumptions_.given[link.parameter];
    return link(i == shape ? member.k : form_coordinates(form_, series_, member)[i]);
  }
  return exp(log_factor);
}

}  // namespace floodlab::core::bayes
