// Records that were observed and fitted alike, and what the simulations of them share.
#pragma once

#include <functional>

#include "engine/limits.hpp"

namespace floodlab {

inline constexpr double infinite = std::numeric_limits<double>::infinity();

using Indices = std::vector<std::size_t>;
using Numbers = std::vector<double>;

const MethodInfo& method_of(const Estimator& estimator);
const FamilyInfo& family_of(const Estimator& estimator);
std::size_t family_named(std::string_view name);

// Of a table whose rows are `width` long.
Numbers columns_of(std::span<const double> table, std::size_t width,
                   std::span<const std::size_t> chosen);
Numbers rows_of(std::span<const double> table, std::size_t height,
                std::span<const std::size_t> chosen);

// Writes the columns of `part` into those of `table`. Each column is `depth` numbers wide.
void put_columns(std::span<const double> part, std::span<const std::size_t> chosen,
                 std::span<double> table, std::size_t depth = 1);

// Consecutive series of equal length, as the engine takes them.
class Rows {
 public:
  Rows(std::span<const double> flows, std::size_t count,
       std::span<const CensoredGroup> groups = {});
  SeriesArray array() const;

 private:
  const double* flows_;
  std::array<std::size_t, 2> shape_;
  std::array<std::ptrdiff_t, 2> strides_;
  std::span<const CensoredGroup> groups_;
};

// For members whose parameter p is at parameters[p * stride + member].
void target_values(std::size_t family, const Target& target, const double* parameters,
                   std::size_t stride, std::span<double> values,
                   const Execution& execution = {.threads = 1});

// The places of the values with a share `tail` of the others below, and above. NaN is left out.
std::array<std::size_t, 2> percentile_places(std::span<const double> values, double tail);

struct Draws {
  Numbers parents;  // as in ResamplingOutput
  Numbers estimates;
  Numbers miss;
};

// An estimator, and how its records are observed.
struct Design {
  Estimator estimator;
  std::vector<Stratum> scheme;

  // The bootstrap; or with `units`, its inverse for the parameters whose unit is positive.
  Draws draws(std::span<const double> parameters, const Simulation& simulation,
              const Execution& execution, Numbers units = {}) const;
  Members bootstrap(std::span<const double> parameters, const Simulation& simulation,
                    const Execution& execution) const;
};

// How many of `size` flows a cut by rank hides, rounded as the kernels round.
std::size_t hidden_by_rank(const Cut& cut, std::size_t size);

// Checks the sizes of its arrays, and completes its estimator.
FittedRecords checked_records(FittedRecords fitted);

// Visits each design with the fitted records that have it, as places in `records`. With `by_rank`,
// a method that sees only how many values are censored at each end has those counts held, so that
// its estimates move smoothly with the parent.
void for_each_design(const FittedRecords& fitted, std::span<const std::size_t> records,
                     bool by_rank, const Execution& execution,
                     const std::function<void(const Design&, Indices&)>& visit);

// Visits runs of `records` whose draws together take some tens of megabytes.
void for_each_run(std::span<const std::size_t> records, const Simulation& simulation,
                  const Execution& execution,
                  const std::function<void(std::span<const std::size_t>)>& visit);

Indices first_indices(std::size_t count);

// What is doubtful about any simulation of these records.
Findings doubts_of_simulation(const FittedRecords& fitted);

}  // namespace floodlab
