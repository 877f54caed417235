#include "engine/memory.hpp"

#include <cstdio>
#include <new>

#ifdef _WIN32
#define NOMINMAX
#include <windows.h>
#else
#include <unistd.h>
#endif

#include "engine/engine.hpp"

namespace floodlab {
namespace {

class TooLarge : public std::bad_alloc {
 public:
  TooLarge(double needed, double installed) {
    std::snprintf(message_.data(), message_.size(),
                  "the request needs %.3g GB of memory, and this machine has %.3g GB: split it",
                  needed / 1e9, installed / 1e9);
  }
  const char* what() const noexcept override { return message_.data(); }

 private:
  std::array<char, 128> message_{};
};

// A system that does not tell is taken to have all that a process can address.
double installed_memory() {
  constexpr double address_space = 0x1p47;
#ifdef _WIN32
  MEMORYSTATUSEX status{.dwLength = sizeof status};
  return GlobalMemoryStatusEx(&status) ? static_cast<double>(status.ullTotalPhys) : address_space;
#else
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  return pages > 0 ? pages * static_cast<double>(sysconf(_SC_PAGESIZE)) : address_space;
#endif
}

}  // namespace

void require_memory(double bytes) {
  static const double installed = installed_memory();
  if (bytes > installed) throw TooLarge(bytes, installed);
}

double memory_needed(const Source& source, std::span<const FitTask> tasks) {
  const auto* array = std::get_if<SeriesArray>(&source);
  const std::size_t length =
      array != nullptr ? array->shape.back() : std::get<RandomSeries>(source).length;
  double numbers = 2 * static_cast<double>(length);
  for (const auto& [estimator, out, limits] : tasks) {
    const std::size_t n = families()[methods()[estimator.method].family].parameters.size();
    const std::size_t rows = n + 1 + (out.covariance != nullptr ? n * n + 2 : 0) +
                             (out.limits != nullptr ? 2 * limits.targets.size() : 0);
    numbers += static_cast<double>(rows) * static_cast<double>(out.count);
  }
  return numbers * sizeof(double);
}

}  // namespace floodlab
