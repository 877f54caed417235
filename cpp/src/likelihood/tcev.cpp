// With p = -y and q = ln lam - y/theta, -ln F = exp(p) + exp(q), and the logarithm of the density
// is ln rate + p - exp(p) - exp(q) + softplus(q - p - ln theta).
#include "likelihood/tcev.hpp"

#include "likelihood/term.hpp"

namespace floodlab::core::tcev {
namespace {

Jet<4> variable(const Vector<4>& point, Variable i) { return Jet<4>::variable(point[i], i); }

Jet<4> exponential(const Jet<4>& jet) {
  const Real value = exp(jet.value());
  return compose({.value = value, .slope = value, .curvature = value}, jet);
}

Jet<4> product(const Jet<4>& a, const Jet<4>& b) {
  Jet<4> result = a.value() * b + b.value() * a;
  result.value() = a.value() * b.value();
  for (std::size_t i = 0; i < 4; ++i) {
    for (std::size_t j = 0; j <= i; ++j) result.dd(i, j) += a.d(i) * b.d(j) + a.d(j) * b.d(i);
  }
  return result;
}

// The derivatives of the sum of f(line(z)), from the sums of f' times 1 and z and of f'' times 1, z
// and z^2. The chain rule is then applied once a pass, not once a year.
Jet<4> derivatives_along(const LogRate& line, const Vector<2>& first, const Vector<3>& second) {
  const auto& [a, b] = line;
  Jet<4> result = first[0] * a + first[1] * b;
  result.value() = 0.0;
  for (std::size_t i = 0; i < 4; ++i) {
    const Real with_a = second[0] * a.d(i) + second[1] * b.d(i);
    const Real with_b = second[1] * a.d(i) + second[2] * b.d(i);
    for (std::size_t j = 0; j <= i; ++j) result.dd(i, j) += with_a * a.d(j) + with_b * b.d(j);
  }
  return result;
}

class Terms {
 public:
  explicit Terms(const Vector<4>& point)
      : log_rate_(variable(point, log_rate)),
        lines_(components(point)),
        gap_{.intercept = lines_[1].intercept - lines_[0].intercept - variable(point, log_theta),
             .slope = lines_[1].slope - lines_[0].slope} {}

  Jet<4> of_exact(const Sample& sample) const {
    const auto value_at = [](const LogRate& line, Real z) {
      return fma(line.slope.value(), z, line.intercept.value());
    };
    const auto with_rates = [&](Real z) {
      return Vector<3>{z, exp(value_at(lines_[0], z)), exp(value_at(lines_[1], z))};
    };
    const auto mixture = [&](const Vector<3>& rates) { return softplus(value_at(gap_, rates[0])); };
    const auto terms = [&](const Vector<3>& rates, const Local& mixed) {
      const auto& [z, p, q] = rates;
      const auto& [soft, w, v] = mixed;
      const Real z2 = z * z;
      const Real log_density = value_at(lines_[0], z) - p - q + soft;
      return Vector<13>{log_density, z, p,     p * z, p * z2, q,     q * z,
                        q * z2,      w, w * z, v,     v * z,  v * z2};
    };
    const auto [value, sum_z, p0, p1, p2, q0, q1, q2, w0, w1, v0, v1, v2] =
        sample.sum_in_steps(with_rates, mixture, terms);
    const Real n = sample.kept();
    Jet<4> total = n * log_rate_ +
                   derivatives_along(lines_[0], {n - p0, sum_z - p1}, {-p0, -p1, -p2}) -
                   derivatives_along(lines_[1], {q0, q1}, {q0, q1, q2}) +
                   derivatives_along(gap_, {w0, w1}, {v0, v1, v2});
    total.value() += value;
    return total;
  }

  Jet<4> log_cdf(Real z) const {
    return Real(-1.0) * (exponential(lines_[0].at(z)) + exponential(lines_[1].at(z)));
  }
  Jet<4> log_sf(Real z) const { return log_difference(Jet<4>::constant(0.0), log_cdf(z)); }

  // ln F keeps its digits in the upper tail too.
  Jet<4> log_between(Real lower, Real upper) const {
    const Jet<4> result = log_difference(log_cdf(upper), log_cdf(lower));
    const Real width = upper - lower;
    const Mask narrow = width * -lines_[0].slope.value() < narrow_interval;
    if (none(narrow)) return result;
    const Real z = lower + 0.5 * width;
    const Jet<4> midpoint = Jet<4>::constant(log(width)) + log_rate_ + lines_[0].at(z) +
                            log_cdf(z) + compose(softplus(gap_.at(z).value()), gap_.at(z));
    return where(narrow, midpoint, result);
  }

 private:
  Jet<4> log_rate_;
  std::array<LogRate, 2> lines_;
  LogRate gap_;
};

}  // namespace

std::array<LogRate, 2> components(const Vector<4>& point) {
  const Real minus = -1.0;
  const LogRate first{.intercept = variable(point, offset),
                      .slope = minus * exponential(variable(point, log_rate))};
  const Jet<4> per_theta = exponential(minus * variable(point, log_theta));
  return {first,
          LogRate{.intercept = variable(point, log_lam) + product(per_theta, first.intercept),
                  .slope = product(per_theta, first.slope)}};
}

Jet<4> Likelihood::operator()(const Vector<4>& point) const {
  const Terms terms(point);
  return add_censored(terms.of_exact(*sample_), *sample_, [&](const Observation& one) {
    return log_probability(terms, one.lower, one.upper);
  });
}

Vector<4> Likelihood::reach(const Vector<4>& point) const {
  return {max(1.5, 0.6 * abs(point[offset])), 0.6, 1.0, 0.5};
}

}  // namespace floodlab::core::tcev
