// Giving up and taking back the GIL, in a way that lets Python exit meanwhile.
#include <chrono>
#include <thread>

#include "bindings.hpp"

namespace floodlab::python {
namespace {

thread_local PyThreadState* released_state = nullptr;

// Python before 3.14 ends a daemon thread that asks for the GIL during exit, by unwinding its
// stack. That aborts the process from inside C++, so wait for the end instead, as 3.14 does.
void take_gil() {
  try {
    PyEval_RestoreThread(released_state);
  } catch (...) {
    while (true) std::this_thread::sleep_for(std::chrono::hours(1));
  }
}

}  // namespace

ReleasedGil::ReleasedGil() { released_state = PyEval_SaveThread(); }
ReleasedGil::~ReleasedGil() { take_gil(); }

void ReleasedGil::answer_signals() {
  take_gil();
  const std::exception_ptr raised =
      PyErr_CheckSignals() == 0 ? nullptr : std::make_exception_ptr(py::error_already_set());
  released_state = PyEval_SaveThread();
  if (raised) std::rethrow_exception(raised);
}

}  // namespace floodlab::python
