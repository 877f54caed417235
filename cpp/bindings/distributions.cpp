// Distribution functions, and the moments of simulated results.
#include "bindings.hpp"

namespace floodlab::python {
namespace {

Distribution make_distribution(std::size_t family, const std::vector<double>& parameters) {
  Distribution result{.family = family};
  copy_leading(parameters, result.parameters);
  return result;
}

// Each input has one element or `count`.
Doubles evaluate_arrays(std::size_t family, std::uint8_t function,
                        const std::vector<Doubles>& parameters, const Doubles& argument,
                        py::ssize_t count, int threads) {
  const auto column = [&](const Doubles& array) {
    if (array.size() != 1 && array.size() != count) throw std::invalid_argument("sizes differ");
    return Column{.data = array.data(), .repeated = array.size() == 1};
  };
  std::vector<Column> columns(parameters.size());
  std::ranges::transform(parameters, columns.begin(), column);
  const Column x = column(argument);
  Doubles results(count);
  const auto out = writable(results);
  without_gil(threads, [&](const Execution& execution) {
    evaluate(family, static_cast<Function>(function), columns, x, out, execution);
  });
  return results;
}

std::vector<JointMoments> moments_of_pairs(const std::vector<std::pair<Doubles, Doubles>>& pairs,
                                           int threads) {
  std::vector<Pairing> pairings;
  pairings.reserve(pairs.size());
  for (const auto& [x, y] : pairs) pairings.push_back({.x = readable(x), .y = readable(y)});
  std::vector<JointMoments> results(pairs.size());
  without_gil(threads,
              [&](const Execution& execution) { joint_moments(pairings, results, execution); });
  return results;
}

}  // namespace

void bind_distributions(py::module_& module) {
  py::class_<Distribution>(module, "Distribution").def(py::init(&make_distribution));
  module.def("properties", [](const Distribution& distribution) {
    const Properties result = properties(distribution);
    return py::make_tuple(result.support, result.moments, result.lmoments);
  });
  module.def("evaluate", evaluate_arrays);
  module.def("log_likelihood", [](const Distribution& distribution, const Doubles& exact,
                                  const std::vector<std::array<double, 3>>& censored) {
    return log_likelihood(distribution, readable(exact), groups_of(censored));
  });

  py::class_<JointMoments>(module, "JointMoments")
      .def(py::init<>())
      .def(py::init<double, double, decltype(JointMoments::sums)>())
      .def_readonly("x0", &JointMoments::x0)
      .def_readonly("y0", &JointMoments::y0)
      .def_readonly("sums", &JointMoments::sums)
      .def("__reduce__",
           [](const JointMoments& m) {
             return py::make_tuple(py::type::of<JointMoments>(),
                                   py::make_tuple(m.x0, m.y0, m.sums));
           })
      .def("recentred", recentre)
      .def("merged", merge);
  module.def("joint_moments", moments_of_pairs);
}

}  // namespace floodlab::python
