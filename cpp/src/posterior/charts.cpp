#include "posterior/charts.hpp"

#include "distributions/normal.hpp"
#include "math/special.hpp"

namespace floodlab::core::bayes {
namespace {

Member member_of(const Form& form, const Series& series, Real loc, Real scale, Real k) {
  const Real cv = form.kind == Form::Kind::gamma ? scale * series.unit() : -k;
  return {.loc = loc, .scale = scale, .log_scale = log(scale), .k = k, .cv = cv};
}

// A value, and the logarithm of its derivative.
struct Mapped {
  Real value;
  Real log_slope;
};

// The whole line onto an interval. A density that ends abruptly at a bound gains a normal tail.
struct Unbounding {
  double low = -infinity;
  double high = infinity;

  Mapped operator()(Real g) const {
    if (std::isinf(low) && std::isinf(high)) return {.value = g, .log_slope = 0.0};
    if (std::isfinite(high - low)) {
      return {.value = fma(normal_cdf(g), high - low, low),
              .log_slope = normal_log_density(g) + std::log(high - low)};
    }
    const Real log_sf = StandardNormal::log_sf(g).value;
    return {.value = std::isinf(high) ? low - log_sf : high + log_sf,
            .log_slope = normal_log_density(g) - log_sf};
  }

  // For a value that is first moved well inside.
  Real start_at(Real value) const {
    if (std::isinf(low) && std::isinf(high)) return value;
    if (std::isfinite(high - low)) {
      return normal_quantile(clamp((value - low) / (high - low), 0.001, 0.999));
    }
    return -normal_quantile(exp(-clamp(std::isinf(high) ? value - low : high - value, 0.01, 500)));
  }
};

// Where y usually lies at the lowest, the central and the highest flow.
Vector<3> typical_variates(const Form& form, const Series& series, Real k) {
  const double exact = std::max(static_cast<double>(series.exact().size()), 2.0);
  const double under = series.censored_under(series.lowest_ceiling());
  const double over = series.censored_over(series.highest_floor());
  const double gauged = exact + under + over;
  const Real cv = form.kind == Form::Kind::pearson ? -k : Real(0.0);
  return {form.variate->ppf(cv, (under + 0.7) / (gauged + 0.4)),
          form.variate->ppf(cv, (under + 0.5 * exact) / gauged),
          form.variate->isf(cv, (over + 0.7) / (std::max(gauged, series.size()) + 0.4))};
}

class PivotalChart final : public Chart {
 public:
  PivotalChart(const Assumptions& assumptions, const Series& series)
      : Chart(assumptions, series),
        bound_((assumptions.fixed[origin] - series.datum()) / series.unit()),
        log_size_(std::log(series.size())) {}

  // With A and B the values of 1 - k z at the two ends, the Jacobian of loc and ln scale over their
  // y is scale^2 A B/(high - low). With the lower end held at y = 0, it is scale B/(high - low).
  Placed place(Real k, const Vector<2>& point, const Flows& flows) const override {
    const bool held = assumptions_.is_fixed(origin);
    const Real low = held ? Real(bound_) : flows.low;
    const Real width = flows.high - low;
    const Real per_width = 1.0 / width;
    const Real range = exp(point[0]);
    const Real decay = form_.has_shape() ? exp(-k * range) : Real(1.0);
    Mapped y{.value = 0.0, .log_slope = 0.0};  // at the lower end
    if (!form_.variate->positive) {
      const Real share = (flows.centre - low) * per_width;
      y.value =
          point[1] - (form_.has_shape() ? -log(fma(share, decay, 1.0 - share)) / k : share * range);
    } else if (!held) {
      y = Unbounding{.low = 0}(point[1]);
      y = {.value = y.value / series_.size(), .log_slope = y.log_slope - log_size_};
    }
    Member::Line line{low, flows.high, y.value * per_width, (y.value + range) * per_width};
    Real scale = width / range;
    Real loc = fma(-scale, y.value, low);
    if (form_.has_shape()) {
      const Real at_low = exp(-k * y.value);
      line.from_low = at_low * per_width;
      line.from_high = line.from_low * decay;
      scale = width * k / (at_low * (1.0 - decay));
      loc = low - scale * (1.0 - at_low) / k;
    }
    const Member member = member_of(form_, series_, loc, scale, k);
    Real log_jacobian = point[0] + member.log_scale - k * (y.value + range) + y.log_slope;
    if (!held) log_jacobian += member.log_scale - k * y.value;
    if (held || assumptions_.has_rating_error()) log_jacobian -= log(width);
    return {.member = member, .line = line, .log_jacobian = log_jacobian};
  }

  std::vector<Vector<2>> starts(Real k) const override {
    const auto [low, centre, high] = typical_variates(form_, series_, k);
    const Real first = Unbounding{.low = 0}.start_at(low * series_.size());
    return {{log(high - low), form_.variate->positive ? first : centre}};
  }

 private:
  double bound_;
  double log_size_;
};

class PriorChart final : public Chart {
 public:
  PriorChart(const Assumptions& assumptions, const Series& series)
      : Chart(assumptions, series), log_unit_(std::log(series.unit())) {
    if (const auto* flood = assumptions.first_flood_prior()) {
      // The record bounds the origin of a positive variate, so that stays a coordinate if it can.
      const bool stretches = assumptions.is_flat(log_spread) && form_.kind != Form::Kind::gamma;
      if (assumptions.is_flat(origin) && !(form_.variate->positive && stretches)) {
        flood_replaces_ = origin;
      } else if (stretches) {
        flood_replaces_ = log_spread;
      }
      exceedance_ = flood->target.exceedance;
    }
    for (const Coordinate i : {origin, log_spread}) {
      const auto* prior =
          flood_replaces_ == i ? assumptions.first_flood_prior() : assumptions.prior_on(i);
      if (prior == nullptr) continue;
      const double one = carried(i, prior->density.low());
      const double other = carried(i, prior->density.high());
      centres_[i] = carried(i, prior->density.at_deviate(0.1));
      // A bound far from both the prior and the record would only cost digits.
      const double low = std::min(one, other);
      const double high = std::max(one, other);
      maps_[i] = {.low = low < -far && high > low + far ? -infinity : low,
                  .high = high > far && high > low + far ? infinity : high};
    }
    const bool is_bound = form_.variate->positive || form_.kind == Form::Kind::bounded;
    const bool moves =
        assumptions.has_rating_error() && series.lowest_ceiling() > assumptions.rating.anchor;
    if (is_bound && flood_replaces_ != origin && !moves && std::isfinite(series.lowest_ceiling())) {
      maps_[origin].high = std::min(maps_[origin].high, 0.0);
    }
  }

  Placed place(Real k, const Vector<2>& point, const Flows& /*flows*/) const override {
    Vector<2> u;
    Real log_jacobian = 0.0;
    for (const Coordinate i : {origin, log_spread}) {
      if (assumptions_.is_fixed(i)) {
        u[i] = in_units(i, assumptions_.fixed[i]);
      } else {
        const Mapped mapped = maps_[i](point[1 - i]);
        u[i] = mapped.value;
        log_jacobian += mapped.log_slope;
      }
    }
    if (flood_replaces_ == origin) {
      u[origin] -= flood(form_, at({0.0, u[log_spread]}, k), exceedance_);
    } else if (flood_replaces_ == log_spread) {
      const Real rise = u[log_spread] - u[origin];
      u[log_spread] = log(rise / flood(form_, at({0.0, 0.0}, k), exceedance_));
      log_jacobian -= log(abs(rise));
    }
    const Member member = at(u, k);
    const auto on_line = [&](double t) {
      const Real z = (t - member.loc) / member.scale;
      if (form_.kind == Form::Kind::bounded) return (t - u[origin]) * -k / member.scale;
      return form_.has_shape() ? fma(-k, z, 1.0) : z;
    };
    return {
        .member = member, .line = {0.0, 1.0, on_line(0), on_line(1)}, .log_jacobian = log_jacobian};
  }

  // The record's and the priors' values, with others that are more likely to admit the record.
  std::vector<Vector<2>> starts(Real k) const override {
    const auto [low, centre, high] = typical_variates(form_, series_, k);
    std::vector<Vector<2>> result;
    for (const double widening : {1.0, 4.0, 30.0, 1000.0}) {
      const Real scale = widening / (bend(high, k) - bend(low, k));
      for (const Real loc :
           {-scale * bend(low, k), 1.0 - scale * bend(high, k), Real(-widening), Real(widening)}) {
        const Member member = member_of(form_, series_, loc, scale, k);
        Vector<2> u = form_coordinates(form_, series_, member);
        u = {(u[origin] - series_.datum()) / series_.unit(), u[log_spread] - log_unit_};
        if (flood_replaces_) u[*flood_replaces_] = flood(form_, member, exceedance_);
        const auto add = [&](Real first, Real second) {
          if (any(is_nan(first + second))) return;
          result.push_back({maps_[log_spread].start_at(second), maps_[origin].start_at(first)});
        };
        add(u[origin], u[log_spread]);
        add(centres_[origin], u[log_spread]);
        if (widening == 1) add(u[origin], centres_[log_spread]);
      }
    }
    if (!std::isnan(centres_[origin] + centres_[log_spread])) {
      result.push_back({maps_[log_spread].start_at(centres_[log_spread]),
                        maps_[origin].start_at(centres_[origin])});
    }
    return result;
  }

  bool keeps_within(const Assumptions::Belief& prior) const override {
    return prior.coordinate || (flood_replaces_ && &prior == assumptions_.first_flood_prior());
  }

 private:
  static constexpr double far = 100;

  double in_units(Coordinate i, double u) const {
    return i == origin ? (u - series_.datum()) / series_.unit() : u - log_unit_;
  }
  double carried(Coordinate i, double value) const {
    if (flood_replaces_ == i) return first_lane(series_.standardise(value));
    return in_units(i, form_.links[i].inverse(value));
  }

  // From the form's coordinates in the units of t.
  Member at(const Vector<2>& u, Real k) const {
    const Real spread = exp(u[log_spread]);
    if (form_.kind == Form::Kind::bounded) {
      return member_of(form_, series_, u[origin] + spread, -k * spread, k);
    }
    const double tilt = form_.kind == Form::Kind::gamma ? -2 / series_.unit() : 0;
    return member_of(form_, series_, fma(tilt, u[log_spread] + log_unit_, u[origin]), spread, k);
  }

  double log_unit_;
  std::optional<Coordinate> flood_replaces_;
  double exceedance_ = nan;
  std::array<Unbounding, 2> maps_{};
  std::array<double, 2> centres_{nan, nan};
};

}  // namespace

bool has_pivotal_chart(const Assumptions& assumptions, const Series& series) {
  return series.varies() && !assumptions.is_fixed(log_spread) &&
         (!assumptions.is_fixed(origin) || (assumptions.form->variate->positive &&
                                            assumptions.fixed[origin] <= series.lowest_ceiling()));
}

std::unique_ptr<Chart> pivotal_chart(const Assumptions& assumptions, const Series& series) {
  return std::make_unique<PivotalChart>(assumptions, series);
}

std::unique_ptr<Chart> prior_chart(const Assumptions& assumptions, const Series& series) {
  return std::make_unique<PriorChart>(assumptions, series);
}

Vector<2> form_coordinates(const Form& form, const Series& series, const Member& member) {
  const Real loc = fma(member.loc, series.unit(), series.datum());
  const Real log_scale = member.log_scale + std::log(series.unit());
  if (form.kind == Form::Kind::bounded) {
    return {fma(member.scale / member.k, series.unit(), loc), log_scale - log(-member.k)};
  }
  return {form.kind == Form::Kind::gamma ? fma(2.0, log_scale, loc) : loc, log_scale};
}

}  // namespace floodlab::core::bayes
