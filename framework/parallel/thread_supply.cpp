#include "parallel/thread_supply.hpp"

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <mutex>
#include <string_view>
#include <vector>

namespace incell::engine {
namespace {

/// OMP_STACKSIZE is a number and a unit, B, K, M or G, of which K is the default. 0 if not given.
std::size_t openmp_stack_bytes() {
  const char* text = std::getenv("OMP_STACKSIZE");
  if (text == nullptr) return 0;
  char* unit = nullptr;
  const std::size_t number = std::strtoull(text, &unit, 10);
  while (*unit == ' ') ++unit;
  const std::size_t power = std::string_view("bkmg").find(static_cast<char>(std::tolower(*unit)));
  return number << 10 * (power == std::string_view::npos ? 1 : power);
}

// After a fork, libgomp would wait for threads that the child does not have. So they are dismissed
// before it, and each process starts its own when it next needs them.
[[gnu::constructor]] void dismiss_threads_before_forks() {
  pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
}

void* wait_at(void* gate) {
  const std::scoped_lock passing(*static_cast<std::mutex*>(gate));
  return nullptr;
}

}  // namespace

int startable_threads(int wanted) {
  // OpenMP keeps its threads, and they would count against a second trial.
  thread_local int proven = 1;
  if (wanted <= proven) return wanted;

  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  if (const std::size_t bytes = openmp_stack_bytes()) pthread_attr_setstacksize(&attributes, bytes);
  std::vector<pthread_t> started;
  started.reserve(wanted);
  std::mutex gate;
  gate.lock();
  for (pthread_t thread{}; std::ssize(started) + 1 < wanted; started.push_back(thread)) {
    if (pthread_create(&thread, &attributes, wait_at, &gate) != 0) break;
  }
  gate.unlock();
  for (const pthread_t thread : started) pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  return proven = std::max(proven, static_cast<int>(started.size()) + 1);
}

}  // namespace incell::engine
