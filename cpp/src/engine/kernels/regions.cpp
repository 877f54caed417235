// Random regions. A lane is a replicate, and each site has a stream of its own.
#include "distributions/table.hpp"
#include "engine/kernels/kernels.hpp"
#include "math/normal.hpp"

namespace floodlab::core {
namespace {

constexpr std::uint64_t shared_stream = 0xFFFFFFFF;

void fill_normal(const RandomRows& random, std::span<Real> rows) {
  random.fill(rows);
  for (Real& row : rows) row = normal_quantile(row);
}

// z(t) = lag1 z(t - 1) + sqrt(1 - lag1^2) e(t), stationary from the first year, where each e(t)
// mixes the site's own noise with the region's. Leaves the probabilities of the z(t).
void correlate(const RandomRegions& regions, std::span<const Real> shared, std::span<Real> rows) {
  const double own_weight = std::sqrt(1 - regions.correlation);
  const double shared_weight = std::sqrt(regions.correlation);
  const double renewal = std::sqrt((1 - regions.lag1) * (1 + regions.lag1));
  Real z = 0.0;
  for (std::size_t year = 0; year < rows.size(); ++year) {
    const Real noise = fma(shared_weight, shared[year], own_weight * rows[year]);
    z = year == 0 ? noise : fma(regions.lag1, z, renewal * noise);
    rows[year] = min(normal_cdf(z), 1 - 0x1p-53);
  }
}

}  // namespace

void draw_regions(const RandomRegions& regions, std::span<double> values, Chunk replicates) {
  const std::size_t site_count = regions.sites.size();
  const std::size_t longest = values.size() / (regions.count * site_count);
  std::vector<Real> storage(round_up(longest, 2));
  std::vector<Real> shared(storage.size(), Real(0.0));
  for (std::size_t first = replicates.begin; first < replicates.end; first += lane_count) {
    const auto stream = [&](std::uint64_t number) {
      return RandomRows::across({regions.seed, number}, regions.first_replicate + first);
    };
    if (regions.correlation != 0) fill_normal(stream(shared_stream), shared);
    for (std::size_t site = 0; site < site_count; ++site) {
      const auto& [parent, length] = regions.sites[site];
      const AnyFamily& family = family_table()[parent.family];
      const AnyParameters p = broadcast(parent.parameters);
      const std::span rows = std::span(storage).first(round_up(length, 2));
      if (regions.lag1 == 0 && regions.correlation == 0) {
        family.draw(p, rows, stream(site));
      } else {
        fill_normal(stream(site), rows);
        correlate(regions, shared, rows);
        family.functions[static_cast<std::size_t>(Function::ppf)](p, rows);
      }
      for (std::size_t lane = 0; lane < std::min(lane_count, replicates.end - first); ++lane) {
        const std::span record =
            values.subspan(((first + lane) * site_count + site) * longest, longest);
        for (std::size_t year = 0; year < longest; ++year) {
          record[year] = year < length ? flat(rows.data())[year * lane_count + lane] : nan;
        }
      }
    }
  }
}

}  // namespace floodlab::core
