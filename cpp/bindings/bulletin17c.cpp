// Bulletin 17C. Stations, curves and results cross as plain tuples, so that they can be stored.
#include "engine/bulletin17c.hpp"

#include "bindings.hpp"

namespace floodlab::python {
namespace {

namespace b17c = bulletin17c;

template <class Enumeration>
Enumeration as_choice(const py::handle& number) {
  return static_cast<Enumeration>(number.cast<std::uint8_t>());
}

Doubles as_table(const py::handle& object, py::ssize_t columns) {
  auto table = object.cast<Doubles>();
  if (table.ndim() != 2 || table.shape(1) != columns) {
    throw std::invalid_argument("a table has the wrong number of columns");
  }
  return table;
}

Doubles as_array(const std::vector<double>& values) {
  return Doubles(std::ssize(values), values.data());
}

b17c::Station make_station(const py::tuple& fields) {
  b17c::Station station{.years = {},
                        .test = as_choice<b17c::Test>(fields[1]),
                        .threshold = fields[2].cast<double>(),
                        .skew = as_choice<b17c::Skew>(fields[3]),
                        .regional_skew = fields[4].cast<double>(),
                        .regional_skew_mse = fields[5].cast<double>(),
                        .weighting = as_choice<b17c::Weighting>(fields[6])};
  const Doubles years = as_table(fields[0], 5);
  for (const double* row = years.data(); row != years.data() + years.size(); row += 5) {
    station.years.push_back({.lower = row[0],
                             .upper = row[1],
                             .perceived_low = row[2],
                             .perceived_high = row[3],
                             .historic = row[4] != 0});
  }
  return station;
}

b17c::Curve make_curve(const py::tuple& fields) {
  b17c::Curve curve{.mean = fields[0].cast<double>(),
                    .sd = fields[1].cast<double>(),
                    .skew = fields[2].cast<double>(),
                    .source = as_choice<b17c::Skew>(fields[4]),
                    .regional_skew_mse = fields[5].cast<double>(),
                    .plain_skew_mse = fields[6].cast<bool>()};
  const Doubles ranges = as_table(fields[3], 3);
  for (const double* row = ranges.data(); row != ranges.data() + ranges.size(); row += 3) {
    curve.perception.push_back({.lower = row[0], .upper = row[1], .count = row[2]});
  }
  return curve;
}

py::tuple curve_fields(const b17c::Curve& curve) {
  std::vector<double> ranges;
  for (const auto& [lower, upper, count] : curve.perception) {
    ranges.insert(ranges.end(), {lower, upper, count});
  }
  return py::make_tuple(curve.mean, curve.sd, curve.skew,
                        as_array(ranges).reshape({std::ssize(curve.perception), py::ssize_t{3}}),
                        static_cast<int>(curve.source), curve.regional_skew_mse,
                        curve.plain_skew_mse);
}

py::list analyse_stations(const py::list& requests, int threads) {
  std::vector<b17c::Station> stations;
  for (const py::handle fields : requests)
    stations.push_back(make_station(fields.cast<py::tuple>()));
  std::vector<b17c::Analysis> analyses;
  without_gil(threads, [&](const Execution& run) { analyses = b17c::analyse(stations, run); });
  py::list results;
  for (const b17c::Analysis& a : analyses) {
    results.append(py::make_tuple(static_cast<int>(a.status), curve_fields(a.curve), a.station_skew,
                                  a.station_skew_mse, a.weight_factor, static_cast<int>(a.test),
                                  a.threshold, as_array(a.p_values)));
  }
  return results;
}

std::vector<b17c::Curve> make_curves(const py::list& requests) {
  std::vector<b17c::Curve> curves;
  for (const py::handle fields : requests) curves.push_back(make_curve(fields.cast<py::tuple>()));
  return curves;
}

Doubles predictive_array(const py::list& requests, const std::vector<double>& chances,
                         int threads) {
  const std::vector<b17c::Curve> curves = make_curves(requests);
  Doubles floods(std::vector{curves.size(), chances.size()});
  const auto out = writable(floods);
  without_gil(threads,
              [&](const Execution& run) { b17c::predictive_floods(curves, chances, out, run); });
  return floods;
}

Doubles limits_array(const py::list& requests, const Doubles& chances, double level, int threads) {
  const std::vector<b17c::Curve> curves = make_curves(requests);
  const std::span wanted(chances.data(), static_cast<std::size_t>(chances.size()));
  std::vector<b17c::Limits> limits(curves.size() * wanted.size());
  without_gil(threads, [&](const Execution& run) {
    b17c::confidence_limits(curves, wanted, level, limits, run);
  });
  Doubles result(std::vector{curves.size(), wanted.size(), std::size_t{4}});
  double* next = result.mutable_data();
  for (const auto& [lower, upper, variance, rough] : limits) {
    next = std::ranges::copy(std::array{lower, upper, variance, rough ? 1.0 : 0.0}, next).out;
  }
  return result;
}

Doubles thresholds_array(const Doubles& rows, int threads) {
  if (rows.ndim() != 2) throw std::invalid_argument("the series must be the rows of a table");
  const std::array shape{static_cast<std::size_t>(rows.shape(0)),
                         static_cast<std::size_t>(rows.shape(1))};
  const std::array<std::ptrdiff_t, 2> strides{rows.strides(0), rows.strides(1)};
  const SeriesArray series{.shape = shape, .values = {.data = rows.data(), .strides = strides}};
  Doubles thresholds(rows.shape(0));
  const auto out = writable(thresholds);
  without_gil(threads,
              [&](const Execution& run) { b17c::low_outlier_thresholds(series, out, run); });
  return thresholds;
}

}  // namespace

void bind_bulletin17c(py::module_& module) {
  module.def("bulletin17c", analyse_stations);
  module.def("bulletin17c_limits", limits_array);
  module.def("bulletin17c_predictive", predictive_array);
  module.def("low_outlier_thresholds", thresholds_array);
}

}  // namespace floodlab::python
