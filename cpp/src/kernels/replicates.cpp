#include "kernels/replicates.hpp"

#include "estimators/solve.hpp"
#include "math/sort.hpp"

namespace floodlab::core {
namespace {

// Simulations use stream 0, so a study's samples and their intervals are independent.
constexpr std::uint64_t resampling_stream = 0x72657361;

Mask has_nan(std::span<const Real> rows) {
  Mask result(false);
  for (const Real row : rows) result = result | is_nan(row);
  return result;
}

AnyParameters fitted(const Estimate& estimate) {
  return where(estimate.ok(), estimate.parameters, filled<max_parameters>(nan));
}

}  // namespace

Replicates::Replicates(const Resampling& request)
    : request_(&request),
      family_(&family_table()[method_table()[request.estimator.method].info.family]),
      complete_(std::ranges::none_of(request.scheme, has_thresholds)) {
  for (const Stratum& stratum : request.scheme) years_ += stratum.years;
  variates_.resize(round_up(years_ + 1, row_padding));
  rows_.resize(variates_.size());
  const Estimator& estimator = request.estimator;
  const MethodInfo& method = method_table()[estimator.method].info;
  if (complete_ && years_ > 3 && family_->shaped && method.name == "lmom" &&
      !is_set(estimator.options[0].first) && estimator.censor == Censor{}) {
    from_lmoments_ = lmoment_solver(method.family);
  }
}

void Replicates::start_at(std::size_t replicate) {
  RandomRows::across({request_->seed, resampling_stream}, replicate).fill(variates_);
  if (complete_) {
    sort_lanes(variates_.data(), years_);
  } else {
    auto first = variates_.begin();
    for (const Stratum& stratum : request_->scheme) {
      std::copy_n(first, stratum.years, rows_.begin());
      sort_lanes(rows_.data(), stratum.years);
      first = std::copy_n(rows_.begin(), stratum.years, first);
    }
  }
  family_->prepare(std::span(variates_).first(years_));
  series_.reset();
}

AnyParameters Replicates::operator()(const AnyParameters& parent, const AnyParameters& guess,
                                     Mask wanted) {
  Mask usable = wanted & family_->valid(parent);
  const Sample observed = observe(parent, usable);
  const Estimator& estimator = request_->estimator;
  Estimate estimate;
  estimate.guess = &guess;
  estimate.fail(!usable, Status::overflow);
  if (estimator.censor == Censor{}) {
    solve(estimator, observed, observed, estimate);
  } else {
    solve(estimator, observed, observed.hiding(estimator.censor), estimate);
  }
  return fitted(estimate);
}

AnyParameters Replicates::of_standard(const AnyParameters& parent, const AnyParameters& guess,
                                      Mask wanted) {
  if (from_lmoments_ == nullptr) return (*this)(parent, guess, wanted);
  if (!series_) series_.emplace(std::span(variates_).first(years_));
  Estimate estimate;
  from_lmoments_((*series_)(parent[2]), request_->estimator.fixed, estimate);
  const Mask beyond = wanted & !series_->reaches(parent[2]);
  return any(beyond) ? where(beyond, (*this)(parent, guess, beyond), fitted(estimate))
                     : fitted(estimate);
}

Sample Replicates::observe(const AnyParameters& parent, Mask& usable) {
  const auto flows_of = [&](std::span<const Real> variates, std::size_t place) {
    const std::span<Real> flows = std::span(rows_).subspan(place, variates.size());
    std::ranges::copy(variates, flows.begin());
    return flows;
  };
  const auto finish = [&](std::size_t count) {
    family_->finish(parent, std::span(rows_).first(count));
    usable = usable & !has_nan(std::span(rows_).first(count));
  };
  if (complete_) {
    flows_of(std::span(variates_).first(years_), 0);
    finish(years_);
    return {rows_.data(), Layout::across, static_cast<double>(years_)};
  }

  // Most of a long history lies well under its threshold in every lane, and needs no flows.
  std::vector<std::span<Real>> strata;
  std::size_t first = 0;
  std::size_t count = 0;
  for (const Stratum& stratum : request_->scheme) {
    std::span<const Real> variates = std::span(variates_).subspan(first, stratum.years);
    if (stratum.low > -infinity) {
      Real edge = stratum.low;
      family_->functions[static_cast<std::size_t>(Function::cdf)](parent, {&edge, 1});
      edge = where(usable & (edge > 1e-6), edge * (1 - 1e-6), 1e-300);
      family_->prepare({&edge, 1});
      const auto unseen = [&](Real variate) { return none(usable & !(variate < edge)); };
      variates = {std::ranges::partition_point(variates, unseen), variates.end()};
    }
    strata.push_back(flows_of(variates, count));
    first += stratum.years;
    count += variates.size();
  }
  finish(count);

  Real exact = static_cast<double>(years_);
  std::vector<Interval> hidden;
  for (std::size_t i = 0; i < strata.size(); ++i) {
    const auto& [years, low, high] = request_->scheme[i];
    Interval under{
        .lower = -infinity, .upper = low, .count = static_cast<double>(years - strata[i].size())};
    Interval over{.lower = high, .upper = infinity, .count = 0.0};
    for (Real& flow : strata[i]) {
      under.count += one_if(flow < low);
      over.count += one_if(flow > high);
      flow = where((flow >= low) & (flow <= high), flow, infinity);
    }
    if (low > -infinity) hidden.push_back(under);
    if (high < infinity) hidden.push_back(over);
    exact -= under.count + over.count;
  }
  sort_lanes(rows_.data(), count);
  return {rows_.data(), Layout::across, where(usable, exact, 0.0), std::move(hidden)};
}

}  // namespace floodlab::core
