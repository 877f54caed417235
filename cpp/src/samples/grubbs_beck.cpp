#include "samples/grubbs_beck.hpp"

#include "math/digamma.hpp"
#include "math/gauss_legendre.hpp"
#include "math/normal.hpp"
#include "math/peakfq_student.hpp"
#include "math/remainders.hpp"
#include "math/roots.hpp"

namespace floodlab::core {
namespace {

constexpr std::size_t panel_nodes = 8;
static_assert(panel_nodes % lane_count == 0);

// The k values above z of a standard normal sample.
struct Remainder {
  Real mean;
  Real variance;
  Real third;
  Real dof;  // of the chi-square that has the mean and variance of their sample variance
};

Remainder remainder_above(Real z, double k) {
  const Real e1 = 1.0 / mills_ratio(z);
  const Real e2 = fma(e1, z, 1.0);
  const Real e3 = e1 * fma(z, z, 2.0);
  const Real e4 = 3.0 * e2 + e1 * z * z * z;
  const Real c2 = e2 - e1 * e1;
  const Real c4 = e4 - e1 * (4.0 * e3 - e1 * (6.0 * e2 - 3.0 * e1 * e1));
  return {.mean = e1,
          .variance = c2,
          .third = e3 - e1 * (3.0 * e2 - 2.0 * e1 * e1),
          .dof = 2.0 * k / (c4 / square(c2) - 1.0 + 2 / (k - 1))};
}

// The ends of the range, and between them the places where the integrand jumps.
std::vector<double> breakpoints(double low, double high, double k) {
  constexpr double least_kurtosis_at = -1.75;  // dof rises up to about here, and then falls
  const auto excess = [k](Real z) { return remainder_above(z, k).dof - most_exact_dof; };
  const auto point = [&](double z) { return Point{.x = z, .f = excess(z)}; };
  const Point peak = point(std::clamp(least_kurtosis_at, low, high));
  std::vector<double> places{low};
  for (const double end : {low, high}) {
    const double jump = root_between(excess, peak, point(end), Mask(true)).get(0);
    if (jump > low && jump < high) places.push_back(jump);
  }
  places.push_back(high);
  return places;
}

}  // namespace

// Composite Gauss-Legendre quadrature over the r-th value z. A panel must resolve its density,
// and also the noise in the statistic at a given z, which is the narrower when n is large.
GrubbsBeck::GrubbsBeck(std::size_t size, std::size_t rank) {
  const auto n = static_cast<double>(size);
  const auto r = static_cast<double>(rank);
  const double share = (r - 0.375) / (n + 0.25);
  const double centre = normal_quantile(share).get(0);
  const double spread =
      std::sqrt(share * (1 - share) / (n + 2)) * std::exp(0.5 * centre * centre + log_root_two_pi);
  const double noise = std::sqrt((1 + 0.5 * centre * centre) / (n - r));
  const double widest = 3 * std::min(spread, noise);
  const std::vector<double> places =
      breakpoints(centre - (6.5 + 6 / r) * spread, centre + 6.5 * spread, n - r);
  for (std::size_t i = 1; i < places.size(); ++i) {
    const int panels = static_cast<int>(std::ceil((places[i] - places[i - 1]) / widest));
    const double width = (places[i] - places[i - 1]) / panels;
    for (int j = 0; j < panels; ++j) add_panel(n, r, places[i - 1] + j * width, width);
  }
  Real total = 0.0;
  for (const Node& node : nodes_) total += node.weight;
  for (Node& node : nodes_) node.weight /= xsimd::reduce_add(total);
}

void GrubbsBeck::add_panel(double n, double r, double from, double width) {
  constexpr auto& rule = legendre_nodes<panel_nodes>;
  static constexpr auto places =
      tabulate<panel_nodes>([](int i) { return rule[static_cast<std::size_t>(i)].place; });
  static constexpr auto weights =
      tabulate<panel_nodes>([](int i) { return rule[static_cast<std::size_t>(i)].weight; });
  const double k = n - r;
  for (std::size_t i = 0; i < panel_nodes; i += lane_count) {
    const Real z = fma(Real::load_unaligned(&places[i]), width, from);
    const Real below = normal_cdf(z);
    const Real log_density =
        (r - 1) * log(below * (n / r)) + k * log((1.0 - below) * (n / k)) - 0.5 * z * z;
    const auto [mean, variance, third, dof] = remainder_above(z, k);
    // The standard deviation's mean is sqrt(variance/a) Gamma(a + 1/2)/Gamma(a), with a = dof/2.
    const Real log_bias = stirling_error(2.0 / (dof + 1.0)).value -
                          stirling_error(2.0 / dof).value - 0.5 / dof * log_remainder(1.0 / dof);
    const Real mean_of_sd = sqrt(variance) * exp(log_bias);
    const Real covariance = third / (2 * std::sqrt(k * (k - 1)) * mean_of_sd);
    const Real slope = covariance / (-variance * expm1(2.0 * log_bias));
    // Of the mean about its regression on the standard deviation. The approximations make it
    // negative far out in the shortest samples, where nothing depends on it.
    const Real residual = max(variance / k - slope * covariance, 0.01 * variance / k);
    nodes_.push_back({.weight = width * Real::load_unaligned(&weights[i]) * exp(log_density),
                      .scale = sqrt(variance / residual),
                      .offset = slope,
                      .dof = dof,
                      .shift = (mean - slope * mean_of_sd - z) / sqrt(residual)});
  }
}

double GrubbsBeck::p_value(double statistic) const {
  Real sum = 0.0;
  for (const auto& [weight, scale, offset, dof, shift] : nodes_) {
    const Mask counts = weight > 1e-10;
    if (none(counts)) continue;
    const Real chance =
        peakfq_student_sf(-scale * (statistic + offset), dof, where(counts, shift, 0.0));
    sum += where(counts, weight * chance, 0.0);
  }
  return xsimd::reduce_add(sum);
}

double GrubbsBeck::critical_value(double p, double guess) const {
  const Real target = normal_quantile(p);
  const auto mismatch = [&](Real statistic) {
    return normal_quantile(std::clamp(p_value(statistic.get(0)), 1e-300, 1 - 1e-12)) - target;
  };
  return monotone_root(mismatch, guess, 0.05, {}, Mask(true)).get(0);
}

}  // namespace floodlab::core
