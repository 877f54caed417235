// Each family that has a posterior, in one form. With w the flow or its logarithm,
//   w = loc + scale (1 - exp(-k y))/k
// for a standard variate y, which is loc + scale y where there is no k.
#pragma once

#include "contract/posterior.hpp"
#include "math/lanes.hpp"

namespace floodlab::core::bayes {

// Functions of y. Only the logarithm of a gamma variate uses `cv`, its coefficient of variation.
struct Variate {
  using Function = Real (*)(Real cv, Real argument);

  Real (*sum_log_density)(Real cv, std::span<const Real> y);
  Function log_cdf, log_sf, sf, ppf, isf;
  std::array<bool, 2> exponential_tails;  // the lower and the upper, as exp(-|y|)
  bool positive;                          // y > 0
  bool gumbel;
};

// A family's parameter as a monotone function of a coordinate u of the form.
struct Link {
  enum class Kind : std::uint8_t {
    linear,       // factor u
    exponential,  // factor exp(rate u)
    reciprocal,   // factor/u
  };
  std::size_t parameter;
  Kind kind = Kind::linear;
  double factor = 1;
  double rate = 1;

  Real operator()(Real u) const;
  Real log_slope(Real u) const;  // ln |d parameter/du|
  double inverse(double value) const;
};

// The coordinates are an origin, the logarithm of a spread, and k. The flat prior is flat in the
// first two.
enum Coordinate : std::uint8_t { origin, log_spread, shape };

struct Form {
  enum class Kind : std::uint8_t {
    plain,    // the origin and the spread are loc and scale
    pearson,  // the same, and the variate's cv is -k
    bounded,  // k < 0; the origin is the lower bound, and the spread is its distance from loc
    gamma,    // the spread is the scale and the cv; the origin is loc + 2 ln(cv)
  };
  PosteriorInfo info;
  const Variate* variate;
  std::vector<Link> links;  // by Coordinate
  Kind kind = Kind::plain;
  bool logarithmic = false;

  bool has_shape() const { return links.size() == 3; }
};

std::span<const Form> form_table();
const Form& form_of(std::size_t family);

}  // namespace floodlab::core::bayes
