// Rules and defaults that every interface shares.
#pragma once

#include "contract/limits.hpp"
#include "contract/posterior.hpp"
#include "engine/engine.hpp"

namespace floodlab {

// The chance that one event exceeds the flood of this return period.
FLOODLAB_API double exceedance(double return_period, double events_per_year);

// Throws unless it is the confidence of an interval.
void check_level(double level);

// The normal deviate of either limit of a two-sided interval.
FLOODLAB_API double normal_deviate(double level);

// Throws unless the two sides leave something between them.
FLOODLAB_API void check_sides(const Censor& censor);

// The warning that goes with every fit by this estimator, or nothing.
FLOODLAB_API std::string_view caveat(const Estimator& estimator);

// Of a TCEV whose shape is not given. So many parents give its estimates that no pivot finds one.
FLOODLAB_API bool has_free_regional_shape(const Estimator& estimator);

// Enough for five to lie beyond each limit, and the number used unless another is asked for.
struct ReplicateCounts {
  std::size_t fewest;
  std::size_t usual;
  std::size_t most;
};
FLOODLAB_API ReplicateCounts replicate_counts(double level);

// How L-CV and L-skewness vary among gauges. Python's RiverPrior describes each field.
struct RiverPrior {
  double lcv;
  double lcv_log_sd;
  double lskew;
  double lskew_slope;
  double lskew_sd;
  double lcv_share;
  double lcv_reach;
  double lskew_share;
  double lskew_reach;
  std::string_view source;
};

// `python -m benchmarks.river_prior` derives these.
inline constexpr RiverPrior temperate_rivers{
    0.263, 0.382, 0.228, 0.45, 0.098,
    0.8,   560,   0.1,   111,  "2,728 rivers in Europe and North America"};

struct RiverField {
  std::string_view name;
  double RiverPrior::* value;
  double lowest;
  double highest;
};

// The first RatioPrior::size are all that a gauge without neighbours uses.
inline constexpr auto river_fields = std::to_array<RiverField>({
    {"lcv", &RiverPrior::lcv, 1e-4, 2},
    {"lcv_log_sd", &RiverPrior::lcv_log_sd, 1e-3, 3},
    {"lskew", &RiverPrior::lskew, -0.8, 0.8},
    {"lskew_slope", &RiverPrior::lskew_slope, -10, 10},
    {"lskew_sd", &RiverPrior::lskew_sd, 1e-3, 1},
    {"lcv_share", &RiverPrior::lcv_share, 0, 0.99},
    {"lcv_reach", &RiverPrior::lcv_reach, 1e-3, 1e5},
    {"lskew_share", &RiverPrior::lskew_share, 0, 0.99},
    {"lskew_reach", &RiverPrior::lskew_reach, 1e-3, 1e5},
});

// Throws if a field lies outside its range.
FLOODLAB_API RatioPrior ratios_of(const RiverPrior& prior);

}  // namespace floodlab
