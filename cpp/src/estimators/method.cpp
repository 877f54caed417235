#include "estimators/method.hpp"

#include <tuple>
#include <utility>

namespace floodlab::core {
namespace {

const Registration*& latest_registration() {
  static const Registration* latest = nullptr;
  return latest;
}

}  // namespace

Registration::Registration(void (*add)(Methods&)) noexcept
    : add_(add), next_(std::exchange(latest_registration(), this)) {}

std::span<const Method> method_table() {
  static const Methods table = [] {
    Methods methods;
    for (const Registration* r = latest_registration(); r != nullptr; r = r->next_)
      r->add_(methods);
    std::ranges::sort(methods, {},
                      [](const Method& m) { return std::tuple(m.info.family, m.info.name); });
    return methods;
  }();
  return table;
}

}  // namespace floodlab::core
