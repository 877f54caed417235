#include "posterior/ratios.hpp"

#include "distributions/gno.hpp"

namespace floodlab::core::bayes {

// The Jacobian of (ln l1, ln l2, t3) over (loc, ln scale, k) is |dt3/dk|/l1.
Ratios ratios_of(const RatioPrior& prior, const Series& series, const Member& member, bool smooth) {
  const auto [centre, spread, lskew] = Gno::standard_lmoments(member.k);
  const Real l2 = member.scale * spread;
  Real l1 = fma(member.scale, centre, member.loc) + series.datum() / series.unit();
  if (smooth) l1 = 0.5 * (l1 + sqrt(fma(l1, l1, 0.01 * square(l2))));
  const Real lcv = l2 / l1;
  const Real log_lcv = log(lcv);
  const Real offset = log_lcv - prior.log_lcv;
  const Real residual = lskew - fma(lcv - std::exp(prior.log_lcv), prior.slope, prior.lskew);
  const double constant = 2 * pi * prior.log_lcv_sd * prior.lskew_sd * series.unit();
  return {
      .lcv = lcv,
      .lskew = lskew,
      .log_kernel = -0.5 * (square(offset / prior.log_lcv_sd) + square(residual / prior.lskew_sd)),
      .log_jacobian = log(Gno::lskew_slope(member.k, -lskew / member.k) / (l1 * constant))};
}

}  // namespace floodlab::core::bayes
