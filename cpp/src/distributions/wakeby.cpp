// In terms of the exponential variate y = -ln(1 - F), the Wakeby is
// x = loc + alpha bend(y, beta) + gamma bend(y, -delta).
#include "distributions/wakeby.hpp"

#include "distributions/gpa.hpp"

namespace floodlab::core {
namespace {

// x - loc. An absent term takes the other's exponent, so that delta always describes the tail.
struct Rise {
  explicit Rise(const Vector<5>& p)
      : alpha(p[1]),
        beta(where(p[1] == 0.0, -p[4], p[2])),
        gamma(p[3]),
        delta(where(p[3] == 0.0, -p[2], p[4])) {}

  Real operator()(Real y) const {
    const Real sum = fma(alpha, bend(y, beta), gamma * bend(y, -delta));
    return where(is_nan(sum) & !is_nan(y + delta), infinity, sum);  // both terms overflowed
  }

  // The slope in y, over exp(delta y).
  Real reduced_slope(Real y) const { return fma(alpha, exp(-(beta + delta) * y), gamma); }

  // The y of this height, by Newton's method on the logarithms of both within a bracket.
  Real inverse(Real height) const {
    const Real top = (*this)(infinity);
    Mask active = (height > 0.0) & (height < top);
    Real low = 1e-307;
    Real high = 1e307;
    Real y = clamp(height / (abs(alpha) + gamma), low, 1.0);
    for (int i = 0; i < 200 && any(active); ++i) {
      const Real reached = (*this)(y);
      const Mask over = reached > height;
      low = where(over, low, y);
      high = where(over, y, high);
      const Real error = log(reached / height);
      const Real step = error * reached / (y * exp(delta * y) * reduced_slope(y));
      const Real newton = y * exp(-step);
      const Mask close = (abs(step) < 1e-9) & (abs(error) < 1e-4);  // the slope may overflow
      const Mask trusted = (newton > low) & (newton < high) & Mask(i < 12 || i % 2 == 0);
      active = active & !(abs(error) < 2e-16) & (high > low * (1 + 1e-15));
      y = where(active, where(close | trusted, newton, sqrt(low) * sqrt(high)), y);
      active = active & !close;
    }
    return where(height <= 0.0, 0.0, where(height >= top, infinity, y));
  }

  Real alpha, beta, gamma, delta;
};

Real reduce(const Vector<5>& p, Real x) {
  return where(x >= Wakeby::support(p).high, infinity, Rise(p).inverse(x - p[0]));
}

struct Exponents {
  Real beta;
  Real delta;
};

// beta and -delta are the larger and the smaller root of a quadratic (Landwehr, Matalas and Wallis,
// 1979; in L-moments, Hosking and Wallis, 1997, A.11).
Exponents exponents(const Vector<3>& n, const Vector<3>& c) {
  const Real quadratic = n[1] * c[2] - n[2] * c[1];
  const Real linear = n[0] * c[2] - n[2] * c[0];
  const Real constant = n[0] * c[1] - n[1] * c[0];
  const Real root = sqrt(square(linear) - 4.0 * quadratic * constant);
  const Real q = -0.5 * (linear + copysign(root, linear));
  const Real first = q / quadratic;
  const Real second = constant / q;
  return {.beta = where(first > second, first, second),
          .delta = -where(first > second, second, first)};
}

// This and the next give the member with l2 = 1 and its bound at 0.
Vector<5> with_free_bound(Real t3, Real t4, Real t5) {
  const auto [beta, delta] = exponents(
      {3.0 - 25.0 * t3 + 32.0 * t4, -3.0 + 5.0 * t3 + 8.0 * t4, 3.0 + 5.0 * t3 + 2.0 * t4},
      {7.0 - 85.0 * t3 + 203.0 * t4 - 125.0 * t5, -7.0 + 25.0 * t3 + 7.0 * t4 - 25.0 * t5,
       7.0 + 5.0 * t3 - 7.0 * t4 - 5.0 * t5});
  const auto weight = [&](Real own, Real other) {
    return (1.0 + own) * (2.0 + own) * (3.0 + own) * ((1.0 - other) - (3.0 + other) * t3) /
           (4.0 * (own - other));
  };
  return {0.0, weight(beta, -delta), beta, weight(-delta, beta), delta};
}

Vector<5> with_known_bound(Real mean, Real t3, Real t4) {
  const auto [beta, delta] =
      exponents({4.0 * mean - 11.0 + 9.0 * t3, 3.0 * t3 - 1.0, 1.0 + t3},
                {10.0 * mean - 29.0 + 35.0 * t3 - 16.0 * t4, 5.0 * t3 - 4.0 * t4 - 1.0, 1.0 - t4});
  const auto weight = [&](Real own, Real other) {
    return (1.0 + own) * (2.0 + own) * (mean - (2.0 + other)) / (own - other);
  };
  return {0.0, weight(beta, -delta), beta, weight(-delta, beta), delta};
}

}  // namespace

Mask Wakeby::valid(const Parameters& p) {
  const Rise rise(p);
  const Real start = rise.alpha + rise.gamma;
  const Real gap = rise.beta + rise.delta;
  return (rise.gamma >= 0.0) & (start >= 0.0) & (gap >= 0.0) & ((start > 0.0) | (gap > 0.0));
}

Real Wakeby::logpdf(const Parameters& p, Real x) {
  const Rise rise(p);
  const Range ends = support(p);
  const Real y = reduce(p, x);
  // At an upper bound, a huge finite y finds the limit: zero, a constant or infinity.
  const Real finite_y = min(y, 1e300);
  Real value = -(1.0 + rise.delta) * finite_y;
  value = where((y == infinity) & (value != 0.0), value * infinity, value);
  value -= log(rise.reduced_slope(finite_y));
  return where((x < ends.low) | (x > ends.high), -infinity, value);
}

Real Wakeby::cdf(const Parameters& p, Real x) { return StandardExponential::cdf(reduce(p, x)); }
Real Wakeby::sf(const Parameters& p, Real x) { return StandardExponential::sf(reduce(p, x)); }
Real Wakeby::ppf(const Parameters& p, Real f) { return p[0] + Rise(p)(-log1p(-f)); }
Real Wakeby::isf(const Parameters& p, Real q) { return p[0] + Rise(p)(-log(q)); }

Range Wakeby::support(const Parameters& p) {
  return {.low = p[0], .high = p[0] + Rise(p)(infinity)};
}

Mask Wakeby::has_mean(const Parameters& p) { return Rise(p).delta < 1.0; }

// A bend less its mean m is a function u with u' = m - k u, and E[f(y)] = f(0) + E[f'(y)]. That
// gives each joint central moment of the two bends from lower ones.
Vector<4> Wakeby::moments(const Parameters& p) {
  const auto [alpha, beta, gamma, delta] = Rise(p);
  const Real unit = abs(alpha) + gamma;
  const Real first = alpha / (unit * (1.0 + beta));
  const Real second = gamma / (unit * (1.0 - delta));
  Vector<5> central;
  Vector<6> joint = filled<6>(0.0);  // joint[i + 1] has the power i of the first bend
  joint[1] = 1.0;
  Vector<5> at_zero = filled<5>(1.0);
  for (std::size_t order = 1; order <= 4; ++order) {
    central[order] = 0.0;
    double ways = 1;
    for (std::size_t i = order + 1; i-- > 0;) {
      const auto a = static_cast<double>(i);
      const auto b = static_cast<double>(order - i);
      at_zero[i] = i == order ? -first * at_zero[i - 1] : -second * at_zero[i];
      joint[i + 1] = (at_zero[i] + a * first * joint[i] + b * second * joint[i + 1]) /
                     (1.0 + a * beta - b * delta);
      central[order] += ways * joint[i + 1];
      ways *= a / (b + 1);
    }
  }
  const Real sd = sqrt(central[2]);
  return existing_moments({fma(unit, first + second, p[0]), unit * sd,
                           central[3] / (sd * central[2]), central[4] / square(central[2]) - 3.0},
                          delta);
}

Vector<5> Wakeby::lmoments(const Parameters& p) {
  const Rise rise(p);
  Vector<5> l = Gpa::lmoments({p[0], rise.alpha, rise.beta});
  const Vector<5> second = Gpa::lmoments({0.0, rise.gamma, -rise.delta});
  for (std::size_t r = 0; r < 5; ++r) l[r] += second[r];
  return l;
}

Wakeby::Parameters Wakeby::from_lmoments(const Ratios& l, const floodlab::Parameters& fixed) {
  const bool free_bound = std::isnan(fixed[0]);
  const Real height = (l.l1 - fixed[0]) / l.l2;
  Parameters p =
      free_bound ? with_free_bound(l.t3, l.t4, l.t5) : with_known_bound(height, l.t3, l.t4);

  // The quadratic vanishes for the L-moments of one term alone, such as those of 1, 2, ..., n.
  const Real k = Gpa::shape_from_lskew(l.t3);
  const Real weight = (1.0 + k) * (2.0 + k);
  const Vector<5> single = Gpa::lmoments({0.0, weight, k});
  const Real last = free_bound ? single[4] - l.t5 : single[0] - height;
  const Mask one_term = (abs(single[3] - l.t4) < 1e-11) & (abs(last) < 1e-11);
  p = where(
      one_term,
      where(k < 0.0, Parameters{0.0, 0.0, 0.0, weight, -k}, Parameters{0.0, weight, k, 0.0, 0.0}),
      p);

  const Mask possible = valid(p) & has_mean(p) & is_finite(p[1] + p[2] + p[3] + p[4]);
  p[1] *= l.l2;
  p[3] *= l.l2;
  p[0] = free_bound ? l.l1 - p[1] / (1.0 + p[2]) - p[3] / (1.0 - p[4]) : Real(fixed[0]);
  return where(possible, p, filled<5>(nan));
}

}  // namespace floodlab::core
