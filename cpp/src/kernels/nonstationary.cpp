// Fits with covariates, a block of series at a time.
#include "estimators/nonstationary/answers.hpp"
#include "estimators/nonstationary/search.hpp"
#include "kernels/blocks.hpp"
#include "kernels/kernels.hpp"

namespace floodlab::core {
namespace {

using nonstationary::Solution;

// Where a block's results go. Those of a failed lane are NaN.
class RegressionResults {
 public:
  RegressionResults(const NonstationaryOutput& out, const Places& places, Mask ok)
      : out_(&out), places_(&places), ok_(ok) {}

  void store(Real values, double* array, std::size_t row) const {
    places_->store(where(ok_, values, nan), array + row * out_->count);
  }

  template <class Whole>
  void store_whole(Real values, Whole* array) const {
    const Lanes lanes = unpack(values);
    for (std::size_t lane = 0; lane < places_->used; ++lane) {
      array[places_->series[lane]] = static_cast<Whole>(lanes[lane]);
    }
  }

  void store(const Solution& fit, std::size_t size) const {
    store_whole(where(ok_, fit.flags, 0.0), out_->flags);
    store(fit.log_likelihood, out_->log_likelihood, 0);
    for (std::size_t i = 0; i < size; ++i) {
      store(fit.point[i], out_->coefficients, i);
      store(sqrt(fit.covariance[i][i]), out_->standard_errors, i);
      for (std::size_t j = 0; j < size && out_->covariance != nullptr; ++j) {
        store(fit.covariance[i][j], out_->covariance, i * size + j);
      }
    }
  }

 private:
  const NonstationaryOutput* out_;
  const Places* places_;
  Mask ok_;
};

void read_years(const OrderedSeries& source, const Places& places, Ordered& years) {
  read_in_order(source.flows, places, years.given_lower());
  if (source.upper) {
    read_in_order(*source.upper, places, years.given_upper());
  } else {
    std::ranges::copy(years.given_lower(), years.given_upper().begin());
  }
  for (std::size_t i = 0; i < source.covariates.size(); ++i) {
    read_in_order(source.covariates[i], places, years.given_covariate(i));
  }
}

// A factor on a covariate that is far from zero can leave no intercept that a double holds.
Mask representable(const Solution& fit, const Design& design) {
  Mask result(true);
  for (std::size_t i = 0; i < design.size(); ++i) result = result & is_finite(fit.point[i]);
  return design.varies(Predictor::factor) ? result & (abs(fit.point[1]) < 600.0) : result;
}

void answer_all(Regression& regression, const Solution& fit, Mask ok, const Places& places,
                const NonstationaryQuery& query, const NonstationaryOutput& out) {
  const std::size_t size = regression.design().size();
  Coefficients best = filled<max_coefficients>(0.0);
  std::copy_n(fit.point.begin(), size, std::span(best).last(size).begin());
  const nonstationary::Profile profile(regression, best, ok, query.modified && query.deviate > 0);
  Columns covariates(query.covariates.size(),
                     query.covariates.empty() ? 0 : query.covariates[0].shape.back());
  for (std::size_t i = 0; i < query.covariates.size(); ++i) {
    read_in_order(query.covariates[i], places, covariates[i]);
  }
  const RegressionResults results(out, places, ok);
  std::size_t row = 0;
  for (const Question& question : query.questions) {
    Lanes given;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      const std::size_t series = places.series[lane < places.used ? lane : 0];
      given[lane] = question.given.data[question.given.repeated ? 0 : series];
    }
    for (const Real part : answer(regression, profile, query, covariates, question, pack(given))) {
      results.store(part, out.answers, row++);
    }
  }
}

}  // namespace

std::span<const std::size_t> nonstationary_families() {
  static const std::vector<std::size_t> all = [] {
    std::vector<std::size_t> result;
    for (const RegressionFamily& entry : regression_families()) result.push_back(entry.family);
    return result;
  }();
  return all;
}

void fit_nonstationary(const OrderedSeries& source, const NonstationaryModel& model,
                       const NonstationaryQuery& query, const NonstationaryOutput& out,
                       Chunk series) {
  const auto& family =
      *std::ranges::find(regression_families(), model.family, &RegressionFamily::family);
  Ordered years(model, family.shaped != nullptr, family.log_base, source.covariates.size(),
                source.flows.shape.back());
  Regression regression(family, years);
  for (std::size_t first = series.begin; first < series.end; first += lane_count) {
    const Places places = Places::from(first, series.end);
    read_years(source, places, years);
    Statuses statuses = years.prepare();
    Solution fit;
    Solution given;
    if (any(statuses.ok())) {
      fit = nonstationary::search(regression, statuses);
      given = as_given(fit, years);
      statuses.fail(!representable(given, years.design()), Status::overflow);
    } else {
      fit = given = Solution{};
    }
    const RegressionResults results(out, places, statuses.ok());
    results.store_whole(statuses.codes(), out.status);
    results.store_whole(years.size(), out.size);
    results.store(given, years.design().size());
    for (std::size_t i = 0; i < source.covariates.size(); ++i) {
      const auto [lowest, highest] = years.range_of(i);
      results.store(lowest, out.ranges, 2 * i);
      results.store(highest, out.ranges, 2 * i + 1);
    }
    if (!query.questions.empty()) answer_all(regression, fit, statuses.ok(), places, query, out);
  }
}

}  // namespace floodlab::core
