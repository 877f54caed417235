#include "estimators/bulletin17c/covariance.hpp"

#include "estimators/ema.hpp"

namespace floodlab::core {
namespace {

Matrix3 product(const Matrix3& a, const Matrix3& b) {
  Matrix3 result;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      result[i][j] = a[i][0] * b[0][j] + a[i][1] * b[1][j] + a[i][2] * b[2][j];
    }
  }
  return result;
}

Matrix3 transposed(Matrix3 a) {
  std::swap(a[0][1], a[1][0]);
  std::swap(a[0][2], a[2][0]);
  std::swap(a[1][2], a[2][1]);
  return a;
}

Matrix3 cofactors(const Matrix3& a) {
  Matrix3 result;
  for (std::size_t i = 0; i < 3; ++i) {
    const Vector<3>& next = a[(i + 1) % 3];
    const Vector<3>& last = a[(i + 2) % 3];
    for (std::size_t j = 0; j < 3; ++j) {
      result[i][j] = next[(j + 1) % 3] * last[(j + 2) % 3] - next[(j + 2) % 3] * last[(j + 1) % 3];
    }
  }
  return result;
}

Real determinant(const Matrix3& a, const Matrix3& cofactor) {
  return a[0][0] * cofactor[0][0] + a[0][1] * cofactor[0][1] + a[0][2] * cofactor[0][2];
}

double year_count(Perception perception) {
  double count = 0;
  for (const CensoredGroup& range : perception) count += range.count;
  return count;
}

// The derivatives of E(Z, Z^2, Z^3) by the mean, variance and skew of a standardised Z.
Matrix3 moment_slopes(Real skew) {
  return {{{1.0, 0.0, 0.0}, {0.0, 1.0, 0.0}, {3.0, 1.5 * skew, 1.0}}};
}

// The estimating equations for the raw moments of the standardised logarithms, averaged over years.
struct Equations {
  Matrix3 slopes;  // by the mean, variance and skew
  Matrix3 noise;   // the covariance of one year's terms
};

// A value in a tail is replaced by its expectation there, which moves with the moments.
void add_tail(Equations& equations, Real lower, Real upper, Real skew, double share) {
  constexpr double step = 1e-5;
  constexpr double least_probability = 1e-6;
  const Conditional tail = given_interval(lower, upper, skew);
  const Real weight = share * tail.probability;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      equations.noise[i][j] += weight * tail.moments[i + 1] * tail.moments[j + 1];
    }
  }
  const Mask counts = tail.probability > least_probability;
  for (std::size_t j = 0; j < 3 && any(counts); ++j) {
    for (const double change : {-step, step}) {
      const double mean = j == 0 ? change : 0;
      const double sd = j == 1 ? std::sqrt(1 + change) : 1;
      const Vector<3> moved =
          given_interval((lower - mean) / sd, (upper - mean) / sd, skew + (j == 2 ? change : 0))
              .raw_moments(mean, sd);
      for (std::size_t i = 0; i < 3; ++i) {
        const Real difference = moved[i] - tail.moments[i + 1];
        equations.slopes[i][j] -= where(counts, weight * difference / (2 * change), 0.0);
      }
    }
  }
}

Equations equations_at(Perception perception, const Summary& moments) {
  const Vector<3> expected{0.0, 1.0, moments.skew};
  Equations equations{.slopes = moment_slopes(moments.skew), .noise = {}};
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) equations.noise[i][j] = -expected[i] * expected[j];
  }
  const auto standard = [&](double flow) {
    return (std::log(std::clamp(flow, least_flow, greatest_flow)) - moments.centre) /
           moments.spread;
  };
  const double n = year_count(perception);
  for (const CensoredGroup& range : perception) {
    const Real low = standard(range.lower);
    const Real high = standard(range.upper);
    add_tail(equations, -infinity, low, moments.skew, range.count / n);
    add_tail(equations, high, infinity, moments.skew, range.count / n);
    const Conditional seen = given_interval(low, high, moments.skew);
    for (std::size_t i = 0; i < 3; ++i) {
      for (std::size_t j = 0; j < 3; ++j) {
        equations.noise[i][j] += range.count / n * seen.probability * seen.moments[i + j + 2];
      }
    }
  }
  return equations;
}

// The sandwich covariance of the raw moments, at a skew held between PeakFQ's bounds.
Matrix3 raw_covariance(Perception perception, Summary moments) {
  const Real size = clamp(abs(moments.skew), small_skew, -least_skew);
  moments.skew = where(moments.skew < 0.0, -size, size);
  const auto [slopes, noise] = equations_at(perception, moments);
  const Matrix3 cofactor = cofactors(slopes);
  const Matrix3 bread = product(moment_slopes(moments.skew), transposed(cofactor));
  Matrix3 result = product(product(bread, noise), transposed(bread));
  const Real scale = 1.0 / (year_count(perception) * square(determinant(slopes, cofactor)));
  for (Vector<3>& row : result) {
    for (Real& entry : row) entry *= scale;
  }
  return result;
}

Factor station_factor(Perception perception, const Summary& moments) {
  return matching_factor(raw_covariance(perception, moments), moments.skew);
}

Real skew_variance(Perception perception, const Summary& moments) {
  const auto at = [&](Real skew) {
    const Factor factor = station_factor(
        perception, {.centre = moments.centre, .spread = moments.spread, .skew = skew});
    return square(factor.gv) + square(factor.gm) + square(factor.gg);
  };
  const Mask small = abs(moments.skew) <= small_skew;
  const Real variance = at(where(small, small_skew, moments.skew));
  if (none(small)) return variance;
  // PeakFQ's weight is negative, so this extrapolates where it means to interpolate.
  const Real weight = (moments.skew - small_skew) / (2 * small_skew);
  return where(small, fma(weight, at(-small_skew) - variance, variance), variance);
}

// Bulletin 17B, equation 6.
Real plain_skew_mse(double n, Real skew) {
  const Real size = abs(skew);
  const Real a = where(size <= 0.9, -0.33 + 0.08 * size, -0.52 + 0.30 * size);
  const Real b = where(size <= 1.5, 0.94 - 0.26 * size, 0.55);
  return exp(a * std::numbers::ln10 - b * std::log(n / 10));
}

}  // namespace

Factor covariance(const bulletin17c::Curve& curve, Summary moments) {
  moments.skew = clamp(moments.skew, -1.5, 1.5);
  Factor factor = station_factor(curve.perception, moments);
  if (curve.source == bulletin17c::Skew::station) return factor;
  const double regional = curve.regional_skew_mse;
  const Real share = curve.source == bulletin17c::Skew::weighted
                         ? regional / (regional + skew_mse(curve, moments))
                         : Real(0.0);
  factor.gv *= share;
  factor.gm *= share;
  factor.gg = sqrt(square(share * factor.gg) + square(1.0 - share) * regional);
  return factor;
}

Real skew_mse(const bulletin17c::Curve& curve, const Summary& moments) {
  const double n = year_count(curve.perception);
  if (curve.plain_skew_mse) return plain_skew_mse(n, moments.skew);
  const std::array complete{
      CensoredGroup{.lower = 0, .upper = infinity, .count = std::min(n, 150.0)}};
  return plain_skew_mse(complete[0].count, moments.skew) *
         skew_variance(curve.perception, moments) / skew_variance(complete, moments);
}

Real hwn_factor(Perception perception, const Summary& moments) {
  const Matrix3 slopes = equations_at(perception, moments).slopes;
  const Matrix3 cofactor = cofactors(slopes);
  return where(abs(moments.skew) < 0.04, 1.0, determinant(slopes, cofactor) / cofactor[2][2]);
}

}  // namespace floodlab::core
