// This CPU level's entries in the Kernels table.
#pragma once

#include "contract/kernels.hpp"

namespace floodlab::core {

void fit(const Source& source, std::span<const FitTask> tasks, Chunk series);
void fit_tcev_region(const TcevRegions& request, std::size_t index);
TcevExpectations tcev_expectations(const Distribution& distribution);
void sample_statistics(const Source& source, const Statistic& statistic, std::span<double> values,
                       std::span<std::uint8_t> status, Chunk series);
void evaluate(std::size_t family, Function function, std::span<const Column> parameters,
              Column argument, std::span<double> results, Chunk elements);
void resample(const Resampling& request, const ResamplingOutput& out, Chunk chunk);
void mixture_floods(const Mixtures& mixtures, std::span<const double> chances,
                    std::span<double> floods, std::size_t record);
void low_outlier_thresholds(const Source& source, std::span<double> thresholds, Chunk series);
bool valid(const Distribution& distribution);
Properties properties(const Distribution& distribution);
void draw(const RandomSeries& series, std::span<double> values, Chunk pieces);
void draw_regions(const RandomRegions& regions, std::span<double> values, Chunk replicates);
void draw_lmoments(const RandomRegions& regions, std::span<double> values, Chunk replicates);
bool fit_lmoments(const Estimator& estimator, std::span<const double> lmoments,
                  std::span<double> parameters, Chunk sets);
JointMoments joint_moments(std::span<const double> x, std::span<const double> y);
double log_likelihood(const Distribution& distribution, std::span<const double> exact,
                      std::span<const CensoredGroup> censored);
std::span<const PosteriorInfo> posterior_families();
void posterior(const Source& source, const PosteriorModel& model, const PosteriorQuery& query,
               const PosteriorOutput& out, Chunk series);
std::span<const std::size_t> nonstationary_families();
void fit_nonstationary(const OrderedSeries& source, const NonstationaryModel& model,
                       const NonstationaryQuery& query, const NonstationaryOutput& out,
                       Chunk series);

}  // namespace floodlab::core
