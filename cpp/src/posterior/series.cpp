#include "posterior/series.hpp"

namespace floodlab::core::bayes {

Series::Series(std::vector<double> exact, std::vector<CensoredGroup> groups,
               const Assumptions& assumptions)
    : exact_(std::move(exact)),
      groups_(std::move(groups)),
      logarithmic_(assumptions.form->logarithmic),
      anchor_(assumptions.rating.anchor),
      size_(static_cast<double>(exact_.size())) {
  for (const CensoredGroup& group : groups_) size_ += group.count;
  const bool positive = logarithmic_ || assumptions.ratios;
  if (positive) censor_zeros();
  if (assumptions.ratios) censor_lowest_quarter();
  if (!exact_.empty()) {
    lowest_ceiling_ = exact_.front();
    highest_floor_ = exact_.back();
  }
  for (const auto& [lower, upper, count] : groups_) {
    lowest_ceiling_ = std::min(lowest_ceiling_, upper);
    highest_floor_ = std::max(highest_floor_, lower);
  }
  if (size_ == 0) {
    status_ = Status::no_data;
  } else if (positive && lowest_ceiling_ <= 0) {
    status_ = Status::not_positive;
  } else if (std::isinf(lowest_ceiling_) && std::isinf(highest_floor_)) {
    status_ = Status::too_few_values;
  } else {
    choose_units(assumptions);
    standardise_all();
  }
}

// As Bulletin 17C does. An interval from zero has no lower end in logarithms.
void Series::censor_zeros() {
  for (CensoredGroup& group : groups_) group.lower = group.lower > 0 ? group.lower : -infinity;
  const auto positive = std::ranges::upper_bound(exact_, 0.0);
  if (positive == exact_.begin() || positive == exact_.end() || exact_.front() < 0) return;
  double ceiling = *positive;
  for (const CensoredGroup& group : groups_) ceiling = std::min(ceiling, group.upper);
  const auto count = static_cast<double>(positive - exact_.begin());
  groups_.push_back({.lower = -infinity, .upper = ceiling, .count = count});
  exact_.erase(exact_.begin(), positive);
  zeros_censored_ = true;
}

// Years that are censored under every exact flow count towards the quarter.
void Series::censor_lowest_quarter() {
  if (exact_.empty() || exact_.front() <= 0) return;
  const double under = censored_under(exact_.front());
  const double rank = std::floor((static_cast<double>(exact_.size()) + under) / 4) - under;
  if (rank < 1) return;
  const double ceiling = exact_[static_cast<std::size_t>(rank)];
  const auto kept = std::ranges::lower_bound(exact_, ceiling);
  auto count = static_cast<double>(kept - exact_.begin());
  exact_.erase(exact_.begin(), kept);
  std::erase_if(groups_, [&](const CensoredGroup& group) {
    const bool joins = group.upper > 0 && group.upper <= ceiling;
    count += joins ? group.count : 0;
    return joins;
  });
  if (count > 0) groups_.push_back({.lower = -infinity, .upper = ceiling, .count = count});
}

void Series::choose_units(const Assumptions& assumptions) {
  const auto carried = [&](double x) { return logarithmic_ ? first_lane(log(Real(x))) : x; };
  const double lowest = std::isinf(lowest_ceiling_) ? highest_floor_ : lowest_ceiling_;
  datum_ = carried(lowest);
  median_ = exact_.empty() ? lowest : exact_[exact_.size() / 2];
  if (varies()) {
    unit_ = carried(highest_floor_) - datum_;
    if (exact_.empty()) median_ = 0.5 * (lowest_ceiling_ + highest_floor_);
  } else if (assumptions.is_fixed(log_spread)) {
    unit_ = std::exp(assumptions.fixed[log_spread]);
  } else if (const auto* prior = assumptions.prior_on(log_spread)) {
    unit_ = std::exp(assumptions.form->links[log_spread].inverse(prior->density.at_deviate(0.5)));
  } else if (!logarithmic_ && lowest != 0) {
    unit_ = std::abs(lowest);
  }
  if (!(unit_ > 1e-300 && unit_ < 1e300)) status_ = Status::overflow;
}

void Series::standardise_all() {
  const auto end = [&](double x) { return std::isinf(x) ? Real(x) : standardise(x); };
  reported_.exact.reserve(exact_.size());
  for (std::size_t i = 0; i < exact_.size(); ++i) {
    reported_.exact.push_back(standardise(exact_[i]));
    if (logarithmic_) reported_.log_jacobian -= fma(reported_.exact[i], unit_, datum_);
  }
  reported_.log_jacobian -= static_cast<double>(exact_.size()) * std::log(unit_);
  for (const auto& [lower, upper, count] : groups_) {
    reported_.intervals.push_back({.lower = end(lower), .upper = end(upper), .count = count});
  }
  reported_.low = 0.0;
  reported_.centre = standardise(median_);
  reported_.high = varies() ? standardise(highest_floor_) : Real(1.0);
}

double Series::censored_under(double flow) const {
  double total = 0;
  for (const CensoredGroup& group : groups_) total += group.upper <= flow ? group.count : 0;
  return total;
}

double Series::censored_over(double flow) const {
  double total = 0;
  for (const CensoredGroup& group : groups_) total += group.lower >= flow ? group.count : 0;
  return total;
}

Real Series::standardise(Real flow) const {
  return ((logarithmic_ ? log(max(flow, 0.0)) : flow) - datum_) / unit_;
}

Real Series::restore(Real t) const {
  const Real w = fma(t, unit_, datum_);
  return logarithmic_ ? exp(w) : w;
}

void Series::rate(Real log_factor, Flows& flows) const {
  const Real factor = exp(log_factor);
  const auto move = [&](double flow, Real& t) {
    if (flow > anchor_ && flow < infinity) t = standardise(fma(factor, flow - anchor_, anchor_));
  };
  flows.log_jacobian = reported_.log_jacobian;
  const auto first = std::ranges::upper_bound(exact_, anchor_) - exact_.begin();
  for (auto i = static_cast<std::size_t>(first); i < exact_.size(); ++i) {
    move(exact_[i], flows.exact[i]);
    flows.log_jacobian += log_factor;
    if (logarithmic_) flows.log_jacobian -= unit_ * (flows.exact[i] - reported_.exact[i]);
  }
  for (std::size_t i = 0; i < groups_.size(); ++i) {
    move(groups_[i].lower, flows.intervals[i].lower);
    move(groups_[i].upper, flows.intervals[i].upper);
  }
  if (!varies()) return;
  move(lowest_ceiling_, flows.low);
  move(median_, flows.centre);
  move(highest_floor_, flows.high);
}

Real Series::log_jacobian(std::size_t i, const Flows& flows, Real log_factor) const {
  const Real of_units = std::log(unit_) + (logarithmic_ ? fma(flows.exact[i], unit_, datum_) : 0.0);
  return (exact_[i] > anchor_ ? log_factor : Real(0.0)) - of_units;
}

}  // namespace floodlab::core::bayes
