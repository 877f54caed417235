// The rules and defaults that Python shares with the C interface.
#include "engine/rules.hpp"

#include "limits.hpp"

namespace floodlab::python {
namespace {

Doubles exceedances(const Doubles& periods, double events_per_year) {
  Doubles chances(std::vector(periods.shape(), periods.shape() + periods.ndim()));
  double* next = chances.mutable_data();
  for (const double period : readable(periods)) *next++ = exceedance(period, events_per_year);
  return chances;
}

// From a RiverPrior's numbers, in order.
std::vector<double> river_ratios(const std::vector<double>& numbers) {
  RiverPrior prior{};
  for (std::size_t i = 0; i < river_fields.size(); ++i)
    prior.*river_fields[i].value = numbers.at(i);
  const auto [log_lcv, log_lcv_sd, lskew, slope, lskew_sd] = ratios_of(prior);
  return {log_lcv, log_lcv_sd, lskew, slope, lskew_sd};
}

py::tuple replicate_fields(double level) {
  const auto [fewest, usual, most] = replicate_counts(level);
  return py::make_tuple(fewest, usual, most);
}

}  // namespace

void bind_rules(py::module_& module) {
  py::dict rivers;
  for (const RiverField& field : river_fields)
    rivers[py::cast(field.name)] = temperate_rivers.*field.value;
  rivers["source"] = temperate_rivers.source;
  module.attr("TEMPERATE_RIVERS") = rivers;
  module.attr("DEFAULT_SEED") = Simulation{}.seed;
  module.def("river_ratios", river_ratios);
  module.def("exceedances", exceedances);
  module.def("normal_deviate", normal_deviate);
  module.def("check_sides", check_sides);
  module.def("caveat", caveat);
  module.def("has_free_regional_shape", has_free_regional_shape);
  module.def("replicate_counts", replicate_fields);
}

}  // namespace floodlab::python
