// The single-threaded work behind the engine, which each CPU level's module provides.
#pragma once

#include "contract/bulletin17c.hpp"
#include "contract/data.hpp"
#include "contract/nonstationary.hpp"
#include "contract/posterior.hpp"

namespace floodlab {

// A series with more values than this is vectorised along its length.
inline constexpr std::size_t longest_across = 2048;

// Work items [begin, end).
struct Chunk {
  std::size_t begin;
  std::size_t end;
};

// Long random series are drawn in pieces of this many values, each piece a work item.
inline constexpr std::size_t piece_length = 2048;
constexpr std::size_t piece_count(std::size_t length) {
  return (length + piece_length - 1) / piece_length;
}

// Requests have been checked, and estimators' options completed.
struct Kernels {
  std::span<const FamilyInfo> (*families)();
  std::span<const MethodInfo> (*methods)();
  void (*fit)(const Source&, std::span<const FitTask>, Chunk series);
  void (*fit_tcev_region)(const TcevRegions&, std::size_t region);
  TcevExpectations (*tcev_expectations)(const Distribution&);
  void (*sample_statistics)(const Source&, const Statistic&, std::span<double> values,
                            std::span<std::uint8_t> status, Chunk series);
  void (*evaluate)(std::size_t family, Function, std::span<const Column> parameters,
                   Column argument, std::span<double> results, Chunk elements);
  void (*resample)(const Resampling&, const ResamplingOutput&, Chunk replicates);
  void (*mixture_floods)(const Mixtures&, std::span<const double> chances, std::span<double> floods,
                         std::size_t record);
  bulletin17c::Analysis (*bulletin17c_analysis)(const bulletin17c::Station&);
  void (*bulletin17c_limits)(const bulletin17c::Curve&, std::span<const double> chances,
                             double level, std::span<bulletin17c::Limits>);
  void (*bulletin17c_predictive)(const bulletin17c::Curve&, std::span<const double> chances,
                                 std::span<double> floods);
  void (*low_outlier_thresholds)(const Source&, std::span<double> thresholds, Chunk series);
  bool (*valid)(const Distribution&);
  Properties (*properties)(const Distribution&);
  void (*draw)(const RandomSeries&, std::span<double> values, Chunk pieces);
  void (*draw_regions)(const RandomRegions&, std::span<double> values, Chunk replicates);
  void (*draw_lmoments)(const RandomRegions&, std::span<double> values, Chunk replicates);
  // False if the family is not fitted by the L-moments of its flows.
  bool (*fit_lmoments)(const Estimator&, std::span<const double> lmoments,
                       std::span<double> parameters, Chunk sets);
  JointMoments (*joint_moments)(std::span<const double> x, std::span<const double> y);
  double (*log_likelihood)(const Distribution&, std::span<const double> exact,
                           std::span<const CensoredGroup>);
  std::span<const PosteriorInfo> (*posterior_families)();
  void (*posterior)(const Source&, const PosteriorModel&, const PosteriorQuery&,
                    const PosteriorOutput&, Chunk series);
  std::span<const std::size_t> (*nonstationary_families)();
  void (*fit_nonstationary)(const OrderedSeries&, const NonstationaryModel&,
                            const NonstationaryQuery&, const NonstationaryOutput&, Chunk series);
};

// For the CPU level in use, which the first call chooses.
const Kernels& kernels();

}  // namespace floodlab
