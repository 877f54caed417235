// The engine. Every function may be called from several threads at once. A malformed request
// throws std::invalid_argument; a series that cannot be fitted only gets a Status.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string_view>

#include "contract/data.hpp"
#include "contract/registry.hpp"
#include "contract/status.hpp"
#include "floodlab/floodlab.h"

namespace floodlab {

// Results never depend on these.
struct Execution {
  int threads = 0;  // 0 is OpenMP's default
  // Runs now and then on the calling thread. It stops the work by throwing.
  void (*poll)() = nullptr;
};

// "baseline", "avx2" or "avx512": the best that the CPU has and FLOODLAB_CPU allows.
FLOODLAB_API std::string_view cpu_level();

// Throws std::bad_alloc if the machine has less than this in all. A system that overcommits would
// grant the memory, and kill the process once it was used.
FLOODLAB_API void require_memory(double bytes);

FLOODLAB_API std::span<const FamilyInfo> families();
FLOODLAB_API std::span<const MethodInfo> methods();

// The estimator, checked, with presets for the options left unset.
FLOODLAB_API Estimator completed(Estimator estimator);

FLOODLAB_API std::size_t series_count(const Source& source);

// Fits every series by every task. The tasks share each series' sort and sums.
FLOODLAB_API void fit(const Source& source, std::span<const FitTask> tasks,
                      const Execution& execution = {});

// Fits each region's shape, and then its sites at that shape.
FLOODLAB_API void fit_tcev_regions(const TcevRegions& regions, const Execution& execution = {});

FLOODLAB_API TcevExpectations tcev_expectations(const Distribution& distribution);

// Writes values[series][order] and status[series]. An order that a series is too short for is NaN.
FLOODLAB_API void sample_statistics(const Source& source, const Statistic& statistic,
                                    std::span<double> values, std::span<std::uint8_t> status,
                                    const Execution& execution = {});

FLOODLAB_API void resample(Resampling request, const ResamplingOutput& output,
                           const Execution& execution = {});

// Writes floods[record][chance]: the flows whose mean chance of being exceeded is that.
FLOODLAB_API void mixture_floods(const Mixtures& mixtures, std::span<const double> chances,
                                 std::span<double> floods, const Execution& execution = {});

// Elementwise. NaN parameters, and probabilities outside [0, 1], give NaN.
FLOODLAB_API void evaluate(std::size_t family, Function function,
                           std::span<const Column> parameters, Column argument,
                           std::span<double> results, const Execution& execution = {});

FLOODLAB_API Properties properties(const Distribution& distribution);

// Of exact flows, among which NaN is a missing year, and censored ones.
FLOODLAB_API double log_likelihood(const Distribution& distribution, std::span<const double> exact,
                                   std::span<const CensoredGroup> censored);

// Writes values[replicate][i], uncensored and in the order drawn.
FLOODLAB_API void draw(const RandomSeries& series, std::span<double> values,
                       const Execution& execution = {});

// Writes values[replicate][site][year], with NaN after the end of a shorter record.
FLOODLAB_API void draw(const RandomRegions& regions, std::span<double> values,
                       const Execution& execution = {});

// Writes such regions' unbiased l1, l2, t3, t4 and t5 as values[order][site][replicate]. The flows
// come from a table of each parent's quantiles, good to about 1e-7 of its L-scale.
FLOODLAB_API void draw_lmoments(const RandomRegions& regions, std::span<double> values,
                                const Execution& execution = {});

// The members with the given lmoments[l1, l2, t3, t4, t5][set], as parameters[parameter][set]; NaN
// where there is none. The estimator is the family's `lmom`.
FLOODLAB_API void fit_lmoments(const Estimator& estimator, std::span<const double> lmoments,
                               std::span<double> parameters, const Execution& execution = {});

struct Pairing {
  std::span<const double> x;
  std::span<const double> y;
};

// The moments of each pairing about its means, over the elements where neither value is NaN.
FLOODLAB_API void joint_moments(std::span<const Pairing> pairings, std::span<JointMoments> results,
                                const Execution& execution = {});

// The same data's moments about another point.
FLOODLAB_API JointMoments recentre(const JointMoments& moments, double x0, double y0);

// The moments of two sets of data together, about their joint means.
FLOODLAB_API JointMoments merge(const JointMoments& a, const JointMoments& b);

}  // namespace floodlab
