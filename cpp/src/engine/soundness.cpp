// Limits that cannot be right are mended or withheld, and those that say little are named.
#include <algorithm>
#include <cmath>

#include "engine/designs.hpp"
#include "engine/floating_point.hpp"
#include "engine/requests.hpp"

namespace floodlab {

void mend_limits(std::span<const double> estimates, std::span<const Target> targets, Ends& ends) {
  using enum Finding;
  constexpr double widest = 10;      // an upper limit, as a multiple of its estimate
  constexpr double rounding = 1e-3;  // a fall that is too small to speak of
  const DefaultFloatingPoint environment;
  const std::size_t records = ends.lost.size();
  require(
      estimates.size() == targets.size() * records && ends.limits.size() == 2 * estimates.size(),
      "each record needs an estimate and two limits for each target");
  ends.findings.resize(records);

  const bool floods =
      std::ranges::none_of(targets, [](const Target& t) { return std::isnan(t.exceedance); });
  std::vector<std::pair<double, std::size_t>> order(targets.size());  // the smallest flood first
  for (std::size_t t = 0; t < order.size(); ++t)
    order[t] = {floods ? -targets[t].exceedance : 0, t};
  std::ranges::sort(order);

  for (std::size_t r = 0; r < records; ++r) {
    const bool failed = ends.lost[r] > 0.5;
    Findings& found = ends.findings[r];
    found |= failed ? bit(withheld) : bit(lossy, ends.lost[r] > tolerated_loss);
    std::array highest{unset, unset};
    const auto raise = [&](double& limit, double& so_far) {
      if (!floods || std::isnan(limit)) return;
      if (!(so_far >= limit)) so_far = limit;
      found |= bit(raised, so_far - limit > rounding * std::abs(limit));
      limit = so_far;
    };
    for (const auto& [key, t] : order) {
      const double estimate = estimates[t * records + r];
      double& lower = ends.limits[2 * t * records + r];
      double& upper = ends.limits[(2 * t + 1) * records + r];
      if (!failed) {
        found |= bit(missing, !std::isnan(estimate) && (std::isnan(lower) || std::isnan(upper)));
        found |= bit(crossed, lower > upper);
      }
      if (failed || lower > upper) lower = upper = unset;
      raise(lower, highest[0]);
      raise(upper, highest[1]);
      found |= bit(unbounded, std::isinf(lower) || std::isinf(upper));
      found |= bit(too_wide, targets[t].exceedance <= 0.5 && estimate > 0 &&
                                 upper / widest > estimate && std::isfinite(upper));
      found |= bit(outside, estimate < lower || estimate > upper);
    }
  }
}

}  // namespace floodlab
