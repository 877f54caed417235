// The TCEV's regions and expectations.
#include "bindings.hpp"

namespace floodlab::python {
namespace {

// Status, flags, theta and lam by region; and for each source its sites' parameters, status, flags
// and sizes, whose last two axes are the region and the site.
py::tuple tcev_region_arrays(const std::vector<py::object>& sources, std::size_t count,
                             const Estimator& for_shape, const Estimator& for_sites, int threads) {
  py::list by_group;
  std::vector<SiteGroup> groups;
  for (const py::object& object : sources) {
    const Source source = source_of(object);
    const std::size_t series = series_count(source);
    if (series % std::max<std::size_t>(count, 1) != 0 || (count == 0 && series > 0)) {
      throw std::invalid_argument("each region needs the same number of series");
    }
    const std::size_t each = count == 0 ? 0 : series / count;
    py::list arrays;
    groups.push_back({.source = source,
                      .output = {.count = series,
                                 .parameters = add_array<double>(arrays, {4, count, each}),
                                 .status = add_array<std::uint8_t>(arrays, {count, each}),
                                 .flags = add_array<std::uint8_t>(arrays, {count, each}),
                                 .size = add_array<std::int32_t>(arrays, {count, each})}});
    by_group.append(arrays);
  }
  py::list by_region;
  const TcevRegions regions{.sites = groups,
                            .shape_estimator = for_shape,
                            .site_estimator = for_sites,
                            .status = {add_array<std::uint8_t>(by_region, {count}), count},
                            .flags = {add_array<std::uint8_t>(by_region, {count}), count},
                            .theta = {add_array<double>(by_region, {count}), count},
                            .lam = {add_array<double>(by_region, {count}), count}};
  without_gil(threads, [&](const Execution& execution) { fit_tcev_regions(regions, execution); });
  return py::make_tuple(by_region, by_group);
}

}  // namespace

void bind_tcev(py::module_& module) {
  module.def("fit_tcev_regions", tcev_region_arrays);
  module.def("tcev_expectations", [](const Distribution& distribution) {
    const TcevExpectations result = tcev_expectations(distribution);
    return py::make_tuple(result.mean, result.outlier_probability, result.fourth_constraint,
                          result.approximate_fourth_constraint);
  });
}

}  // namespace floodlab::python
