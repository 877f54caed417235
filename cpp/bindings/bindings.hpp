// What the binding files share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "engine/engine.hpp"

namespace floodlab::python {

namespace py = pybind11;
using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;

void bind_registry(py::module_& module);
void bind_bulletin17c(py::module_& module);
void bind_fitting(py::module_& module);
void bind_distributions(py::module_& module);
void bind_intervals(py::module_& module);
void bind_nonstationary(py::module_& module);
void bind_posterior(py::module_& module);
void bind_tcev(py::module_& module);
void bind_text(py::module_& module);

// Of an ArraySource or a RandomSeries, which must outlive it.
Source source_of(const py::handle& object);

// From rows of lower, upper and count.
std::vector<CensoredGroup> groups_of(const std::vector<std::array<double, 3>>& censored);

// Lets other Python threads run while it lives.
class ReleasedGil {
 public:
  ReleasedGil();
  ~ReleasedGil();
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;

  // Takes the GIL for a moment, and throws if a signal's handler raises.
  static void answer_signals();
};

// Runs work(execution) without the GIL, but taking it now and then to answer Ctrl-C.
template <class Work>
void without_gil(int threads, Work work) {
  const ReleasedGil released;
  work(Execution{.threads = threads, .poll = ReleasedGil::answer_signals});
}

inline std::span<const double> readable(const Doubles& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T, int Flags>
std::span<T> writable(py::array_t<T, Flags>& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

template <class T>
T* add_array(py::list& arrays, const std::vector<std::size_t>& shape) {
  py::array_t<T> array(shape);
  arrays.append(array);
  return array.mutable_data();
}

// Results whose last axis is the series.
struct NamedArrays {
  explicit NamedArrays(std::size_t series) : count(series) {}

  template <class T>
  void add(const char* name, T*& array, std::vector<std::size_t> shape) {
    shape.push_back(count);
    py::array_t<T> made(shape);
    by_name[name] = made;
    array = made.mutable_data();
  }

  std::size_t count;
  py::dict by_name;
};

// Leaves the rest of `target` as it is.
template <class T, std::size_t N>
void copy_leading(const std::vector<T>& values, std::array<T, N>& target) {
  if (values.size() > N) throw std::invalid_argument("too many parameters or options");
  std::ranges::copy(values, target.begin());
}

}  // namespace floodlab::python
