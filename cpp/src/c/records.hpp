// What a caller knows of each year, and its conversion into what the engine takes.
#pragma once

#include <cmath>
#include <map>
#include <memory>

#include "c/interface.hpp"

namespace floodlab::c {

// A copy of a caller's table, which the fits share with the records. Without one, all is NaN.
class Values {
 public:
  Values() = default;
  explicit Values(const Table& table, bool shareable = false);

  bool given() const { return values_ != nullptr; }
  double at(std::size_t series, std::size_t year) const {
    return given() ? (*values_)[series * step_ + year] : unset;
  }
  std::span<const double> all() const { return *values_; }
  Table table(std::size_t series, std::size_t years) const;

 private:
  std::shared_ptr<const Numbers> values_;
  std::size_t step_ = 0;  // from one series to the next
};

// One year of one series, as it was given.
struct Entry {
  double lower;  // NaN if no flow was reported
  double upper;
  double low;  // NaN if the year has no perception threshold
  double high;
  bool historic;

  // Nothing was reported, though any flood above `low` would have been.
  bool is_quiet() const { return std::isnan(lower) && low > 0 && low < infinite; }
};

struct Year : KnownYear {
  std::size_t index = 0;
  bool historic = false;
};

}  // namespace floodlab::c

struct floodlab_records {
  std::size_t series = 0;
  std::size_t years = 0;
  floodlab::c::Values flows{};
  floodlab::c::Values upper{};
  floodlab::c::Values perception_low{};
  floodlab::c::Values perception_high{};
  floodlab::c::Values historic{};
  std::map<std::string, floodlab::c::Values> covariates{};
  bool literal = false;  // an interval from zero is not taken for a "less than"

  // Whether nothing but the flows and covariates is known.
  bool plain() const;
  floodlab::c::Entry entry(std::size_t which, std::size_t year) const;
  // The years of one series that tell something.
  std::vector<floodlab::c::Year> known_years(std::size_t which) const;
};

namespace floodlab::c {

using Records = floodlab_records;

Records records_of(const Table& flows);

// Consecutive series that the engine takes together: all of them, or one that has groups.
struct Part {
  Indices series;
  std::span<const double> flows;  // NaN where a year's is not exact
  Censor censor;                  // what is left for the engine to apply
  std::vector<CensoredGroup> groups{};
  std::vector<Stratum> scheme{};
  Status status = Status::ok;  // otherwise the engine is not asked

  Rows rows() const { return {flows, series.size(), groups}; }
};

// Runs `work` on each part, across threads.
void for_each_part(const Records& records, const Censor& censor, int threads,
                   const std::function<void(const Part&, const Execution&)>& work);

}  // namespace floodlab::c
