// The C interface: Bulletin 17C.
#include "engine/bulletin17c.hpp"

#include <algorithm>

#include "c/models.hpp"

namespace floodlab::c {
namespace {

namespace b17c = bulletin17c;

// The peaks in order, and then the years known to be quiet.
std::vector<b17c::Year> bulletin_years(const Records& records, std::size_t series) {
  std::vector<b17c::Year> years;
  std::vector<b17c::Year> quiet;
  for (std::size_t i = 0; i < records.years; ++i) {
    const Entry given = records.entry(series, i);
    require(!(given.low < 0), "a perception threshold is negative: 0 means that all was measured");
    if (given.is_quiet()) quiet.push_back({0, given.low, given.low, given.high});
    const double lower = given.lower == -infinite ? 0 : given.lower;
    const bool unknown = lower <= 0 && given.upper == infinite;
    if (std::isnan(lower) || unknown || given.low == infinite) continue;
    b17c::Year year{lower, given.upper, given.low, given.high, given.historic};
    // Without a threshold of its own, a "less than" or "greater than" marks the gauge's limit.
    if (std::isnan(given.low)) {
      year.perceived_low = lower == 0 ? given.upper : 0;
      year.perceived_high = given.upper == infinite ? lower : infinite;
    }
    years.push_back(year);
  }
  years.insert(years.end(), quiet.begin(), quiet.end());
  return years;
}

// Why the Bulletin cannot use these years, if it cannot.
Status bulletin_refusal(const b17c::Station& station) {
  constexpr std::size_t fewest_positive = 6;
  std::size_t positive = 0;
  std::size_t zeros = 0;
  double smallest = infinite;
  for (const b17c::Year& year : station.years) {
    if (std::isinf(year.lower)) return Status::infinite_value;
    if (year.lower < 0 || year.upper < 0) return Status::not_positive;
    if (year.lower != year.upper) continue;
    ++(year.lower == 0 ? zeros : positive);
    if (!year.historic) smallest = std::min(smallest, year.upper);
  }
  // The multiple test cannot pass over more than half of the years that it sees.
  std::size_t tested = 0;
  for (const b17c::Year& year : station.years) {
    if (!year.historic && (year.lower == year.upper || year.upper <= smallest)) ++tested;
  }
  if (station.years.empty()) return Status::no_data;
  const bool dry = station.test == b17c::Test::multiple && 2 * zeros > tested;
  return positive < fewest_positive || dry ? Status::too_few_values : Status::ok;
}

class BulletinFits final : public floodlab_fits {
 public:
  BulletinFits(b17c::Station station, const Records& records, int thread_count)
      : floodlab_fits(records.series, thread_count),
        status_(count),
        flags_(count),
        values_(names.size() * count, unset) {
    std::vector<b17c::Station> stations;
    Indices series;
    for (std::size_t s = 0; s < count; ++s) {
      station.years = bulletin_years(records, s);
      status_[s] = bulletin_refusal(station);
      values_[(names.size() - 1) * count + s] = static_cast<double>(station.years.size());
      if (status_[s] != Status::ok) continue;
      stations.push_back(station);
      series.push_back(s);
    }
    const std::vector<b17c::Analysis> analyses = b17c::analyse(stations, {.threads = threads});
    for (std::size_t i = 0; i < series.size(); ++i) {
      status_[series[i]] = analyses[i].status;
      if (analyses[i].status == Status::ok) keep(series[i], stations[i], analyses[i]);
    }
  }

  int status(std::size_t series) const override { return static_cast<int>(status_[series]); }
  int flags(std::size_t series) const override { return flags_[series]; }

  void value(const char* name, Results results) const override {
    const std::size_t row = index_of("result of Bulletin 17C", name, names);
    std::copy_n(values_.data() + row * count, count, results.data());
  }

  void return_level(double period, double events_per_year, Results results) const override {
    require_annual(events_per_year);
    target_values(family_named("lp3"), {.exceedance = exceedance(period, 1)}, values_.data(), count,
                  results);
  }

  Flagged interval(const Periods& periods, double level) const override {
    require_annual(periods.events_per_year);
    const std::vector<Target> targets = periods.targets();
    const std::size_t size = targets.size();
    std::vector<b17c::Limits> limits(curves_.size() * size);
    b17c::confidence_limits(curves_, periods.chances(), level, limits, {.threads = threads});
    Flagged found(2 * size, count);
    for (std::size_t i = 0; i < fitted_.size(); ++i) {
      const std::size_t s = fitted_[i];
      Ends ends{Numbers(2 * size), Numbers(1), {0}};
      Numbers estimates(size);
      bool missing = false;
      for (std::size_t t = 0; t < size; ++t) {
        const b17c::Limits& own = limits[i * size + t];
        ends.limits[2 * t] = own.lower;
        ends.limits[2 * t + 1] = own.upper;
        missing = missing || std::isnan(own.lower) || std::isnan(own.upper);
        if (own.rough) found.mark(s, FLOODLAB_FLAG_ROUGH);
        target_values(family_named("lp3"), targets[t], &values_[s], count, {&estimates[t], 1});
      }
      if (!missing) mend_limits(estimates, targets, ends);
      put_columns(ends.limits, {&s, 1}, found.values);
      found.add(s, ends.findings[0] | bit(Finding::missing, missing));
    }
    return found;
  }

  Flagged predictive_level(const Periods& periods) const override {
    require_annual(periods.events_per_year);
    const Numbers chances = periods.chances();
    Numbers floods(curves_.size() * chances.size());
    b17c::predictive_floods(curves_, chances, floods, {.threads = threads});
    Flagged found(chances.size(), count);
    for (std::size_t i = 0; i < floods.size(); ++i) {
      found.values[i % chances.size() * count + fitted_[i / chances.size()]] = floods[i];
    }
    return found;
  }

 private:
  static constexpr std::array names{
      "mean",           "sd", "skew", "station_skew", "station_skew_mse", "low_outlier_threshold",
      "n_low_outliers", "n"};

  static void require_annual(double events_per_year) {
    require(events_per_year == 1, "Bulletin 17C is for annual peaks: events_per_year must be 1");
  }

  void keep(std::size_t series, const b17c::Station& station, const b17c::Analysis& analysis) {
    const b17c::Curve& curve = analysis.curve;
    const auto [lowest, highest] =
        properties({family_named("lp3"), {curve.mean, curve.sd, curve.skew}}).support;
    double outliers = 0;
    for (const b17c::Year& year : station.years) {
      if (year.upper < analysis.threshold) {
        ++outliers;
      } else if (year.lower > highest || year.upper < lowest) {
        flags_[series] = with_flag(flags_[series], FLOODLAB_FLAG_EXCLUDES_DATA);
      }
    }
    if (curve.sd * curve.skew * std::log(10.0) >= 2)
      flags_[series] = with_flag(flags_[series], FLOODLAB_FLAG_INFINITE_MEAN);
    const std::array row{
        curve.mean,         curve.sd, curve.skew, analysis.station_skew, analysis.station_skew_mse,
        analysis.threshold, outliers};
    for (std::size_t i = 0; i < row.size(); ++i) values_[i * count + series] = row[i];
    curves_.push_back(curve);
    fitted_.push_back(series);
  }

  std::vector<Status> status_;
  std::vector<int> flags_;
  Numbers values_;  // [name][series]
  Indices fitted_;  // the series that have a curve
  std::vector<b17c::Curve> curves_;
};

class BulletinModel final : public Model {
 public:
  BulletinModel() : Model(family_named("lp3")) {}

  std::unique_ptr<Model> copy() const override { return std::make_unique<BulletinModel>(*this); }
  std::string title() const override { return "Bulletin 17C"; }

  void check_settings() const override {
    require(censor == Censor{}, "Bulletin 17C takes no censor: set its option low_outliers");
    for (const double value : fixed) {
      require(std::isnan(value), "Bulletin 17C holds nothing fixed but a regional skew");
    }
  }

  void option(const char* name, std::span<const double> values) override {
    constexpr std::array names{"regional_skew", "regional_skew_mse", "low_outliers"};
    const std::size_t index = index_of("option of Bulletin 17C", name, names);
    require_numbers(name, values, 1, 1);
    const double value = values[0];
    if (index == 0) {
      require(std::abs(value) <= 3, "the regional skew is that of the logarithms, from -3 to 3");
      station_.regional_skew = value;
      return;
    }
    if (value < 0) refuse(name, " must not be negative");
    if (index == 1) {
      station_.regional_skew_mse = value;
    } else {
      station_.test = value == 0 ? b17c::Test::none : b17c::Test::fixed;
      station_.threshold = value;
    }
  }

  void choice(const char* name, const char* word) override {
    using enum b17c::Test;
    constexpr std::array names{"skew", "weighting", "low_outliers"};
    const std::size_t index = index_of("choice of Bulletin 17C", name, names);
    if (index == 0) {
      constexpr std::array skews{"station", "weighted", "regional"};
      skew_ = static_cast<b17c::Skew>(index_of(name, word, skews));
    } else if (index == 1) {
      constexpr std::array weightings{"inv", "hwn"};
      station_.weighting = static_cast<b17c::Weighting>(index_of(name, word, weightings));
    } else {
      constexpr std::array tests{"mgbt", "single", "none"};
      station_.test = std::array{multiple, single, none}[index_of(name, word, tests)];
      station_.threshold = 0;
    }
  }

  FitsPointer fit(const Records& records, int threads) const override {
    using enum b17c::Skew;
    b17c::Station chosen = station_;
    const bool alone = std::isnan(chosen.regional_skew) && std::isnan(chosen.regional_skew_mse);
    chosen.skew = skew_.value_or(alone ? station : weighted);
    if (chosen.skew == station) chosen.regional_skew = chosen.regional_skew_mse = unset;
    require(chosen.skew == station || !std::isnan(chosen.regional_skew + chosen.regional_skew_mse),
            "a weighted or regional skew needs both regional_skew and regional_skew_mse");
    return std::make_unique<BulletinFits>(chosen, records, threads);
  }

 private:
  b17c::Station station_;
  std::optional<b17c::Skew> skew_;  // unless chosen, weighted if there is a regional skew
};

}  // namespace
}  // namespace floodlab::c

int floodlab_bulletin17c_new(floodlab_estimator** estimator) {
  using namespace floodlab::c;
  return hand_over(estimator, [] { return new_estimator<BulletinModel>(); });
}
