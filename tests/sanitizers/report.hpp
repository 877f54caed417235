// What is running, and the properties that it has broken.
#pragma once

#include <cstdio>
#include <string>

namespace floodlab::testing {

// For a report from a sanitizer, or of an endless iteration.
inline std::string current;
inline std::size_t failures = 0;

inline void expect(bool holds, const char* property, std::size_t item) {
  if (holds) return;
  ++failures;
  std::printf("%s, item %zu: %s\n", current.c_str(), item, property);
}

}  // namespace floodlab::testing
