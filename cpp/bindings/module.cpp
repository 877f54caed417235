// The module floodlab._core, and its view of the registry.
#include "bindings.hpp"
#include "settings.hpp"

namespace floodlab::python {
namespace {

using namespace py::literals;

py::dict describe(const FamilyInfo& family) {
  py::list parameters;
  for (const ParameterInfo& p : family.parameters) {
    parameters.append(
        py::dict("name"_a = p.name, "positive"_a = p.positive, "example"_a = p.example));
  }
  return py::dict("name"_a = family.name, "title"_a = family.title, "parameters"_a = parameters,
                  "logarithmic"_a = family.logarithmic);
}

py::dict describe(const OptionInfo& option) {
  return py::dict(
      "name"_a = option.name, "summary"_a = option.summary,
      "kind"_a = static_cast<int>(option.kind),
      "preset"_a = py::make_tuple(option.preset.first, option.preset.second),
      "choices"_a = py::tuple(py::cast(std::vector(option.choices.begin(), option.choices.end()))));
}

py::dict describe(const MethodInfo& method) {
  py::list options;
  for (const OptionInfo& option : method.options) options.append(describe(option));
  return py::dict("name"_a = method.name, "summary"_a = method.summary, "source"_a = method.source,
                  "options"_a = options, "censoring"_a = static_cast<int>(method.censoring),
                  "fixable"_a = method.fixable, "likelihood"_a = method.likelihood,
                  "profile"_a = static_cast<int>(method.profile),
                  "consistent"_a = method.consistent,
                  "location_equivariant"_a = method.location_equivariant,
                  "scale_equivariant"_a = method.scale_equivariant, "caveat"_a = method.caveat,
                  "family"_a = method.family);
}

template <auto table>
py::list describe_all() {
  py::list result;
  for (const auto& entry : table()) result.append(describe(entry));
  return result;
}

}  // namespace

void bind_registry(py::module_& module) {
  module.def("cpu_level", cpu_level);
  module.def("require_memory", require_memory);
  module.def("families", describe_all<families>);
  module.def("methods", describe_all<methods>);
}

}  // namespace floodlab::python

PYBIND11_MODULE(_core, module) {
  namespace py = pybind11;
  // A malformed request is the user's DataError.
  py::register_local_exception_translator([](std::exception_ptr error) {
    try {
      std::rethrow_exception(std::move(error));
    } catch (const std::invalid_argument& cause) {
      py::set_error(py::module_::import("floodlab._base.errors").attr("DataError"), cause.what());
    }
  });
  floodlab::python::bind_registry(module);
  floodlab::python::bind_bulletin17c(module);
  floodlab::python::bind_distributions(module);
  floodlab::python::bind_fitting(module);
  floodlab::python::bind_intervals(module);
  floodlab::python::bind_nonstationary(module);
  floodlab::python::bind_posterior(module);
  floodlab::python::bind_settings(module);
  floodlab::python::bind_tcev(module);
  floodlab::python::bind_text(module);
}
