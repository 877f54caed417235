// What the files of the C interface share.
#pragma once

#include <functional>
#include <string>

#include "engine/designs.hpp"
#include "engine/requests.hpp"
#include "engine/rules.hpp"

namespace floodlab::c {

// Runs `work`. Its exception becomes a status and the thread's last error.
int guarded(void (*work)(const void*), const void* context) noexcept;

template <class Work>
int guarded(const Work& work) noexcept {
  return guarded([](const void* context) { (*static_cast<const Work*>(context))(); }, &work);
}

// Gives the caller the handle that `make` returns, or else NULL.
template <class Handle, class Make>
int hand_over(Handle** handle, const Make& make) noexcept {
  return guarded([&] {
    require(handle != nullptr, "there is no place for the result");
    *handle = nullptr;
    *handle = make().release();
  });
}

// Ends a call with the status of a series that has no fit.
class NoFit : public std::runtime_error {
 public:
  NoFit(Status cause, const std::string& what)
      : std::runtime_error(what + " failed: " + floodlab_status_name(static_cast<int>(cause))),
        status(cause) {}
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

// A caller's table of series by years, whose strides count values.
class Table {
 public:
  Table(const void* values, ValueType type, std::array<std::size_t, 2> shape,
        std::array<std::ptrdiff_t, 2> strides);
  SeriesArray array() const;
  std::size_t series() const { return shape_[0]; }
  std::size_t years() const { return shape_[1]; }
  bool repeats_series() const { return strides_[0] == 0; }
  double at(std::size_t series, std::size_t year) const;

 private:
  const void* values_;
  ValueType type_;
  std::array<std::size_t, 2> shape_;
  std::array<std::ptrdiff_t, 2> strides_;  // in bytes
};

}  // namespace floodlab::c
