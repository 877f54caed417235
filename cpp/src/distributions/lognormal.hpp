// Lognormal: ln x, or ln(x - loc) with three parameters, is normal with mean mu and standard
// deviation sigma.
#pragma once

#include "distributions/exponentiated.hpp"
#include "distributions/gno.hpp"

namespace floodlab::core {

inline ExponentialForm ln3_form(const Vector<3>& p) {
  return {.bound = p[0], .centre = p[1], .spread = p[2]};
}
inline ExponentialForm lognormal_form(const Vector<2>& p) {
  return {.centre = p[0], .spread = p[1]};
}

struct Ln3 : Exponentiated<StandardNormal, 3, ln3_form> {
  static constexpr std::array parameters{
      ParameterInfo{.name = "loc", .example = 60}, ParameterInfo{.name = "mu", .example = 5.6},
      ParameterInfo{.name = "sigma", .positive = true, .example = 0.45}};
  static constexpr FamilyInfo info{
      .name = "ln3", .title = "three-parameter lognormal", .parameters = parameters};
  static constexpr ParameterSet lmoment_fixable = 0b101;

  static Parameters from_lmoments(const Ratios& l, const floodlab::Parameters& fixed);
  static Vector<4> moments(const Parameters& p) { return Gno::moments(ln3_form(p).shaped()); }
  static Vector<5> lmoments(const Parameters& p) { return Gno::lmoments(ln3_form(p).shaped()); }
};

struct Lognormal : Exponentiated<StandardNormal, 2, lognormal_form> {
  using Logs = Normal;

  static constexpr std::array parameters{
      ParameterInfo{.name = "mu", .example = 5.8},
      ParameterInfo{.name = "sigma", .positive = true, .example = 0.4}};
  static constexpr FamilyInfo info{
      .name = "lognormal", .title = "lognormal", .parameters = parameters, .logarithmic = true};
  static constexpr ParameterSet lmoment_fixable = every_parameter;

  static Real to_logs(std::size_t /*i*/, Real value) { return value; }
  static Local from_logs(std::size_t /*i*/, Real value) {
    return {.value = value, .slope = 1.0, .curvature = 0.0};
  }

  static Parameters from_lmoments(const Ratios& l, const floodlab::Parameters& fixed);
  static Vector<4> moments(const Parameters& p) { return Ln3::moments({0.0, p[0], p[1]}); }
  static Vector<5> lmoments(const Parameters& p) { return Ln3::lmoments({0.0, p[0], p[1]}); }
};

}  // namespace floodlab::core
