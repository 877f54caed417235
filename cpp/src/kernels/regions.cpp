// Random regions, and fits to regions' L-moments. A lane is a replicate, and each site has a stream
// of its own.
#include "distributions/table.hpp"
#include "estimators/lmom.hpp"
#include "estimators/solve.hpp"
#include "kernels/blocks.hpp"
#include "kernels/kernels.hpp"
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

// The random numbers of a block of replicates.
class Block {
 public:
  Block(const RandomRegions& regions, std::size_t first, std::size_t row_count)
      : regions_(&regions), first_(first), shared_(independent() ? 0 : row_count, Real(0.0)) {
    if (regions.correlation != 0) fill_normal(stream(shared_stream), shared_);
  }

  bool independent() const { return regions_->lag1 == 0 && regions_->correlation == 0; }
  RandomRows stream(std::uint64_t site) const {
    return RandomRows::across({regions_->seed, site}, regions_->first_replicate + first_);
  }
  void fill_probabilities(std::size_t site, std::span<Real> rows) const {
    if (independent()) {
      stream(site).fill(rows);
    } else {
      fill_normal(stream(site), rows);
      correlate(*regions_, shared_, rows);
    }
  }

 private:
  const RandomRegions* regions_;
  std::size_t first_;
  std::vector<Real> shared_;
};

void apply_ppf(const Distribution& distribution, std::span<Real> rows) {
  const AnyFamily& family = family_table()[distribution.family];
  family.functions[static_cast<std::size_t>(Function::ppf)](broadcast(distribution.parameters),
                                                            rows);
}

// A quantile function as cubics, each on a sixteenth of an octave of a tail's probability. They are
// within about 1e-7 of the L-scale, far inside any simulation's error, and several times as fast.
class QuantileTable {
 public:
  explicit QuantileTable(const Distribution& distribution) : distribution_(distribution) {
    constexpr std::array<std::uint64_t, 4> quarters{0, 1, 3, 4};  // Chebyshev's extrema
    std::vector<Real> rows(4 * cubics_.size() / lane_count);
    double* values = flat(rows.data());
    for (std::size_t i = 0; i < 4 * cubics_.size(); ++i) {
      const std::size_t piece = i / 4;
      const auto tail =
          std::bit_cast<double>(half - piece / 2 * width - quarters[i % 4] * width / 4);
      values[i] = piece % 2 == 0 ? tail : 1 - tail;
    }
    apply_ppf(distribution, rows);
    for (auto& cubic : cubics_) {
      const double a = values[1] - values[0];
      const double b = values[2] - values[0];
      const double c = values[3] - values[0];
      cubic = {values[0], (24 * a - 8 * b + 3 * c) / 3, (40 * b - 56 * a - 16 * c) / 3,
               (32 * (a - b) + 16 * c) / 3};
      values += 4;
    }
  }

  bool describes(const Distribution& other) const {
    return other.family == distribution_.family && other.parameters == distribution_.parameters;
  }

  void operator()(std::span<Real> rows) const {
    for (double& value : std::span(flat(rows.data()), rows.size() * lane_count)) {
      const std::uint64_t depth = half - std::bit_cast<std::uint64_t>(std::min(value, 1 - value));
      const std::uint64_t piece = 2 * (depth / width) + static_cast<std::uint64_t>(value > 0.5);
      if (piece < cubics_.size()) {
        const auto& c = cubics_[piece];
        const double t = static_cast<double>(static_cast<std::int64_t>(depth % width)) / width;
        value = c[0] + t * (c[1] + t * (c[2] + t * c[3]));
      } else {
        Real rare = value;
        apply_ppf(distribution_, {&rare, 1});
        value = unpack(rare)[0];
      }
    }
  }

 private:
  // Within an octave, a double's bits are linear in its value.
  static constexpr auto half = std::bit_cast<std::uint64_t>(0.5);
  static constexpr std::uint64_t width = std::uint64_t{1} << 48U;
  static constexpr std::size_t octaves = 10;

  Distribution distribution_;
  std::array<std::array<double, 4>, octaves * 16 * 2> cubics_{};  // lower and upper tail in turn
};

}  // namespace

void draw_regions(const RandomRegions& regions, std::span<double> values, Chunk replicates) {
  const std::size_t site_count = regions.sites.size();
  const std::size_t longest = values.size() / (regions.count * site_count);
  std::vector<Real> storage(round_up(longest, 2));
  for (std::size_t first = replicates.begin; first < replicates.end; first += lane_count) {
    const Block block(regions, first, storage.size());
    for (std::size_t site = 0; site < site_count; ++site) {
      const auto& [parent, length] = regions.sites[site];
      const std::span rows = std::span(storage).first(round_up(length, 2));
      if (block.independent()) {
        family_table()[parent.family].draw(broadcast(parent.parameters), rows, block.stream(site));
      } else {
        block.fill_probabilities(site, rows);
        apply_ppf(parent, rows);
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

void draw_lmoments(const RandomRegions& regions, std::span<double> values, Chunk replicates) {
  std::vector<QuantileTable> tables;
  std::vector<std::size_t> table_of_site;
  std::size_t longest = 0;
  for (const RandomRegions::Site& site : regions.sites) {
    const auto known = std::ranges::find_if(
        tables, [&](const QuantileTable& table) { return table.describes(site.parent); });
    table_of_site.push_back(static_cast<std::size_t>(known - tables.begin()));
    if (known == tables.end()) tables.emplace_back(site.parent);
    longest = std::max(longest, site.length);
  }
  std::vector<Real> storage(round_up(longest, row_padding));
  for (std::size_t first = replicates.begin; first < replicates.end; first += lane_count) {
    const Block block(regions, first, storage.size());
    const Places places = Places::from(first, replicates.end);
    for (std::size_t site = 0; site < regions.sites.size(); ++site) {
      const std::size_t length = regions.sites[site].length;
      block.fill_probabilities(site, std::span(storage).first(round_up(length, 2)));
      tables[table_of_site[site]](std::span(storage).first(length));
      sort_lanes(storage.data(), length);
      const auto [l1, l2, t3, t4, t5] =
          five_lmoments(Sample(storage.data(), Layout::across, static_cast<double>(length)));
      std::size_t row = site;
      for (const Real& value : {l1, l2, t3, t4, t5}) {
        places.store(value, &values[row * regions.count]);
        row += regions.sites.size();
      }
    }
  }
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
