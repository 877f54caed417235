// The one symbol that a CPU level's module exports.
#include "distributions/table.hpp"
#include "estimators/bulletin17c/analysis.hpp"
#include "estimators/method.hpp"
#include "kernels/kernels.hpp"

#ifdef _WIN32
#define FLOODLAB_EXPORT __declspec(dllexport)
#else
#define FLOODLAB_EXPORT __attribute__((visibility("default")))
#endif

namespace floodlab::core {
namespace {

template <class Info, auto table>
std::span<const Info> descriptions() {
  static const std::vector<Info> all = [] {
    std::vector<Info> result;
    for (const auto& entry : table()) result.push_back(entry.info);
    return result;
  }();
  return all;
}

constexpr Kernels table{.families = descriptions<FamilyInfo, family_table>,
                        .methods = descriptions<MethodInfo, method_table>,
                        .fit = fit,
                        .fit_tcev_region = fit_tcev_region,
                        .tcev_expectations = tcev_expectations,
                        .sample_statistics = sample_statistics,
                        .evaluate = evaluate,
                        .resample = resample,
                        .mixture_floods = mixture_floods,
                        .bulletin17c_analysis = bulletin17c_analysis,
                        .bulletin17c_limits = bulletin17c_limits,
                        .bulletin17c_predictive = bulletin17c_predictive,
                        .low_outlier_thresholds = low_outlier_thresholds,
                        .valid = valid,
                        .properties = properties,
                        .draw = draw,
                        .draw_regions = draw_regions,
                        .draw_lmoments = draw_lmoments,
                        .fit_lmoments = fit_lmoments,
                        .joint_moments = joint_moments,
                        .log_likelihood = log_likelihood,
                        .posterior_families = posterior_families,
                        .posterior = posterior,
                        .nonstationary_families = nonstationary_families,
                        .fit_nonstationary = fit_nonstationary};

}  // namespace
}  // namespace floodlab::core

extern "C" FLOODLAB_EXPORT const floodlab::Kernels* floodlab_kernels() {
  return &floodlab::core::table;
}
