// What the bindings of confidence limits share.
#pragma once

#include "bindings.hpp"

namespace floodlab::python {

void bind_limits(py::module_& module);
void bind_rules(py::module_& module);

// Years, low and high.
using StratumRows = std::vector<std::tuple<std::size_t, double, double>>;
std::vector<Stratum> strata_of(const StratumRows& rows);

}  // namespace floodlab::python
