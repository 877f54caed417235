#include "estimators/method.hpp"

#include <tuple>
#include <utility>

namespace floodlab::core {
namespace {

const Registration*& latest_registration() {
  static const Registration* latest = nullptr;
  return latest;
}

}  // namespace

void Estimate::adopt(Mask lanes, const Estimate& other) {
  parameters = where(lanes, other.parameters, parameters);
  log_likelihood = where(lanes, other.log_likelihood, log_likelihood);
  dropped_parameters = where(lanes, other.dropped_parameters, dropped_parameters);
  for (std::size_t i = 0; i < max_parameters && covariance != nullptr; ++i) {
    (*covariance)[i] = where(lanes, (*other.covariance)[i], (*covariance)[i]);
  }
  ok_ = (lanes & other.ok_) | ((!lanes) & ok_);
  for_each_lane(lanes, [&](std::size_t lane) {
    status_[lane] = other.status_[lane];
    flags_[lane] = other.flags_[lane];
  });
}

Registration::Registration(void (*add)(Methods&)) noexcept
    : add_(add), next_(std::exchange(latest_registration(), this)) {}

std::span<const Method> method_table() {
  static const Methods table = [] {
    Methods methods;
    for (const Registration* r = latest_registration(); r != nullptr; r = r->next_)
      r->add_(methods);
    std::ranges::sort(methods, {},
                      [](const Method& m) { return std::tuple(m.info.family, m.info.name); });
    return methods;
  }();
  return table;
}

}  // namespace floodlab::core
