// Keeps the host's floating-point settings and the library's apart.
#pragma once

#include <cfenv>

namespace floodlab {

// While one lives, its thread rounds to nearest, keeps denormals and traps nothing: idle lanes
// compute with NaN, which would stop a host that traps. Then the host gets back its own modes and
// its own exception flags.
class DefaultFloatingPoint {
 public:
  DefaultFloatingPoint() {
    std::fegetenv(&host_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~DefaultFloatingPoint() { std::fesetenv(&host_); }
  DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
  DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;

 private:
  std::fenv_t host_{};
};

}  // namespace floodlab
