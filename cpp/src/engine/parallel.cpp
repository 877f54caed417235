#include "engine/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <fstream>
#include <mutex>
#include <thread>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif
#ifndef _WIN32
#include <pthread.h>
#include <sched.h>
#endif

#include "engine/cpu_quota.hpp"
#include "engine/floating_point.hpp"

namespace floodlab {
namespace {

constexpr std::chrono::milliseconds poll_period(50);

#ifdef _OPENMP
std::atomic<int> busy_threads = 0;  // in all the calls now running

// Linux marks a process that was forked and has not run exec in the ninth field of this file.
bool born_of_fork() {
  constexpr unsigned forked_without_exec = 0x40;
  std::ifstream stat("/proc/self/stat");
  std::string field;
  std::getline(stat, field, ')');
  for (int i = 3; i < 9; ++i) stat >> field;
  unsigned flags = 0;
  stat >> flags;
  return (flags & forked_without_exec) != 0;
}

// In a forked child libgomp waits for ever on the threads that its parent had, whichever library
// started them, and even if that was before this one was loaded.
std::atomic<bool> forked = born_of_fork();

const std::optional<int> quota = cpu_quota();

#ifndef _WIN32
void before_fork() {
#if defined(__GNUC__) && !defined(__clang__)
  omp_pause_resource_all(omp_pause_soft);  // or our idle threads would hang others' use of libgomp
#endif
}

void in_forked_child() {
  forked = true;
  busy_threads = 0;
}

[[maybe_unused]] const int fork_handlers = pthread_atfork(before_fork, nullptr, in_forked_child);
#endif

// LLVM's OpenMP reads the CPU affinity only once, so Linux is asked. But if OpenMP binds its
// threads, it has itself confined this one to a single place.
int cores_in_affinity() {
#ifdef __linux__
  cpu_set_t cores;
  if (omp_get_proc_bind() == omp_proc_bind_false &&
      sched_getaffinity(0, sizeof cores, &cores) == 0) {
    return CPU_COUNT(&cores);
  }
#endif
  return omp_get_num_procs();
}

// Threads beyond a container's quota would only be throttled in turn.
int usable_cores() {
  const int cores = cores_in_affinity();
  return std::min(cores, quota.value_or(cores));
}

// The threads of one call. By default it takes only the cores that other calls leave free, so that
// a host's own pool of threads, such as Dask's, does not multiply them.
class Team {
 public:
  Team(int wanted, std::size_t chunks) {
    // libgomp ends the process if it cannot start a thread, so an absurd request is cut down.
    const int cores = wanted == 1 ? 1 : usable_cores();
    const int most = wanted == 0 ? std::min(omp_get_max_threads(), cores)
                                 : std::min(wanted, std::max(16, cores));
    int busy = busy_threads;
    do {
      const int available = wanted == 0 ? std::clamp(cores - busy, 1, most) : most;
      size_ = static_cast<int>(std::min(static_cast<std::size_t>(available), chunks));
    } while (!busy_threads.compare_exchange_weak(busy, busy + size_));
  }
  ~Team() { busy_threads -= size_; }
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  // The calling thread is one of those that run `task`.
  void run(const std::function<void()>& task) const {
    if (size_ == 1 || forked) {
      run_without_openmp(task);
      return;
    }
#pragma omp parallel num_threads(size_)
    task();
  }

 private:
  void run_without_openmp(const std::function<void()>& task) const {
    std::vector<std::thread> others;
    try {
      for (int i = 1; i < size_; ++i) others.emplace_back(std::cref(task));
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): fewer threads do the work
    }
    task();
    for (std::thread& other : others) other.join();
  }

  int size_ = 1;
};
#endif

}  // namespace

void parallel_for(std::size_t count, std::size_t size, const Execution& execution,
                  const std::function<void(Chunk)>& work) {
  if (execution.threads < 0) throw std::invalid_argument("threads must not be negative");
  if (count <= size) {
    const DefaultFloatingPoint environment;
    if (count > 0) work({.begin = 0, .end = count});
    return;
  }
  std::atomic<std::size_t> next = 0;
  std::exception_ptr failure;
  std::mutex failure_lock;
  const std::thread::id caller = std::this_thread::get_id();
  const auto take_chunks = [&]() noexcept {
    const DefaultFloatingPoint environment;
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
  Team(execution.threads, (count + size - 1) / size).run(take_chunks);
#else
  take_chunks();
#endif
  if (failure) std::rethrow_exception(failure);
}

}  // namespace floodlab
