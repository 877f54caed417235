#include "math/gamma_variate.hpp"

#include "math/digamma.hpp"
#include "math/normal.hpp"
#include "math/remainders.hpp"
#include "math/special.hpp"
#include "math/uniform_expansion.hpp"

namespace floodlab::core {
namespace {

constexpr double least_k = 1e-50;  // normal to rounding, and safe to divide by
constexpr double negligible = 1e-17;
constexpr int max_terms = 150;
constexpr int terms_per_check = 4;
constexpr UniformExpansion expansion(1, 0);

// The sum of x^n/((a + 1)...(a + n)) (DLMF 8.7.1) at x = a ratio, over one denominator.
Real lower_series(Real ratio, Real s, Mask active) {
  const Real unit = 1.0 / (1.0 + s);
  const Real x = ratio * unit;
  Real power = 1.0;
  Real numerator = 1.0;
  Real denominator = 1.0;
  Real result = nan;
  for (int first = 1; first < max_terms && any(active); first += terms_per_check) {
#pragma GCC unroll 4
    for (int n = first; n < first + terms_per_check; ++n) {
      const Real factor = fma(static_cast<double>(n), s, 1.0) * unit;
      power *= x;
      numerator = fma(numerator, factor, power);
      denominator *= factor;
    }
    result = where(active, numerator / denominator, result);
    active = active & (power > negligible * numerator);
  }
  return result;
}

// x^(1 - a) e^x Gamma(a, x), by the even part of Legendre's continued fraction (DLMF 8.9.2). It is
// summed as the differences of its convergents, which keeps rounding errors from growing.
Real upper_fraction(Real a, Real x, Mask active) {
  const Real per_x = 1.0 / x;
  const Real base = fma(1.0 - a, per_x, 1.0);
  Vector<2> denominators{1.0, base};  // of the last two convergents
  Real product = 1.0;                 // of minus the partial numerators
  Real sum = 1.0 / base;
  for (int first = 1; first < max_terms && any(active); first += terms_per_check) {
    Real term = 0.0;
    Real terms = 0.0;
#pragma GCC unroll 4
    for (int i = first; i < first + terms_per_check; ++i) {
      const double n = i;
      const Real partial = n * (a - n) * per_x * per_x;
      const auto [older, old] = denominators;
      denominators = {old, fma(fma(2 * n, per_x, base), old, partial * older)};
      product *= -partial;
      term = product / (old * denominators[1]);
      terms += term;
    }
    sum = where(active, sum + terms, sum);
    active = active & (abs(term) > negligible * sum);
  }
  return sum;
}

// Q(a, x) for small a and x < 2, where 1 - P would cancel (DLMF 8.7.3).
FLOODLAB_COLD Real upper_for_small_shape(Real a, Real log_x) {
  const Real x = exp(log_x);
  Real power = 1.0;
  Real sum = 0.0;
  for (int i = 1; i < 24; ++i) {
    power *= x * (-1.0 / i);
    sum += power / (a + static_cast<double>(i));
  }
  const Real log_leading = a * log_x - log1p(-a * gamma_near_one(a).drop);
  return -expm1(log_leading) - exp(log_leading) * a * sum;
}

}  // namespace

LogGammaVariate::LogGammaVariate(Real k)
    : k_(where(abs(k) < least_k, least_k, abs(k))),
      s_(k_ * k_),
      stirling_error_(stirling_error_value(s_)),
      mirrored_(k < 0.0) {}

FLOODLAB_HOT Real LogGammaVariate::log_density(Real v) const {
  const Real value = -v * v * exp_remainder(k_ * mirror(v)) - (log_root_two_pi + stirling_error_);
  return where(abs(v) > 1e150, -infinity, value);
}

FLOODLAB_HOT Real LogGammaVariate::sum_log_density(std::span<const Real> rows) const {
  const Real k = mirror(k_);
  Real excess = 0.0;
  for (const Real v : rows) excess += expm1(k * v) - k * v;
  const Real total =
      -excess / s_ - static_cast<double>(rows.size()) * (log_root_two_pi + stirling_error_);
  const Mask cancels = k_ < 1e-7;
  if (none(cancels)) return total;
  Real careful = 0.0;
  for (const Real v : rows) careful += log_density(v);
  return where(cancels, careful, total);
}

FLOODLAB_HOT LogGammaVariate::Tail LogGammaVariate::tail(Real v) const {
  v = clamp(v, -1e150, min(1e150, 600.0 / k_));  // beyond these, a tail is zero many times over
  const Real u = k_ * v;
  const Real remainder = exp_remainder(u);
  const Real deviate = v * sqrt(2.0 * remainder);
  Tail result{.log_density = -v * v * remainder - (log_root_two_pi + stirling_error_),
              .ratio = nan,
              .upper = v > 0.0};
  const Mask central = (s_ <= UniformExpansion::largest_s) & (abs(k_ * deviate) <= 1.0);
  if (any(central)) {
    const Real correction = k_ * expansion(k_ * deviate, s_);
    result.ratio = fma(exp(stirling_error_), mills_ratio(abs(deviate)),
                       where(result.upper, correction, -correction));
    if (all(central)) return result;
  }
  const Real a = 1.0 / s_;
  const Real ratio = exp(u);
  const Mask high = (!central) & (ratio > fma(1.5, s_, 1.0));
  const Mask low = !(central | high);
  result.upper = (central & result.upper) | high;
  if (any(high)) {
    result.ratio = where(high, k_ / ratio * upper_fraction(a, a * ratio, high), result.ratio);
  }
  if (any(low)) result.ratio = where(low, k_ * lower_series(ratio, s_, low), result.ratio);
  const Mask small = low & (a < 0.25) & (u > -0.5 * s_ + log(s_));
  if (any(small)) {
    const Real upper = upper_for_small_shape(where(small, a, 0.1), u - log(s_));
    result.ratio = where(small, upper * exp(-result.log_density), result.ratio);
    result.upper = result.upper | small;
  }
  return result;
}

Real LogGammaVariate::probability(Real v, Mask upper) const {
  const Tail known = tail(mirror(v));
  const Real value = known.ratio * exp(known.log_density);
  return where(known.upper ^ upper ^ mirrored_, 1.0 - value, value);
}

Vector<2> LogGammaVariate::cdf_and_density(Real v) const {
  const Tail known = tail(mirror(v));
  const Real density = exp(known.log_density);
  const Real value = known.ratio * density;
  return {where(known.upper ^ mirrored_, 1.0 - value, value), density};
}

Real LogGammaVariate::log_probability(Real v, Mask upper) const {
  const Tail known = tail(mirror(v));
  const Real value = where(abs(v) == infinity, -infinity, known.log_density + log(known.ratio));
  return where(known.upper ^ upper ^ mirrored_, log1p(-exp(value)), value);
}

// Wilson and Hilferty's (1931) cube, but no less than follows from P <= x^a/Gamma(a + 1).
Real LogGammaVariate::first_guess(Real probability, Mask upper) const {
  const Real normal = normal_quantile(probability);
  const Real root = k_ * (where(upper, -normal, normal) - k_ / 3.0) / 3.0;
  const Real cube = where(root > -1.0, 3.0 * log1p(root), -infinity);
  const Real log_lower = where(upper, log1p(-probability), log(probability));
  const Real least = fma(s_, log_lower + log_root_two_pi + stirling_error_ - log(k_), -1.0);
  return max(cube, least) / k_;
}

// The logarithm of either tail is concave, so Newton's method on it converges from anywhere. Near
// the root its Taylor series is reverted to the third power, and two evaluations usually do.
Real LogGammaVariate::quantile(Real probability, Mask upper) const {
  upper = upper ^ mirrored_ ^ (probability > 0.5);
  probability = where(probability > 0.5, 1.0 - probability, probability);
  const Real target = log(probability);
  Mask active = probability > 0.0;
  Real v = where(active, first_guess(probability, upper), 0.0);
  for (int i = 0; i < 60 && any(active); ++i) {
    const Tail known = tail(v);
    Real log_tail = known.log_density + log(known.ratio);
    Real ratio = known.ratio;
    const Mask other = known.upper ^ upper;
    if (any(other)) {
      log_tail = where(other, log1p(-exp(log_tail)), log_tail);
      ratio = where(other, exp(log_tail - known.log_density), ratio);
    }
    ratio = where(upper, -ratio, ratio);
    const Real newton = (target - log_tail) * ratio;
    const Real growth = expm1(k_ * v);
    const Real bent = -growth / k_ - 1.0 / ratio;    // the second derivative over the first
    const Real twist = 1.0 + growth + bent / ratio;  // and minus the slope of that
    const Real size = abs(newton) * (abs(bent) + sqrt(abs(twist)) + k_);
    const Real reverted =
        newton * fma(newton, fma(newton, fma(2.0 * bent, bent, twist) / 6.0, -0.5 * bent), 1.0);
    v = where(active, v + where(size < 0.5, reverted, min(newton, 1.0 / k_)), v);
    active = active & (size > 1e-4) & (abs(newton) > 1e-14 * abs(v));
  }
  const Real end = where(upper, infinity, -infinity);
  return mirror(where(probability > 0.0, v, where(probability == 0.0, end, nan)));
}

// Marsaglia and Tsang (2000): G = d (1 + e)^3 with d = a - 1/3 and e = normal/sqrt(9 d), accepted
// or drawn again. A shape below 1 is raised by 1, and the variate multiplied by uniform^(1/a).
void LogGammaVariate::draw(std::span<Real> rows, const RandomRows& random) const {
  static constexpr auto series = tabulate<5>([](int j) { return -1.0 / (3 * (j + 4)); });
  const Mask raised = s_ > 1.0;
  const Real excess = s_ * where(raised, 2.0 / 3, -1.0 / 3);  // d/a - 1
  const Real spread = k_ / (3.0 * sqrt(1.0 + excess));
  const Real offset = log1p(excess);
  const Real per_k = mirror(1.0 / k_);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Vector<2> spare = random.extra(row, 1);
    Vector<2> uniforms{rows[row], spare[0]};
    Real log_root = 0.0;
    Mask wanted = is_finite(spread);
    for (std::uint64_t attempt = 2;; ++attempt) {
      const Real normal = normal_quantile(uniforms[0]);
      const Real e = spread * normal;
      const Real logarithm = log1p(e);
      log_root = where(wanted, logarithm, log_root);
      const Real e2 = e * e;
      const Real log_chance =
          square(normal) * where(abs(e) < 0.01, e2 * polynomial(-e, series),
                                 (logarithm - e + e2 * (0.5 - e * (1.0 / 3))) / (3.0 * e2));
      wanted = wanted & !(uniforms[1] - 1.0 < log_chance);  // ln u <= u - 1
      if (any(wanted)) wanted = wanted & !(log(uniforms[1]) < log_chance);
      if (none(wanted)) break;
      uniforms = random.extra(row, attempt);
    }
    Real u = fma(3.0, log_root, offset);
    if (any(raised)) u = where(raised, fma(s_, log(spare[1]), u), u);
    rows[row] = u * per_k;
  }
}

}  // namespace floodlab::core
