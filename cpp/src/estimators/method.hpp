// What a method reads and writes, and how it joins the registry.
#pragma once

#include "contract/data.hpp"
#include "contract/status.hpp"
#include "distributions/family.hpp"

namespace floodlab::core {

// Each target's lower and upper limit.
struct Limits {
  const LimitRequest* request;
  std::vector<std::array<Real, 2>> ends;
};

// The fits of a block of samples. Lanes that are not ok() may hold anything.
class Estimate {
 public:
  AnyParameters parameters = filled<max_parameters>(nan);
  // Likelihood methods fill these two, the covariance only if it is wanted.
  Real log_likelihood = nan;
  std::array<AnyParameters, max_parameters>* covariance = nullptr;
  Limits* limits = nullptr;       // if wanted
  Real dropped_parameters = 0.0;  // free ones that the method did without, which AIC does not count
  // If set, a method may skip slow work that few lanes need, and name those lanes here. The engine
  // discards their results and fits them again in each other's company.
  Mask* postponed = nullptr;
  // Resampling knows roughly what a replicate's estimates will be. A method may start from there,
  // and stop within 1e-9 of its solution.
  const AnyParameters* guess = nullptr;

  Mask ok() const { return ok_; }
  Status status(std::size_t lane) const { return status_[lane]; }
  std::uint8_t flags(std::size_t lane) const { return flags_[lane]; }

  // A lane keeps the first cause that it is given.
  void fail(Mask lanes, Status cause) {
    for_each_lane(lanes & ok_, [&](std::size_t lane) {
      status_[lane] = cause;
      flags_[lane] = 0;
    });
    ok_ = ok_ & !lanes;
  }
  void flag(Mask lanes, Flag bit) {
    for_each_lane(lanes & ok_, [&](std::size_t lane) {
      flags_[lane] = static_cast<std::uint8_t>(flags_[lane] | static_cast<std::uint8_t>(bit));
    });
  }
  // Takes all of another fit, its status and flags included, in these lanes.
  void adopt(Mask lanes, const Estimate& other);

 private:
  Mask ok_{true};
  std::array<Status, lane_count> status_{};
  std::array<std::uint8_t, lane_count> flags_{};
};

inline bool is_set(double value) { return !std::isnan(value); }

// The engine has already failed the lanes with too few, constant or infinite values, censoring that
// the method does not declare, or flows <= 0 under a logarithmic family. Options that the user left
// unset hold their presets. Afterwards it checks the parameters and flags excluded observations.
using Solver = void (*)(const Sample&, const Estimator&, Estimate&);

struct Method {
  MethodInfo info;
  Solver solve;
  // How many parameters the options determine, beside those that are fixed by name.
  double (*held_by_options)(const Estimator&) = nullptr;
};
using Methods = std::vector<Method>;

// One of these, at namespace scope in a method's file, puts the method in the registry.
class Registration {
 public:
  explicit Registration(void (*add)(Methods&)) noexcept;

 private:
  friend std::span<const Method> method_table();
  void (*add_)(Methods&);
  const Registration* next_;
};

// Sorted by family, then by name.
std::span<const Method> method_table();

}  // namespace floodlab::core
