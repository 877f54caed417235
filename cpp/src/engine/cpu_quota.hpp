#pragma once

#include <optional>
#include <string>

namespace floodlab {

// The cores' worth of time, rounded up, that Linux's control groups allow this process, as a
// container's limit does. `root` stands for the top of the file system.
std::optional<int> cpu_quota(const std::string& root = "");

}  // namespace floodlab
