// Awkward records through the C interface: limits, predictions and fits with covariates.
#pragma once

#include <string>

#include "engine/nonstationary.hpp"
#include "inputs.hpp"
#include "report.hpp"

namespace floodlab::testing {

// A request may be refused, but nothing else may go wrong with it.
inline bool accepted(int status) {
  expect(status == FLOODLAB_OK || status == FLOODLAB_INVALID_ARGUMENT, floodlab_last_error(), 0);
  return status == FLOODLAB_OK;
}

// Instrumented searches for the floods of a prediction, or for limits with covariates, take many
// seconds, so the quick seeds leave those out.
class InterfaceCase {
 public:
  InterfaceCase(Inputs& inputs, std::size_t series, std::size_t years)
      : inputs_(inputs),
        series_(series),
        years_(years),
        unit_(inputs.one_in(2) ? 1 : inputs.unit()) {
    const std::vector<double> flows = table(unit_);
    accepted(floodlab_records_new(flows.data(), series, years, stride(), 1, &records_));
    if (inputs.one_in(3)) {
      std::vector<double> upper = flows;
      for (double& x : upper)
        x += inputs.one_in(6) && x < infinity ? inputs.any_of({9.0, infinity}) : 0;
      accepted(floodlab_records_set(records_, "upper", upper.data(), stride(), 1));
    }
    if (inputs.one_in(3)) {
      std::vector<double> low(years);
      for (double& x : low) x = inputs.any_of({unset, unset, 0.0, 120 * unit_, infinity});
      accepted(floodlab_records_set(records_, "perception_low", low.data(), 0, 1));
    }
  }
  InterfaceCase(const InterfaceCase&) = delete;
  InterfaceCase& operator=(const InterfaceCase&) = delete;
  ~InterfaceCase() {
    floodlab_fits_free(fits_);
    floodlab_estimator_free(estimator_);
    floodlab_records_free(records_);
  }

  void by_method(const MethodInfo& method) {
    const std::string family(families()[method.family].name);
    accepted(floodlab_estimator_new(family.c_str(), std::string(method.name).c_str(), &estimator_));
    if (method.censoring != Censoring::none) censor();
    // A predictive flood takes at least 99 replicates, or a posterior, which are slow here.
    if (fit()) ask(!method.likelihood && inputs_.one_in(2));
  }

  void by_bulletin() {
    accepted(floodlab_bulletin17c_new(&estimator_));
    accepted(floodlab_estimator_choice(estimator_, "low_outliers", "single"));
    if (fit()) ask(false);
  }

  void by_prediction() {
    const double tolerance = 0.05;
    accepted(floodlab_predict_new(&estimator_));
    accepted(floodlab_estimator_option(estimator_, "tolerance", &tolerance, 1));
    censor();
    if (fit() && !inputs_.quick()) ask(true);
  }

  void with_covariates(std::size_t family) {
    const std::string name(families()[family].name);
    if (inputs_.quick() && (name == "pe3" || name == "lp3")) return;  // their fits are as slow
    accepted(floodlab_nonstationary_new(name.c_str(), &estimator_));
    if (name == "gpa") accepted(floodlab_estimator_fix(estimator_, "loc", 20 * unit_));
    if (inputs_.one_in(4))
      accepted(floodlab_estimator_prior(estimator_, "k", "normal", 0, 0.2, -1, 1));
    censor();
    std::vector<double> steady(years_);
    for (std::size_t i = 0; i < years_; ++i) steady[i] = 1990 + static_cast<double>(i);
    accepted(floodlab_records_covariate(records_, "year", steady.data(), 0, 1));
    accepted(
        floodlab_records_covariate(records_, "soi", table(inputs_.unit()).data(), stride(), 1));
    for (std::size_t i = inputs_.below(4); i > 0; --i) {
      accepted(floodlab_nonstationary_follow(estimator_,
                                             inputs_.any_of({"loc", "scale", "shape", "factor"}),
                                             inputs_.any_of({"year", "year", "soi"})));
    }
    if (!fit()) return;
    for (const char* covariate : {"year", "soi"}) {
      const double value = inputs_.one_in(4) ? inputs_.extreme() : 2000;
      accepted(floodlab_nonstationary_at(fits_, covariate, &value, 1));
    }
    std::vector<double> risks(series_);
    const double flow = inputs_.one_in(4) ? inputs_.extreme() : 200 * unit_;
    if (accepted(floodlab_fits_risk(fits_, flow, 3, risks.data(), series_))) {
      for (std::size_t s = 0; s < series_; ++s)
        expect(!(risks[s] < 0 || risks[s] > 1), "a chance", s);
    }
    if (!inputs_.quick()) ask(inputs_.one_in(4));
  }

 private:
  std::ptrdiff_t stride() const { return static_cast<std::ptrdiff_t>(years_); }

  std::vector<double> table(double unit) {
    std::vector<double> values(series_ * years_);
    for (std::size_t s = 0; s < series_; ++s) {
      std::ranges::copy(inputs_.series(years_, unit), values.data() + s * years_);
    }
    return values;
  }

  void censor() {
    if (inputs_.one_in(3)) accepted(floodlab_estimator_censor(estimator_, "below", 90 * unit_));
    if (inputs_.one_in(6)) accepted(floodlab_estimator_censor(estimator_, "largest", 1));
  }

  bool fit() { return accepted(floodlab_fit_records(estimator_, records_, 1, &fits_)); }

  void ask(bool predictive) {
    const double period = inputs_.any_of({100.0, 100.0, 1.0001, 1e12});
    std::vector<double> lower(series_), upper(series_);
    std::vector<int> status(series_), flags(series_);
    const auto check = [&](const std::vector<double>& found) {
      for (std::size_t s = 0; s < series_; ++s) {
        const bool explained =
            status[s] != FLOODLAB_OK || (flags[s] & FLOODLAB_FLAG_NOT_FOUND) != 0;
        expect(explained || !std::isnan(found[s]), "NaN has a status or a flag", s);
        expect(status[s] == FLOODLAB_OK || std::isnan(found[s]), "a failure is NaN", s);
      }
    };
    accepted(floodlab_fits_status(fits_, status.data(), series_));
    accepted(floodlab_fits_simulation(fits_, predictive ? 99 : 19, 1));
    if (accepted(floodlab_fits_interval(fits_, &period, 1, 1, 0.5, lower.data(), upper.data(),
                                        flags.data(), series_))) {
      check(lower);
      check(upper);
    }
    if (predictive && accepted(floodlab_fits_predictive_level(fits_, &period, 1, 1, lower.data(),
                                                              flags.data(), series_))) {
      check(lower);
    }
  }

  Inputs& inputs_;
  std::size_t series_;
  std::size_t years_;
  double unit_;
  floodlab_records* records_ = nullptr;
  floodlab_estimator* estimator_ = nullptr;
  floodlab_fits* fits_ = nullptr;
};

}  // namespace floodlab::testing
