#include "engine/base/parallel.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

namespace morph {
namespace {

std::size_t usable_cores() noexcept {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

}  // namespace

void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t index)>& work) {
  constexpr std::size_t kMostThreads = 4;  // Each needs its own working memory.
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> has_failed = false;
  std::exception_ptr failure;
  const auto take_turns = [&] {
    try {
      for (std::size_t index = next++; index < count && !has_failed; index = next++) work(index);
    } catch (...) {
      if (!has_failed.exchange(true)) failure = std::current_exception();
    }
  };

  std::vector<std::jthread> others;
  while (others.size() + 1 < std::min({count, usable_cores(), kMostThreads})) {
    try {
      others.emplace_back(take_turns);
    } catch (const std::system_error&) {
      break;  // Fewer threads only take longer.
    }
  }
  take_turns();
  others.clear();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace morph
