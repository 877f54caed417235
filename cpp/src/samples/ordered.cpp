#include "samples/ordered.hpp"

namespace floodlab::core {

Ordered::Ordered(const NonstationaryModel& model, bool shaped, double log_base,
                 std::size_t covariates, std::size_t length)
    : model_(&model),
      log_base_(log_base),
      covariate_count_(covariates),
      design_(model, shaped, log_base > 0),
      ends_(2, length),
      covariates_(covariates, length),
      columns_(design_.size(), length) {}

Real Ordered::variate(Real flow) const {
  return log_base_ > 0 ? where(flow > 0.0, log(flow) / log_base_, -infinity) : flow;
}

Real Ordered::restore(Real standardised) const {
  const Real value = fma(standardised, unit_, datum_);
  return log_base_ > 0 ? exp(value * log_base_) : value;
}

Real Ordered::flow_per_unit(Real standardised) const {
  return log_base_ > 0 ? unit_ * log_base_ * restore(standardised) : unit_;
}

std::array<Real, 2> Ordered::range_of(std::size_t covariate) const {
  std::array<Real, 2> range{infinity, -infinity};
  const std::span<const Real> values = covariates_[covariate];
  for (std::size_t t = 0; t < values.size(); ++t) {
    const Real value = where(size_ > static_cast<double>(t), values[t], values[0]);
    range = {min(range[0], value), max(range[1], value)};
  }
  return range;
}

void Ordered::close_gaps() {
  const std::size_t length = ends_.length();
  Mask gaps(false);
  for (const Real flow : lower()) gaps = gaps | is_nan(flow);
  Lanes sizes;
  sizes.fill(static_cast<double>(length));
  for_each_lane(gaps, [&](std::size_t lane) {
    const double* flows = flat(ends_[0].data()) + lane;
    const auto close = [&](std::span<Real> column, double filling) {
      double* values = flat(column.data()) + lane;
      std::size_t kept = 0;
      for (std::size_t t = 0; t < length; ++t) {
        const bool present = !std::isnan(flows[t * lane_count]);
        if (present) values[kept++ * lane_count] = values[t * lane_count];
      }
      sizes[lane] = static_cast<double>(kept);
      for (; kept < length; ++kept) values[kept * lane_count] = filling;
    };
    for (std::size_t i = 0; i < covariate_count_; ++i) close(covariates_[i], 0);
    close(ends_[1], infinity);
    close(ends_[0], -infinity);  // last, since it shows where the gaps are
  });
  size_ = pack(sizes);
}

void Ordered::censor(Statuses& statuses) {
  const double below = model_->below;
  const double above = model_->above;
  const bool thresholds = std::isfinite(below) || std::isfinite(above);
  Mask infinite(false);
  Mask not_positive(false);
  for (std::size_t t = 0; t < ends_.length(); ++t) {
    Real low = ends_[0][t];
    Real high = ends_[1][t];
    infinite = infinite | (low == infinity) | !(high > -infinity);
    if (thresholds) {
      const Mask under = (high <= below) & (low < below);
      const Mask over = (low >= above) & (high > above);
      low = where(under, -infinity, where(over, above, low));
      high = where(under, below, where(over, infinity, high));
    }
    if (log_base_ > 0) {
      not_positive = not_positive | (high <= 0.0);
      const Mask exact = low == high;
      low = variate(low);
      high = all(exact) ? low : variate(high);
    }
    ends_[0][t] = low;
    ends_[1][t] = high;
  }
  statuses.fail(infinite, Status::infinite_value);
  statuses.fail(not_positive, Status::not_positive);
}

void Ordered::standardise_all(Statuses& statuses) {
  Real total = 0.0;
  Real exact_total = 0.0;
  Real lowest = infinity;
  Real highest = -infinity;
  exact_ = measured_ = 0.0;
  inexact_rows_.clear();
  for (std::size_t t = 0; t < ends_.length(); ++t) {
    const Mask exact = lower()[t] == upper()[t];
    if (!all(exact)) inexact_rows_.push_back(t);
    const Real value = middle(t);
    const Mask known = !is_nan(value);
    exact_ += one_if(exact);
    measured_ += one_if(known);
    total += where(known, value, 0.0);
    exact_total += where(exact, value, 0.0);
    lowest = where(value < lowest, value, lowest);
    highest = where(value > highest, value, highest);
  }
  statuses.fail(measured_ < 2.0, Status::too_few_values);
  statuses.fail(lowest == highest, Status::constant);
  statuses.fail(!is_finite(total + (highest - lowest)), Status::overflow);

  // A factor multiplies the flows as they are, so they keep their zero.
  const Real mean = total / measured_;
  datum_ = design_.varies(Predictor::factor) ? Real(0.0) : mean;
  unit_ = 0.25 * (highest - lowest);
  centre_ = (mean - datum_) / unit_;
  const Real per_unit = 1.0 / unit_;
  for (std::size_t end = 0; end < 2; ++end) {
    for (Real& flow : ends_[end]) flow = (flow - datum_) * per_unit;
  }
  log_jacobian_ = -exact_ * log(unit_);
  if (log_base_ > 0) log_jacobian_ -= log_base_ * exact_total + exact_ * std::log(log_base_);
}

Statuses Ordered::prepare() {
  Statuses statuses;
  close_gaps();
  statuses.fail(size_ == 0.0, Status::no_data);
  censor(statuses);
  Mask known(true);
  for (std::size_t i = 0; i < covariate_count_; ++i) {
    for (const Real value : covariates_[i]) known = known & is_finite(value);
  }
  statuses.fail(!known, Status::missing_covariate);
  standardise_all(statuses);
  const auto is_held = [](double value) { return !std::isnan(value); };
  const auto held = std::ranges::count_if(model_->fixed, is_held);
  statuses.fail(measured_ < static_cast<double>(std::ssize(design_.variables()) - held),
                Status::too_few_values);
  statuses.fail(design_.orthonormalise(covariates_, size_, columns_), Status::collinear);
  return statuses;
}

}  // namespace floodlab::core
