// Fits in which each series has settings of its own.
#pragma once

#include "bindings.hpp"

namespace floodlab::python {

void bind_settings(py::module_& module);

}  // namespace floodlab::python
