// The C interface: records.
#include "c/records.hpp"

#include <algorithm>

#include "engine/bulletin17c.hpp"
#include "engine/parallel.hpp"

namespace floodlab::c {
namespace {

struct ColumnName {
  std::string_view name;
  Values Records::* column;
};

constexpr auto column_names = std::to_array<ColumnName>({
    {.name = "upper", .column = &Records::upper},
    {.name = "perception_low", .column = &Records::perception_low},
    {.name = "perception_high", .column = &Records::perception_high},
    {.name = "historic", .column = &Records::historic},
});

Values values_for(const Records* records, const double* values, std::ptrdiff_t series_stride,
                  std::ptrdiff_t year_stride) {
  require(records != nullptr, "the records are NULL");
  const Table table(values, ValueType::f64, {records->series, records->years},
                    {series_stride, year_stride});
  return Values(table, true);
}

// The test sees the gauged flows, and the upper ends of intervals under them all.
double low_outlier_threshold(const std::vector<Year>& years) {
  Numbers tested;
  double smallest = infinite;
  for (const Year& year : years) {
    if (year.lower != year.upper || year.historic) continue;
    tested.push_back(year.lower);
    smallest = std::min(smallest, year.lower);
  }
  for (const Year& year : years) {
    if (year.lower < year.upper && year.upper <= smallest && smallest < infinite) {
      tested.push_back(year.upper);
    }
  }
  double threshold = 0;
  bulletin17c::low_outlier_thresholds(Rows(tested, 1).array(), {&threshold, 1});
  return std::isfinite(threshold) ? threshold : -infinite;
}

// The engine cannot censor a series that has groups, so the censor is applied here.
void censor_years(const std::vector<Year>& years, Numbers& exact, Part& part) {
  const auto threshold = [&](const Cut& cut, double otherwise) {
    if (cut.kind == Cut::Kind::low_outliers) return low_outlier_threshold(years);
    if (hidden_by_rank(cut, years.size()) > 0) part.status = Status::censoring_unsupported;
    return cut.kind == Cut::Kind::threshold ? cut.value : otherwise;
  };
  const double below = threshold(part.censor.lower, -infinite);
  const double above = threshold(part.censor.upper, infinite);
  if (below >= above) part.status = Status::too_few_values;
  part.censor = {};
  std::map<std::pair<double, double>, double> counts;  // in Python's order, to sum as it does
  for (const Year& year : years) {
    const bool is_exact = year.lower == year.upper;
    if (year.upper < below || (year.upper == below && !is_exact)) {
      ++counts[{-infinite, below}];
    } else if (year.lower > above || (year.lower == above && !is_exact)) {
      ++counts[{above, infinite}];
    } else if (is_exact) {
      continue;
    } else {
      ++counts[{year.lower, year.upper}];
    }
    exact[year.index] = unset;
  }
  for (const auto& [ends, count] : counts) part.groups.push_back({ends.first, ends.second, count});
  part.scheme = scheme_of(std::vector<KnownYear>(years.begin(), years.end()), below, above);
}

}  // namespace

Table::Table(const void* values, ValueType type, std::array<std::size_t, 2> shape,
             std::array<std::ptrdiff_t, 2> strides)
    : values_(values), type_(type), shape_(shape), strides_(strides) {
  const std::ptrdiff_t width = type == ValueType::f32 ? sizeof(float) : sizeof(double);
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double reach = static_cast<double>(strides[axis]) * static_cast<double>(shape[axis]);
    require(std::abs(reach) < 0x1p56, "the strides reach beyond any memory");
    strides_[axis] *= shape[axis] == 0 ? 0 : width;
  }
  // So that no size that is computed from it overflows.
  require_memory(static_cast<double>(series_count(array())) * sizeof(double));
}

SeriesArray Table::array() const {
  return {.shape = shape_, .type = type_, .values = {.data = values_, .strides = strides_}};
}

double Table::at(std::size_t series, std::size_t year) const {
  const void* place = static_cast<const char*>(values_) +
                      static_cast<std::ptrdiff_t>(series) * strides_[0] +
                      static_cast<std::ptrdiff_t>(year) * strides_[1];
  return type_ == ValueType::f32 ? *static_cast<const float*>(place)
                                 : *static_cast<const double*>(place);
}

Values::Values(const Table& table, bool shareable)
    : step_(shareable && table.repeats_series() ? 0 : table.years()) {
  const std::size_t rows = step_ == 0 ? std::min<std::size_t>(table.series(), 1) : table.series();
  require_memory(static_cast<double>(rows) * static_cast<double>(table.years()) * sizeof(double));
  Numbers copy(rows * table.years());
  for (std::size_t s = 0; s < rows; ++s) {
    for (std::size_t i = 0; i < table.years(); ++i) copy[s * step_ + i] = table.at(s, i);
  }
  values_ = std::make_shared<const Numbers>(std::move(copy));
}

Table Values::table(std::size_t series, std::size_t years) const {
  return {
      values_->data(), ValueType::f64, {series, years}, {static_cast<std::ptrdiff_t>(step_), 1}};
}

Records records_of(const Table& flows) {
  return {.series = flows.series(), .years = flows.years(), .flows = Values(flows)};
}

void for_each_part(const Records& records, const Censor& censor, int threads,
                   const std::function<void(const Part&, const Execution&)>& work) {
  if (records.plain()) {
    work({first_indices(records.series), records.flows.all(), censor}, {.threads = threads});
    return;
  }
  parallel_for(records.series, 1, {.threads = threads}, [&](Chunk one) {
    const std::vector<Year> years = records.known_years(one.begin);
    Numbers exact(records.years, unset);
    bool grouped = false;
    for (const Year& year : years) {
      if (year.lower == year.upper) exact[year.index] = year.lower;
      grouped = grouped || year.lower < year.upper;
    }
    Part part{{one.begin}, exact, censor};
    require(!(records.literal && grouped) || censor == Censor{},
            "series with censored groups cannot be censored again: use floodlab_fit_records");
    if (grouped) censor_years(years, exact, part);
    work(part, {.threads = records.series == 1 ? threads : 1});
  });
}

}  // namespace floodlab::c

using namespace floodlab;
using namespace floodlab::c;

bool floodlab_records::plain() const {
  return !(upper.given() || perception_low.given() || perception_high.given() || historic.given());
}

Entry floodlab_records::entry(std::size_t which, std::size_t year) const {
  const auto demand = [&](bool met, const char* what, const char* need) {
    if (met) return;
    refuse(what, " at index ", year, series > 1 ? " of series " + std::to_string(which) : "", need);
  };
  const double flow = flows.at(which, year);
  const double mark = historic.at(which, year);
  Entry found{flow, upper.given() ? upper.at(which, year) : flow, perception_low.at(which, year),
              perception_high.at(which, year), mark == 1 && !std::isnan(flow)};
  demand(found.lower <= found.upper || (std::isnan(found.lower) && std::isnan(found.upper)),
         "the interval", " needs lower <= upper, or NaN at both ends");
  demand(mark == 0 || mark == 1 || std::isnan(mark), "the historic mark", " must be 1 or 0");
  if (std::isnan(found.low) && !std::isnan(found.high)) found.low = 0;
  if (std::isnan(found.high)) found.high = infinite;
  demand(!(found.low > found.high), "the perception threshold", " needs low <= high");
  // Without knowing which floods would have been noticed, it has no probability.
  demand(!found.historic || found.low < infinite, "the historic peak",
         " needs a perception threshold");
  return found;
}

std::vector<Year> floodlab_records::known_years(std::size_t which) const {
  std::vector<Year> known;
  bool from_zero = !literal;  // where no flow is negative, zero is as low as a flow can be
  for (std::size_t i = 0; i < years; ++i) {
    const Entry given = entry(which, i);
    const double low = given.low > 0 && given.low < infinite ? given.low : -infinite;
    const double high = given.low < infinite ? given.high : infinite;
    if (given.is_quiet()) known.push_back({{-infinite, low, low, high, false}, i});
    if (std::isnan(given.lower)) continue;
    from_zero = from_zero && given.upper >= 0 && (given.lower >= 0 || given.lower == -infinite);
    known.push_back({{given.lower, given.upper, low, high}, i, given.historic});
  }
  for (Year& year : known) {
    if (from_zero && year.lower == 0 && year.upper > 0) year.lower = -infinite;
  }
  std::erase_if(known, [](const Year& y) { return y.lower == -infinite && y.upper == infinite; });
  return known;
}

int floodlab_records_new(const double* flows, size_t series, size_t years, ptrdiff_t series_stride,
                         ptrdiff_t year_stride, floodlab_records** records) {
  return hand_over(records, [&] {
    return std::make_unique<Records>(
        records_of({flows, ValueType::f64, {series, years}, {series_stride, year_stride}}));
  });
}

void floodlab_records_free(floodlab_records* records) { delete records; }

int floodlab_records_set(floodlab_records* records, const char* name, const double* values,
                         ptrdiff_t series_stride, ptrdiff_t year_stride) {
  return guarded([&] {
    const std::size_t index = index_of("column", name, column_names, &ColumnName::name);
    Values copy = values_for(records, values, series_stride, year_stride);
    records->*column_names[index].column = std::move(copy);
  });
}

int floodlab_records_covariate(floodlab_records* records, const char* name, const double* values,
                               ptrdiff_t series_stride, ptrdiff_t year_stride) {
  return guarded([&] {
    require(name != nullptr, "the name of the covariate is NULL");
    Values copy = values_for(records, values, series_stride, year_stride);
    records->covariates[name] = std::move(copy);
  });
}
