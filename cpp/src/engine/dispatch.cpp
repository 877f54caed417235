// Chooses a CPU level and loads its module from beside this library.
#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <string>

#ifdef _WIN32
#define NOMINMAX
#include <windows.h>
#else
#include <dlfcn.h>
#endif

#include "contract/kernels.hpp"
#include "engine/engine.hpp"

namespace floodlab {
namespace {

constexpr std::array<std::string_view, 3> levels{"baseline", "avx2", "avx512"};
constexpr const char* entry_name = "floodlab_kernels";
using Entry = const Kernels* (*)();

// These tests cover the operating system's support for the registers too.
std::size_t highest_supported() {
#if defined(__GNUC__) && defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 0;
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512vl");
  return avx512 ? 2 : 1;
#elif defined(_M_X64)
  return IsProcessorFeaturePresent(PF_AVX2_INSTRUCTIONS_AVAILABLE) ? 1 : 0;
#else
  return 0;
#endif
}

std::size_t highest_allowed() {
  const char* cap = std::getenv("FLOODLAB_CPU");
  if (cap == nullptr || *cap == '\0') return levels.size() - 1;
  const auto index = static_cast<std::size_t>(std::ranges::find(levels, cap) - levels.begin());
  if (index == levels.size()) {
    throw std::invalid_argument("FLOODLAB_CPU must be baseline, avx2 or avx512, not '" +
                                std::string(cap) + "'");
  }
  return index;
}

#ifdef _WIN32
std::filesystem::path this_library() {
  HMODULE module = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, reinterpret_cast<LPCWSTR>(&levels),
                     &module);
  std::wstring path(32768, L'\0');
  path.resize(GetModuleFileNameW(module, path.data(), static_cast<DWORD>(path.size())));
  return path;
}

Entry open_module(const std::filesystem::path& path) {
  const HMODULE module = LoadLibraryW(path.c_str());
  if (module == nullptr) throw std::runtime_error("floodlab cannot load " + path.string());
  return reinterpret_cast<Entry>(GetProcAddress(module, entry_name));
}
#else
std::filesystem::path this_library() {
  Dl_info info{};
  std::error_code failure;  // leaves the path empty
  return std::filesystem::canonical(dladdr(&levels, &info) == 0 ? "" : info.dli_fname, failure);
}

Entry open_module(const std::filesystem::path& path) {
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (module == nullptr) throw std::runtime_error(std::string("floodlab cannot load ") + dlerror());
  return reinterpret_cast<Entry>(dlsym(module, entry_name));
}
#endif

// Found on loading: the path may be relative, and the host may then change its directory.
const std::filesystem::path folder = this_library().parent_path();

struct Choice {
  std::string_view level;
  const Kernels* kernels;
};

// A build may leave levels out.
Choice choose() {
  if (folder.empty()) throw std::runtime_error("floodlab cannot find its own folder");
  for (std::size_t i = std::min(highest_supported(), highest_allowed()) + 1; i-- > 0;) {
    const auto path =
        folder / (FLOODLAB_MODULE_PREFIX + std::string(levels[i]) + FLOODLAB_MODULE_SUFFIX);
    if (!std::filesystem::exists(path)) continue;
    if (const Entry entry = open_module(path)) return {.level = levels[i], .kernels = entry()};
  }
  throw std::runtime_error("floodlab has no kernels for this CPU in " + folder.string());
}

const Choice& choice() {
  static const Choice chosen = choose();
  return chosen;
}

}  // namespace

const Kernels& kernels() { return *choice().kernels; }
std::string_view cpu_level() { return choice().level; }

}  // namespace floodlab
