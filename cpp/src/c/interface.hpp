// What the files of the C interface share.
#pragma once

#include <functional>
#include <string>

#include "engine/requests.hpp"

struct floodlab_estimator {
  floodlab::Estimator settings;  // options that were not given are unset
};

namespace floodlab::c {

// Runs `work`. Its exception becomes a status and the thread's last error.
int guarded(void (*work)(const void*), const void* context) noexcept;

template <class Work>
int guarded(const Work& work) noexcept {
  return guarded([](const void* context) { (*static_cast<const Work*>(context))(); }, &work);
}

// Ends a call with the status of a series that has no fit.
class NoFit : public std::runtime_error {
 public:
  NoFit(Status cause, const std::string& message) : std::runtime_error(message), status(cause) {}
  Status status;
};

// The place of `name` among the items' names. If it has none, the error lists them.
template <class Items, class NameOf = std::identity>
std::size_t index_of(const std::string& what, const char* name, const Items& items,
                     NameOf name_of = {}) {
  if (name == nullptr) throw std::invalid_argument("the name of the " + what + " is NULL");
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (std::string_view(std::invoke(name_of, items[i])) == name) return i;
  }
  std::string message = "unknown " + what + ": '" + std::string(name).substr(0, 60) + "'; ";
  for (std::size_t i = 0; i < items.size(); ++i) {
    message.append(i == 0 ? "choose from " : ", ").append(std::invoke(name_of, items[i]));
  }
  throw std::invalid_argument(items.empty() ? message + "there are none" : message);
}

inline std::size_t family_index(const char* name) {
  return index_of("distribution", name, families(), &FamilyInfo::name);
}

inline std::size_t parameter_index(const FamilyInfo& family, const char* name) {
  return index_of("parameter of " + std::string(family.name), name, family.parameters,
                  &ParameterInfo::name);
}

// The family's methods, which lie together in methods().
std::span<const MethodInfo> methods_of(std::size_t family);

// A copy that ends in NUL and lasts, of text in the registry.
const char* lasting(std::string_view text);

// The chance that one event exceeds the flood of this return period.
double exceedance(double return_period, double events_per_year);

}  // namespace floodlab::c
