#include "samples/collector.hpp"

namespace floodlab::core {

void LaneCollector::put(std::size_t place, const Sample& from, std::size_t lane) {
  if (place == 0) lanes_ = from.view();
  const Mask chosen = (lane_numbers() == static_cast<double>(place)) | Mask(place == 0);
  const auto copy = [&](Real& to, const Real& source) {
    to = where(chosen, flat(&source)[lane], to);
  };
  for (const auto field :
       {&Sample::first_, &Sample::last_, &Sample::size_, &Sample::below_, &Sample::above_}) {
    copy(lanes_.*field, from.*field);
  }
  for (std::size_t i = 0; i < from.intervals_.size(); ++i) {
    for (const auto field : {&Interval::lower, &Interval::upper, &Interval::count}) {
      copy(lanes_.intervals_[i].*field, from.intervals_[i].*field);
    }
  }
  lanes_.storage_.resize(std::max(lanes_.storage_.size(), from.end_row_), 0.0);
  for (std::size_t row = from.begin_row_; row < from.end_row_; ++row) {
    copy(lanes_.storage_[row], from.rows_[row]);
  }
}

Sample LaneCollector::block() const {
  Sample result = lanes_.view();
  result.rows_ = lanes_.storage_.data();
  result.find_extent();
  return result;
}

}  // namespace floodlab::core
