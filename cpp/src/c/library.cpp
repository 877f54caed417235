// The C interface: errors and names.
#include <algorithm>
#include <cstdio>
#include <set>

#include "c/interface.hpp"
#include "engine/floating_point.hpp"

namespace floodlab::c {
namespace {

// Of a fixed size, so that want of memory can be reported too.
thread_local std::array<char, 1024> last_error{};

int failure(int status, const char* message) {
  std::snprintf(last_error.data(), last_error.size(), "%s", message);
  return status;
}

template <class Items>
const char* name_at(const Items& items, std::size_t index) {
  return index < items.size() ? lasting(items[index].name) : nullptr;
}

template <class Find>
const char* text_or_null(Find find) {
  const char* text = nullptr;
  guarded([&] { text = find(); });
  return text;
}

}  // namespace

int guarded(void (*work)(const void*), const void* context) noexcept {
  try {
    const DefaultFloatingPoint environment;
    work(context);
    return FLOODLAB_OK;
  } catch (const NoFit& error) {
    return failure(static_cast<int>(error.status), error.what());
  } catch (const std::invalid_argument& error) {
    return failure(FLOODLAB_INVALID_ARGUMENT, error.what());
  } catch (const std::bad_alloc&) {
    return failure(FLOODLAB_OUT_OF_MEMORY, "there is not enough memory for this request");
  } catch (const std::exception& error) {
    return failure(FLOODLAB_LIBRARY_ERROR, error.what());
  }
}

std::span<const MethodInfo> methods_of(std::size_t family) {
  return {std::ranges::lower_bound(methods(), family, {}, &MethodInfo::family),
          std::ranges::upper_bound(methods(), family, {}, &MethodInfo::family)};
}

const char* lasting(std::string_view text) {
  static const auto copies = [] {
    std::set<std::string, std::less<>> all{std::string(cpu_level())};
    for (const FamilyInfo& family : families()) {
      all.emplace(family.name);
      for (const ParameterInfo& parameter : family.parameters) all.emplace(parameter.name);
    }
    for (const MethodInfo& method : methods()) {
      all.emplace(method.name);
      all.emplace(method.caveat);
    }
    return all;
  }();
  return copies.find(text)->c_str();
}

}  // namespace floodlab::c

using namespace floodlab;
using namespace floodlab::c;

const char* floodlab_version() { return FLOODLAB_VERSION; }

const char* floodlab_cpu_level() {
  return text_or_null([] { return lasting(cpu_level()); });
}

const char* floodlab_last_error() { return last_error.data(); }

const char* floodlab_status_name(int status) {
  static constexpr std::array names{"library_error",     "out_of_memory",
                                    "invalid_argument",  "ok",
                                    "no_data",           "too_few_values",
                                    "constant",          "infinite_value",
                                    "not_positive",      "censoring_unsupported",
                                    "no_solution",       "no_maximum",
                                    "not_converged",     "fixed_excludes_data",
                                    "overflow",          "improper",
                                    "missing_covariate", "collinear"};
  static_assert(names.size() == FLOODLAB_COLLINEAR - FLOODLAB_LIBRARY_ERROR + 1);
  if (status < FLOODLAB_LIBRARY_ERROR || status > FLOODLAB_COLLINEAR) return "unknown";
  return names[static_cast<std::size_t>(status - FLOODLAB_LIBRARY_ERROR)];
}

const char* floodlab_flag_name(int flag) {
  static constexpr std::array names{
      "excludes_data", "bound_at_data",  "several_solutions", "irregular",      "infinite_mean",
      "fallback",      "prior_conflict", "bound_decides",     "zeros_censored", "not_found",
      "unbounded",     "raised",         "outside_limits",    "wider_family",   "rough",
      "extrapolated"};
  static_assert(1U << (names.size() - 1) == FLOODLAB_FLAG_EXTRAPOLATED);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (static_cast<unsigned>(flag) == 1U << i) return names[i];
  }
  return "unknown";
}

const char* floodlab_family_name(size_t index) {
  return text_or_null([&] { return name_at(families(), index); });
}

const char* floodlab_method_name(const char* family, size_t index) {
  return text_or_null([&] { return name_at(methods_of(family_index(family)), index); });
}

const char* floodlab_parameter_name(const char* family, size_t index) {
  return text_or_null([&] { return name_at(families()[family_index(family)].parameters, index); });
}
