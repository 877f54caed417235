// Checks of requests. Each throws std::invalid_argument with the cause.
#pragma once

#include <string>

#include "engine/engine.hpp"

namespace floodlab {

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

const FamilyInfo& family_at(std::size_t index);

void check(const Distribution& distribution);
void check(const Statistic& statistic);
void check(const Source& source);
void check(const LimitRequest& request, const MethodInfo& method);
// Whether `censor` can be applied to the source's series.
void check(const Censor& censor, const Source& source);

}  // namespace floodlab
