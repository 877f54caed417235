#include "likelihood/prior.hpp"

#include "distributions/normal.hpp"
#include "math/special.hpp"

namespace floodlab::core {
namespace {

// ln(Phi(high) - Phi(low)).
double log_normal_mass(double low, double high) {
  if (low + high < 0) return log_normal_mass(-high, -low);
  const Real larger = StandardNormal::log_sf(low).value;
  return first_lane(larger + log(-expm1(StandardNormal::log_sf(high).value - larger)));
}

}  // namespace

PriorDensity::PriorDensity(const Prior& prior, double lowest) : prior_(prior) {
  auto& [kind, a, b, low, high] = prior_;
  low = std::max(low, logarithmic() ? std::max(lowest, 0.0) : lowest);
  if (kind == Prior::Kind::uniform) a = b = 1;
  if (kind == Prior::Kind::uniform || kind == Prior::Kind::beta) {
    const double mean = a / (a + b);
    centre_ = low + (high - low) * mean;
    spread_ = (high - low) * std::sqrt(mean * (1 - mean) / (a + b + 1));
    if (a > 1 && b > 1) {
      const double mode = (a - 1) / (a + b - 2);
      peak_ = (a - 1) * std::log(mode) + (b - 1) * std::log1p(-mode);
    }
    const Real log_beta = log_gamma(a) + log_gamma(b) - log_gamma(a + b);
    log_constant_ = peak_ - first_lane(log_beta) - std::log(high - low);
    return;
  }
  const auto carried = [&](double x) { return logarithmic() ? std::log(x) : x; };
  centre_ = carried(a);
  spread_ = b;
  const double from = (carried(low) - centre_) / b;
  const double to = (carried(high) - centre_) / b;
  peak_ = -0.5 * std::pow(std::clamp(0.0, from, to), 2);
  log_constant_ = peak_ - log_root_two_pi - std::log(b) - log_normal_mass(from, to);
}

Real PriorDensity::log_kernel(Real x) const {
  const auto& [kind, a, b, low, high] = prior_;
  Real value = 0.0;
  if (kind == Prior::Kind::beta) {
    const double per_width = 1 / (high - low);
    value = (a - 1) * log((x - low) * per_width) + (b - 1) * log((high - x) * per_width);
  } else if (kind != Prior::Kind::uniform) {
    value = -0.5 * square(((logarithmic() ? log(x) : x) - centre_) * (1 / spread_));
  }
  return where((x > low) & (x < high), value - peak_, -infinity);
}

Real PriorDensity::log_jacobian(Real x) const { return logarithmic() ? -log(x) : Real(0.0); }

Local PriorDensity::derivatives(Real x) const {
  const auto& [kind, a, b, low, high] = prior_;
  Local result{.value = log_kernel(x) + log_jacobian(x), .slope = 0.0, .curvature = 0.0};
  const double precision = 1 / (spread_ * spread_);
  if (kind == Prior::Kind::beta) {
    result.slope = (a - 1) / (x - low) - (b - 1) / (high - x);
    result.curvature = (1 - a) / square(x - low) + (1 - b) / square(high - x);
  } else if (kind == Prior::Kind::normal) {
    result.slope = (centre_ - x) * precision;
    result.curvature = -precision;
  } else if (logarithmic()) {
    result.slope = ((centre_ - log(x)) * precision - 1.0) / x;
    result.curvature = -(precision / x + result.slope) / x;
  }
  return result;
}

Real PriorDensity::smoothed_log_kernel(Real x) const {
  const auto carried = [&](double end) { return logarithmic() ? std::log(end) : end; };
  const double from = carried(at_deviate(-2));
  const double to = carried(at_deviate(2));
  return -0.5 * square(((logarithmic() ? log(x) : x) - 0.5 * (from + to)) * (4 / (to - from)));
}

double PriorDensity::at_deviate(double deviate) const {
  const auto carried = [&](double end) { return logarithmic() ? std::log(end) : end; };
  const double low = carried(prior_.low);
  const double high = carried(prior_.high);
  const double x = std::clamp(std::clamp(centre_, low, high) + deviate * spread_, low, high);
  return logarithmic() ? std::exp(x) : x;
}

}  // namespace floodlab::core
