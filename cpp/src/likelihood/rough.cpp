#include "likelihood/rough.hpp"

namespace floodlab::core {
namespace {

// Where a flow lies. With t = expm1(|s|) times its distance from the end nearest the bound, u is
// ln(1 + t)/|s| from that end.
template <class T>
struct Place {
  T u;
  T d;  // du/ds
  T r;  // d ln(1 + t)/d|s|
};

struct Quotients {
  single::Logarithm logarithm;  // of 1 + t
  Single share;                 // t/(1 + t)
};

// The factors that turn ln(1 + t), t/(1 + t) and their difference into a Place.
template <class T>
struct Placing {
  T growth, first_u, u_by_log, d_by_log, d_by_excess, r_by_share;

  Place<T> operator()(T logarithm, T share, T excess) const {
    return {.u = xsimd::fma(logarithm, u_by_log, first_u),
            .d = xsimd::fma(excess, d_by_excess, logarithm * d_by_log),
            .r = share * r_by_share};
  }
};

// Sums of the derivatives g1 and g2 of the variate's log density, times the factors named.
template <class T>
struct Sums {
  T g1{0}, g1_u{0}, g1_d{0}, g1_bend{0}, g2{0}, g2_u{0}, g2_d{0}, g2_uu{0}, g2_ud{0}, g2_dd{0};

  void add(const Place<T>& place, T slope, T curvature) {
    const auto& [u, d, r] = place;
    const T by_u = curvature * u;
    const T by_d = curvature * d;
    g1 += slope;
    g1_u = xsimd::fma(slope, u, g1_u);
    g1_d = xsimd::fma(slope, d, g1_d);
    g1_bend = xsimd::fma(slope, xsimd::fnma(r, r, r), g1_bend);
    g2 += curvature;
    g2_u += by_u;
    g2_d += by_d;
    g2_uu = xsimd::fma(by_u, u, g2_uu);
    g2_ud = xsimd::fma(by_u, d, g2_ud);
    g2_dd = xsimd::fma(by_d, d, g2_dd);
  }
};

Sums<Real> totals(const Sums<Single>& s) {
  using single::total;
  return {total(s.g1),   total(s.g1_u), total(s.g1_d),  total(s.g1_bend), total(s.g2),
          total(s.g2_u), total(s.g2_d), total(s.g2_uu), total(s.g2_ud),   total(s.g2_dd)};
}

Real finite_end(const Interval& interval) {
  return where(is_finite(interval.lower), interval.lower, interval.upper);
}

}  // namespace

FLOODLAB_HOT RoughLikelihood::RoughLikelihood(const Likelihood<3>& likelihood,
                                              const ShapePrior& prior, Real location)
    : likelihood_(&likelihood),
      prior_(&prior),
      bottom_(likelihood.model().location_is_lower_bound ? location
                                                         : likelihood.sample().lowest_ceiling()),
      top_(likelihood.sample().highest_floor()),
      per_width_(1.0 / (top_ - bottom_)) {
  const Sample& sample = likelihood.sample();
  suitable_ = (sample.kept() > 2.0) & (sample.lowest_ceiling() >= bottom_);
  for (const Interval& interval : sample.intervals()) {
    const Real end = finite_end(interval);
    suitable_ = suitable_ &
                ((interval.count == 0.0) |
                 ((end >= bottom_) & (end <= top_) & !is_finite(interval.upper - interval.lower)));
  }
  const std::span<const Real> flows = sample.rows();
  rows_.reserve((flows.size() + 1) / 2);
  for (std::size_t i = 0; i < flows.size(); i += 2) {
    const Real first = flows[i];
    const Real second = flows[std::min(i + 1, flows.size() - 1)];
    const auto scaled = [&](Real a, Real b) {
      return single::narrow(a * per_width_, b * per_width_);
    };
    Row row{.from_bottom = scaled(first - bottom_, second - bottom_),
            .from_top = scaled(top_ - first, top_ - second),
            .weight = 1.0F};
    if (!(sample.all_exact_in(i) && sample.all_exact_in(i + 1))) {
      row.weight = single::narrow(one_if(sample.exact_in(i)), one_if(sample.exact_in(i + 1)));
      row.from_bottom = select(row.weight > 0.0F, row.from_bottom, row.weight);
      row.from_top = select(row.weight > 0.0F, row.from_top, row.weight);
    }
    rows_.push_back(row);
  }
}

Vector<3> RoughLikelihood::from_parameters(const Vector<3>& p) const {
  const Real k = where(abs(p[2]) < 1e-6, 1e-6, p[2]);
  const Real rate = k / p[1];
  const Real lowest = log(fma(rate, p[0] - bottom_, 1.0));
  const Real s = lowest - log(fma(rate, p[0] - top_, 1.0));
  return {-lowest / k, s / k, s};
}

Vector<3> RoughLikelihood::to_parameters(const Vector<3>& point) const {
  const auto& [offset, span, s] = point;
  const Real k = s / span;
  const Real to_bound = (bottom_ - top_) / expm1(-s);
  const Real growth = expm1(k * offset);
  return {fma(-to_bound, growth, bottom_), k * to_bound * (1.0 + growth), k};
}

FLOODLAB_HOT Jet<3> RoughLikelihood::operator()(const Vector<3>& point) const {
  const auto& [offset, span, s] = point;
  const ShapedVariate& variate = *likelihood_->model().variate;
  const Sample& sample = likelihood_->sample();
  const Mask upper = s > 0.0;
  const Real per_s = 1.0 / s;
  const Real per_size = abs(per_s);
  const Real growth = expm1(abs(s));
  const Real per_growth = 1.0 / growth;
  const Real stretch = (1.0 + per_growth) - per_size;  // d ln(growth/|s|)/d|s|
  const Placing<Real> placing{
      growth,          one_if(upper), -per_s, -stretch * per_size, (1.0 + per_growth) * per_size,
      1.0 + per_growth};

  using single::narrow;
  const Placing<Single> rough{narrow(placing.growth),      narrow(placing.first_u),
                              narrow(placing.u_by_log),    narrow(placing.d_by_log),
                              narrow(placing.d_by_excess), narrow(placing.r_by_share)};
  const SingleMask from_top = rough.first_u > 0.0F;
  const Single rough_offset = narrow(offset);
  const Single rough_span = narrow(span);
  Sums<Single> exact;
  Single r = 0.0F;
  Single bend = 0.0F;
  // One short loop for each step lets the CPU overlap the rows.
  constexpr std::size_t run = 32;
  std::array<Quotients, run> quotients;
  std::array<Place<Single>, run> places;
  std::array<single::Slopes, run> slopes;
  for (std::size_t begin = 0; begin < rows_.size(); begin += run) {
    const auto rows = std::span(rows_).subspan(begin, std::min(run, rows_.size() - begin));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Single t = rough.growth * select(from_top, rows[i].from_top, rows[i].from_bottom);
      quotients[i] = {single::Logarithm::of(1.0F, t), t / (1.0F + t)};
    }
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const auto& [parts, share] = quotients[i];
      const Single logarithm = parts.value();
      const Single excess = select(parts.exponent == 0.0F,
                                   single::fma(parts.s, share, parts.rest()), logarithm - share);
      places[i] = rough(logarithm, share, excess);
      slopes[i].slope = single::fma(rough_span, places[i].u, rough_offset);
    }
    variate.rough_slopes(std::span(slopes).first(rows.size()));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      exact.add(places[i], rows[i].weight * slopes[i].slope, rows[i].weight * slopes[i].curvature);
      r += places[i].r;
      bend += xsimd::fnma(places[i].r, places[i].r, places[i].r);
    }
  }

  Sums<Real> sums = totals(exact);
  for (const Interval& interval : sample.intervals()) {
    const Mask counted = suitable_ & (interval.count > 0.0);
    if (none(counted)) continue;
    const Real end = finite_end(interval);
    const Real t =
        where(counted, growth * per_width_ * where(upper, top_ - end, end - bottom_), 0.0);
    const Real logarithm = log(1.0 + t);
    const Real share = t / (1.0 + t);
    const Place<Real> place = placing(logarithm, share, logarithm - share);
    const Real y = fma(span, place.u, offset);
    const Mask over = counted & is_finite(interval.lower);
    Local tail{.value = 0.0, .slope = 0.0, .curvature = 0.0};
    if (any(counted & !over)) tail = where(counted, variate.log_cdf(y), tail);
    if (any(over)) tail = where(over, variate.log_sf(y), tail);
    sums.add(place, interval.count * tail.slope, interval.count * tail.curvature);
  }

  // Each exact flow adds ln(span du/dx) = ln(span growth/|s|) - ln(1 + t).
  const Real n = sample.kept();
  const Real per_span = 1.0 / span;
  const Real outward = fma(n, stretch, -single::total(r));
  const Real bent = n * fma(-per_growth, 1.0 + per_growth, square(per_s)) - single::total(bend);
  const Real by_second = -per_s * fma(2.0, sums.g1_d, sums.g1_bend);  // of g1 d2u/ds2
  const Jet<3> jet{{0.0, sums.g1, fma(n, per_span, sums.g1_u),
                    fma(span, sums.g1_d, where(upper, outward, -outward)), sums.g2, sums.g2_u,
                    fma(-n, square(per_span), sums.g2_uu), span * sums.g2_d,
                    fma(span, sums.g2_ud, sums.g1_d),
                    fma(span, fma(span, sums.g2_dd, by_second), bent)}};
  if (!has_prior()) return jet;
  const Real k = s * per_span;
  const Real per_square = square(per_span);
  return jet + compose((*prior_)(k), Jet<3>{{k, 0.0, -k * per_span, per_span, 0.0, 0.0,
                                             2.0 * k * per_square, 0.0, -per_square, 0.0}});
}

}  // namespace floodlab::core
