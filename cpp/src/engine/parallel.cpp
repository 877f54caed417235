#include "engine/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <thread>

#ifdef _OPENMP
#include <omp.h>
#endif
#ifndef _WIN32
#include <unistd.h>
#endif

namespace floodlab {
namespace {

constexpr std::chrono::milliseconds poll_period(50);

#ifdef _OPENMP
#ifdef _WIN32
bool forked() { return false; }
#else
const pid_t loading_process = getpid();
// libgomp would wait for ever on the threads that fork left behind.
bool forked() { return getpid() != loading_process; }
#endif

int team_size(int wanted, std::size_t chunks) {
  if (wanted == 1 || chunks < 2 || forked()) return 1;
  // libgomp ends the process if it cannot start a thread, so an absurd request is cut down.
  const int most = std::max(16, omp_get_num_procs());
  const int size = wanted == 0 ? omp_get_max_threads() : std::min(wanted, most);
  return static_cast<int>(std::min(static_cast<std::size_t>(size), chunks));
}
#endif

}  // namespace

void parallel_for(std::size_t count, std::size_t size, const Execution& execution,
                  const std::function<void(Chunk)>& work) {
  if (execution.threads < 0) throw std::invalid_argument("threads must not be negative");
  if (count <= size) {
    if (count > 0) work({.begin = 0, .end = count});
    return;
  }
  std::atomic<std::size_t> next = 0;
  std::exception_ptr failure;
  std::mutex failure_lock;
  const std::thread::id caller = std::this_thread::get_id();
  const auto take_chunks = [&]() noexcept {
    const bool polls = execution.poll != nullptr && std::this_thread::get_id() == caller;
    auto last_poll = std::chrono::steady_clock::now();
    try {
      for (std::size_t begin = next.fetch_add(size); begin < count; begin = next.fetch_add(size)) {
        work({.begin = begin, .end = std::min(count, begin + size)});
        if (polls && std::chrono::steady_clock::now() - last_poll > poll_period) {
          execution.poll();
          last_poll = std::chrono::steady_clock::now();
        }
      }
    } catch (...) {
      next = count;
      const std::scoped_lock guard(failure_lock);
      if (!failure) failure = std::current_exception();
    }
  };
#ifdef _OPENMP
  if (const int threads = team_size(execution.threads, (count + size - 1) / size); threads > 1) {
#pragma omp parallel num_threads(threads)
    take_chunks();
  }
#endif
  take_chunks();  // all of them if there was no team, and none if there was
  if (failure) std::rethrow_exception(failure);
}

}  // namespace floodlab
