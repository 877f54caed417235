#include "estimators/nonstationary/search.hpp"

#include "estimators/likelihood/start.hpp"
#include "math/sort.hpp"

namespace floodlab::core::nonstationary {
namespace {

using enum Predictor;

// The last step leaves an error of about the square of this, in standard errors.
constexpr Ascent::Precision final_precision{.tolerance = 4e-5};
constexpr Ascent::Precision rough_precision{.tolerance = 3e-2, .max_evaluations = 30};

// Starting points: slopes, and then intercepts that suit the flows less their trend.
class Starts {
 public:
  explicit Starts(const Regression& regression)
      : regression_(&regression),
        trend_(regression.design().varies(factor) ? factor : location),
        residuals_(round_up(years().columns().length() + 1, row_padding)) {
    // Least squares, which the columns make a product. Censored years would mislead it.
    const Mask usable = years().measured() == years().size();
    for (std::size_t i = design().begin(trend_); i < design().end(trend_); ++i) {
      const std::span<const Real> column = years().columns()[i];
      Real total = 0.0;
      for (std::size_t t = 0; t < column.size(); ++t) {
        const Real flow = years().middle(t);
        total += where(is_nan(flow), 0.0, flow * column[t]);
      }
      const Real slope = where(usable, total / years().size(), 0.0);
      slopes_[i] = trend_ == factor ? clamp(slope / max(years().centre(), 0.5), -1.0, 1.0) : slope;
    }
  }

  // `shape` is NaN for the residuals' own. Each `variation` but 0 moves the slopes another way.
  Coefficients at(Real start_shape, int variation) {
    Coefficients point = slopes_;
    for (std::size_t i = 0; i < design().size() && variation != 0; ++i) {
      const Predictor predictor = design().variables()[i].predictor;
      const double move = std::sin(2.4 * variation * static_cast<double>(i + 1) + 0.7 * variation);
      point[i] += move * (predictor == location ? spread_ : predictor == shape ? 0.1 : 0.5);
    }
    const Sample sample = residuals(point);
    if (variation == 0) spread_ = sample.lmoments().spread;

    const Parameters& fixed = years().model().fixed;
    const auto is_free = [&](std::size_t i) { return Mask(std::isnan(fixed[i])); };
    Vector<3> p{(fixed[0] - years().datum()) / years().unit(), fixed[1] / years().unit(), fixed[2]};
    if (const Model<3>* model = regression_->family().shaped) {
      if (std::isnan(fixed[2])) {
        const Range shapes = regression_->shapes();
        const Real own =
            where(years().censored(), 0.0, starting_shape(*model, sample, {-1.0, 1.0}));
        const Real margin = 0.1 * min(shapes.high - shapes.low, 1.0);
        p[2] = clamp(where(is_nan(start_shape), own, start_shape), shapes.low + margin,
                     shapes.high - margin);
      }
      const Mask yields = is_free(2) & is_nan(start_shape) & Mask(!years().model().shape_prior);
      p = start_at_shape(*model, sample, p, {is_free(0), is_free(1), yields});
      point[design().end(shape)] = p[2];
    } else {
      std::ranges::copy(start_at_shape(*regression_->family().unshaped, sample, {p[0], p[1]},
                                       {is_free(0), is_free(1)}),
                        p.begin());
    }
    point[design().end(location)] = p[0];
    point[design().end(log_scale)] = log(p[1]);
    return point;
  }

  // Of the least-squares residuals, once `at` has seen them.
  Real spread() const { return spread_; }

 private:
  const Ordered& years() const { return regression_->years(); }
  const Design& design() const { return regression_->design(); }

  Sample residuals(const Coefficients& point) {
    const std::size_t length = years().columns().length();
    for (std::size_t t = 0; t < length; ++t) {
      Real trend = 0.0;
      for (std::size_t i = design().begin(trend_); i < design().end(trend_); ++i) {
        trend = fma(point[i], years().columns()[i][t], trend);
      }
      const Real flow = years().middle(t);
      const Real residual = trend_ == factor ? flow * exp(-trend) : flow - trend;
      residuals_[t] = where(is_nan(residual), infinity, residual);
    }
    sort_lanes(residuals_.data(), length);
    return {residuals_.data(), Layout::across, years().measured()};
  }

  const Regression* regression_;
  Predictor trend_;
  Coefficients slopes_ = filled<max_coefficients>(0.0);
  std::vector<Real> residuals_;
  Real spread_ = 1.0;
};

template <std::size_t N>
class MaximumSearch {
 public:
  explicit MaximumSearch(Regression& regression)
      : regression_(&regression),
        objective_(regression),
        free_(regression.free<N>()),
        spare_(N - regression.design().size()) {}

  // With `settle`, the other coefficients first come to terms with the starting shape.
  void climb_from(const Coefficients& start, Mask active, bool settle) {
    Vector<N> point = filled<N>(0.0);
    std::copy_n(start.begin(), N - spare_, std::span(point).subspan(spare_).begin());
    if (settle) {
      Free<N> others = free_;
      if (regression_->design().shaped()) others[N - 1] = Mask(false);
      point = feasible_climb(point, others, active, {.precision = rough_precision}).point;
    }
    Maximum<N> maximum =
        feasible_climb(point, free_, active,
                       {.last_variable = regression_->shapes(), .precision = final_precision});
    possible_ = possible_ | (active & is_finite(maximum.jet.value()));
    const Real rise = maximum.jet.value() - best_.jet.value();
    const Mask another = maximum.found & best_.found & (abs(rise) > 1e-6);
    several_ = several_ | another;
    best_ = where(maximum.found & ((!best_.found) | (another & (rise > 0.0))), maximum, best_);
  }

  // Other maxima come from records that are short for their coefficients, and from shapes that are
  // ill-determined or let a bound hug the flows. The limits are empirical: a benchmark checks them
  // against a search from many starts.
  Mask may_have_other_maxima() const {
    const Design& design = regression_->design();
    const auto slopes = static_cast<double>(design.size() - (design.shaped() ? 3 : 2));
    const Real measured = regression_->years().measured();
    Mask doubtful = (!best_.found) | (measured < 25 + 8 * slopes) | Mask(design.varies(shape));
    if (!design.shaped()) return doubtful;
    Vector<N> axis = filled<N>(0.0);
    axis[N - 1] = 1.0;
    const Real variance = Curvature<N>(best_.jet, free_).solve(axis)[N - 1];
    const double width = regression_->family().highest_shape;
    return doubtful | !(variance < 0.04 * width * width) | (abs(best_.point[N - 1]) > 0.6 * width);
  }

  Mask found() const { return best_.found; }

  Solution solution(Statuses& statuses) const {
    statuses.fail(!possible_, std::ranges::all_of(std::span(free_).subspan(spare_),
                                                  [](Mask free) { return all(free); })
                                  ? Status::not_converged
                                  : Status::fixed_excludes_data);
    statuses.fail(!best_.found, Status::no_maximum);
    Solution result;
    const Curvature<N> information(best_.jet, free_);
    for (std::size_t i = spare_; i < N; ++i) {
      Vector<N> axis = filled<N>(0.0);
      axis[i] = 1.0;
      const Vector<N> column = information.solve(axis);
      std::ranges::copy(std::span(column).subspan(spare_), result.covariance[i - spare_].begin());
      result.point[i - spare_] = best_.point[i];
    }
    result.log_likelihood = best_.jet.value() - regression_->prior(best_.point[N - 1]).value;
    result.flags = where(several_, static_cast<double>(Flag::several_solutions), 0.0);
    return result;
  }

 private:
  // A start that makes some flow impossible gets a larger scale, and a shape nearer zero.
  Maximum<N> feasible_climb(Vector<N> point, const Free<N>& free, Mask active,
                            const Ascent& ascent) const {
    const Design& design = regression_->design();
    const std::size_t scale = spare_ + design.end(log_scale);
    Maximum<N> maximum = climb(objective_, point, free, active, ascent);
    for (int attempt = 0; attempt < 20; ++attempt) {
      active = active & !is_finite(maximum.jet.value());
      if (none(active)) break;
      point[scale] += where(free[scale], 0.3 * (attempt + 1), 0.0);
      if (none(free[scale]) && design.shaped()) point[N - 1] *= where(free_[N - 1], 0.5, 1.0);
      maximum = where(active, climb(objective_, point, free, active, ascent), maximum);
    }
    return maximum;
  }

  Regression* regression_;
  RegressionObjective<N> objective_;
  Free<N> free_;
  std::size_t spare_;
  Maximum<N> best_{.point = filled<N>(0.0), .jet = Jet<N>::constant(nan), .found = Mask(false)};
  Mask possible_{false};
  Mask several_{false};
};

template <std::size_t N>
Solution search_with(Regression& regression, Statuses& statuses) {
  Starts starts(regression);
  const Coefficients first = starts.at(nan, 0);
  statuses.fail(starts.spread() < 1e-12, Status::constant);
  MaximumSearch<N> maxima(regression);
  maxima.climb_from(first, statuses.ok(), false);
  const Mask doubtful = statuses.ok() & maxima.may_have_other_maxima();
  if (any(doubtful)) {
    const double width = regression.design().shaped() ? regression.family().highest_shape : 0;
    int variation = 0;
    for (const double share : {0.0, 0.3, -0.3, 0.6, -0.6, 0.85, -0.85, -0.5, -1.2, -0.7, 0.7}) {
      maxima.climb_from(starts.at(share * width, variation++), doubtful, true);
    }
    // A shallow maximum on the way to an unbounded edge has a small basin, which settling can
    // leave.
    for (int attempt = 0; attempt < 48 && any(doubtful & !maxima.found()); ++attempt) {
      const double share = -0.9 + 0.22 * (attempt % 8);
      maxima.climb_from(starts.at(share * width, variation++), doubtful & !maxima.found(), false);
    }
  }
  return maxima.solution(statuses);
}

// What holds of any year's distribution.
Real shape_flags(Regression& regression, const Coefficients& point) {
  const RegressionFamily& family = regression.family();
  const Design& design = regression.design();
  if (family.shaped == nullptr) return 0.0;
  Mask regular(true);
  Mask has_mean(true);
  const auto check = [&](Vector<3> p) {
    p[1] *= regression.years().unit();
    regular = regular & family.shaped->regular(p);
    has_mean = has_mean & family.has_mean(p);
  };
  check({0.0, exp(point[design.end(log_scale)]), point[design.end(shape)]});
  if (design.varies(shape)) {
    const Chain& chain = regression.terms_at(std::span(point).first(design.size()));
    for (std::size_t t = 0; t < chain.length(); ++t) check(chain.parameters(t));
  }
  return where(regular, 0.0, static_cast<double>(Flag::irregular)) +
         where(has_mean, 0.0, static_cast<double>(Flag::infinite_mean));
}

}  // namespace

Solution search(Regression& regression, Statuses& statuses) {
  Solution solution = regression.design().size() <= 4
                          ? search_with<4>(regression, statuses)
                          : search_with<max_coefficients>(regression, statuses);
  solution.flags += shape_flags(regression, solution.point);
  return solution;
}

Solution as_given(const Solution& solution, const Ordered& years) {
  const Design& design = years.design();
  const NonstationaryModel& model = years.model();
  const std::size_t size = design.size();
  const std::size_t loc = design.end(location);
  const std::size_t scale = design.end(log_scale);
  const auto factor_at_means = [&](const Coefficients& given) {
    Real total = 0.0;
    for (std::size_t i = design.begin(factor); i < design.end(factor); ++i) {
      total += given[i] * design.mean(i);
    }
    return total;
  };
  const Real centred_location = solution.point[loc];
  const Real offset = factor_at_means(design.as_given(solution.point));
  const Real unit = design.varies(factor) ? years.unit() * exp(-offset) : years.unit();
  const double slope_unit = model.of(factor).empty() ? 1 : years.log_base();

  // The differential of the change. It is the change itself, but for constants and a factor.
  const auto carried = [&](const Coefficients& change, bool differential) {
    Coefficients given = design.as_given(change);
    const Real moved = factor_at_means(given);
    given[loc] = unit * (differential ? given[loc] - centred_location * moved : given[loc]);
    for (std::size_t i = design.begin(location); i < loc; ++i) given[i] *= unit * slope_unit;
    given[scale] -= moved;
    return given;
  };
  Solution result;
  Coefficients point = carried(solution.point, false);
  point[loc] = std::isnan(model.fixed[0]) ? point[loc] + years.datum() : Real(model.fixed[0]);
  point[scale] += log(years.unit());
  Square half;
  for (std::size_t i = 0; i < size; ++i) {
    const Coefficients row = carried(solution.covariance[i], true);
    for (std::size_t j = 0; j < size; ++j) half[j][i] = row[j];
  }
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t place = design.variables()[i].reported;
    const Coefficients row = carried(half[i], true);
    result.point[place] = point[i];
    for (std::size_t j = 0; j <= i; ++j) {
      const std::size_t other = design.variables()[j].reported;
      result.covariance[place][other] = result.covariance[other][place] = row[j];
    }
  }
  result.log_likelihood = solution.log_likelihood + years.log_jacobian();
  result.flags = solution.flags;
  return result;
}

}  // namespace floodlab::core::nonstationary
