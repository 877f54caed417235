// Random regions, and fits to regions' L-moments. A lane is a replicate, and each site has a stream
// of its own.
#include "distributions/table.hpp"
#include "engine/kernels/blocks.hpp"
#include "engine/kernels/kernels.hpp"
#include "estimators/lmom.hpp"
#include "math/normal.hpp"
#include "math/sort.hpp"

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

// Hands on each site's flows in each block of replicates: (first replicate, site, rows). The rows
// have room to be sorted.
void for_each_site(const RandomRegions& regions, Chunk replicates,
                   const std::function<void(std::size_t, std::size_t, Real*)>& visit) {
  const std::size_t longest =
      std::ranges::max(regions.sites, {}, &RandomRegions::Site::length).length;
  std::vector<Real> storage(round_up(longest, row_padding));
  std::vector<Real> shared(storage.size(), Real(0.0));
  for (std::size_t first = replicates.begin; first < replicates.end; first += lane_count) {
    const auto stream = [&](std::uint64_t number) {
      return RandomRows::across({regions.seed, number}, regions.first_replicate + first);
    };
    if (regions.correlation != 0) fill_normal(stream(shared_stream), shared);
    for (std::size_t site = 0; site < regions.sites.size(); ++site) {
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
      visit(first, site, storage.data());
    }
  }
}

}  // namespace

void draw_regions(const RandomRegions& regions, std::span<double> values, Chunk replicates) {
  const std::size_t site_count = regions.sites.size();
  const std::size_t longest = values.size() / (regions.count * site_count);
  for_each_site(regions, replicates, [&](std::size_t first, std::size_t site, Real* rows) {
    for (std::size_t lane = 0; lane < std::min(lane_count, replicates.end - first); ++lane) {
      const std::span record =
          values.subspan(((first + lane) * site_count + site) * longest, longest);
      for (std::size_t year = 0; year < longest; ++year) {
        record[year] =
            year < regions.sites[site].length ? flat(rows)[year * lane_count + lane] : nan;
      }
    }
  });
}

void draw_lmoments(const RandomRegions& regions, std::span<double> values, Chunk replicates) {
  for_each_site(regions, replicates, [&](std::size_t first, std::size_t site, Real* rows) {
    const std::size_t length = regions.sites[site].length;
    sort_lanes(rows, length);
    const auto [l1, l2, t3, t4, t5] =
        five_lmoments(Sample(rows, Layout::across, static_cast<double>(length)));
    const Places places = Places::from(first, replicates.end);
    std::size_t row = site;
    for (const Real& value : {l1, l2, t3, t4, t5}) {
      places.store(value, &values[row * regions.count]);
      row += regions.sites.size();
    }
  });
}

bool fit_lmoments(const Estimator& estimator, std::span<const double> lmoments,
                  std::span<double> parameters, Chunk sets) {
  const std::size_t index = method_table()[estimator.method].info.family;
  const LMomentSolver solve = lmoment_solver(index);
  if (solve == nullptr) return false;
  const AnyFamily& family = family_table()[index];
  const std::size_t count = lmoments.size() / 5;
  for (std::size_t first = sets.begin; first < sets.end; first += lane_count) {
    const auto load = [&](std::size_t order) {
      Lanes lanes;
      for (std::size_t lane = 0; lane < lane_count; ++lane) {
        lanes[lane] = lmoments[order * count + std::min(first + lane, sets.end - 1)];
      }
      return pack(lanes);
    };
    Estimate estimate;
    solve({.l1 = load(0), .l2 = load(1), .t3 = load(2), .t4 = load(3), .t5 = load(4)},
          estimator.fixed, estimate);
    const Mask found = estimate.ok() & family.valid(estimate.parameters);
    for (std::size_t i = 0; i < family.info.parameters.size(); ++i) {
      Places::from(first, sets.end)
          .store(where(found, estimate.parameters[i], nan), &parameters[i * count]);
    }
  }
  return true;
}

}  // namespace floodlab::core
