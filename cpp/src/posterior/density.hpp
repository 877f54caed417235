// A series' posterior density, up to its evidence, at one point a lane.
#pragma once

#include "posterior/charts.hpp"

namespace floodlab::core::bayes {

// A chart's two coordinates, and then ln e over its prior standard deviation.
using Inner = Vector<3>;

struct Evaluation {
  Member member;
  Real log_factor;   // ln e
  Real log_density;  // minus infinity where there is none
  // The log-likelihood, less how far each prior's logarithm lies under its own peak.
  Real log_agreement;
  Real lcv = nan, lskew = nan;  // under a RatioPrior
};

class Density {
 public:
  // Under the flat prior, exp(-y) of a Gumbel variate has a gamma distribution given the chart's
  // other coordinates. A marginal density has that one integrated out, and its members are at its
  // mode.
  static bool can_be_marginal(const Assumptions& assumptions, const Series& series);

  Density(const Assumptions& assumptions, const Series& series, std::unique_ptr<Chart> chart,
          bool marginal = false);

  const Assumptions& assumptions() const { return assumptions_; }
  const Series& series() const { return series_; }
  bool marginal() const { return marginal_; }
  std::array<bool, 3> free() const;
  std::vector<Vector<2>> starts(Real k) const { return chart_->starts(away_from_zero(k)); }

  Evaluation operator()(Real k, const Inner& point) const { return evaluate(k, point, false); }
  // Without the shape's prior, and with the others smoothed.
  Evaluation smoothed(Real k, const Inner& point) const { return evaluate(k, point, true); }

  // Calls visit(index, log-likelihood) for each exact value, and then each censored group.
  void each_term(Real k, const Inner& point,
                 const std::function<void(std::size_t, Real)>& visit) const;

  // The chance that t is exceeded in some of these years.
  Real risk(const Member& member, Real t, double years) const;
  // In the family's own units.
  Real value_of(const Target& target, const Member& member, Real log_factor) const;

 private:
  Real away_from_zero(Real k) const;
  const Flows& true_flows(Real log_factor) const;
  Evaluation evaluate(Real k, const Inner& point, bool smooth) const;
  void integrate_origin(const LogLikelihood::Total& total, Evaluation& result) const;

  const Assumptions& assumptions_;
  const Series& series_;
  const Form& form_;
  std::unique_ptr<Chart> chart_;
  bool marginal_;
  double log_constant_ = 0;
  mutable Flows rated_;
};

}  // namespace floodlab::core::bayes
