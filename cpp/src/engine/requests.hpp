// Checks of requests. Each throws std::invalid_argument with the cause.
#pragma once

#include <sstream>
#include <string>

#include "contract/posterior.hpp"
#include "engine/engine.hpp"

namespace floodlab {

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  std::ostringstream message;
  (message << ... << parts);
  throw std::invalid_argument(message.str());
}

inline bool is_chance(double value) { return value > 0 && value < 1; }

const FamilyInfo& family_at(std::size_t index);

void check(const Distribution& distribution);
// The values of the parameters that are held, and NaN for the others.
void check_fixed(const Parameters& fixed, const FamilyInfo& family);
// `name` is what it is on.
void check(const Prior& prior, std::string_view name, bool positive);
void check(const Statistic& statistic);
void check(const Source& source);
void check(const LimitRequest& request, const MethodInfo& method);
// Whether `censor` can be applied to the source's series.
void check(const Censor& censor, const Source& source);

}  // namespace floodlab
