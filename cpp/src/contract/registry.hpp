// Descriptions of the families and methods. All views point into static storage.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>

namespace floodlab {

inline constexpr std::size_t max_parameters = 5;
inline constexpr std::size_t max_options = 4;
inline constexpr double unset = std::numeric_limits<double>::quiet_NaN();

struct ParameterInfo {
  std::string_view name;
  bool positive = false;
  double example = 0;  // together the examples make a typical flood distribution
};

struct FamilyInfo {
  std::string_view name;
  std::string_view title;
  std::span<const ParameterInfo> parameters;
  bool logarithmic = false;  // needs positive flows, and has no location parameter
};

// An option is one number or two.
struct OptionValue {
  double first = unset;
  double second = unset;
};

enum class OptionKind : std::uint8_t {
  flag,            // 0 or 1
  integer,         // within [lowest, highest]
  real,            // within [lowest, highest]
  pair,            // two numbers within [lowest, highest]
  choice,          // an index into `choices`
  pwm_position,    // p = (i - first)/(n + second); a bare a means (a, 0)
  paper_position,  // the same; a bare a means (a, 1 - 2a)
};

struct OptionInfo {
  std::string_view name;
  std::string_view summary;
  OptionKind kind = OptionKind::real;
  OptionValue preset{};
  double lowest = -std::numeric_limits<double>::infinity();
  double highest = std::numeric_limits<double>::infinity();
  std::span<const std::string_view> choices{};
  // Limits for the second number of a pair, where they differ from the first's.
  double second_lowest = unset;
  double second_highest = unset;
};

// The censoring that a method can use.
enum class Censoring : std::uint8_t {
  none,
  upper,  // censored values lie above all the exact ones
  tails,  // each censored value lies below or above all the exact ones
  any,
};

// What a method's profile likelihood gives limits for.
enum class Profiled : std::uint8_t { nothing, floods, everything };

// Sets of parameters: bit i stands for parameter i.
using ParameterSet = std::uint32_t;
inline constexpr ParameterSet every_parameter = (1U << max_parameters) - 1;

struct MethodInfo {
  std::string_view name;
  std::string_view summary;
  std::string_view source;
  std::span<const OptionInfo> options{};
  Censoring censoring = Censoring::none;
  ParameterSet fixable = 0;
  bool likelihood = false;  // gives the maximised log-likelihood, AIC and covariance
  Profiled profile = Profiled::nothing;
  bool consistent = true;            // tends to the parent as n grows
  bool location_equivariant = true;  // where the family has a location parameter
  bool scale_equivariant = true;
  std::string_view caveat{};  // a warning that goes with every fit
  std::size_t family = 0;     // an index into families()
};

}  // namespace floodlab
