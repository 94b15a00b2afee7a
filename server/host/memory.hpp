// The limit on memory. The program's operator new counts what is in use, and refuses a load or a build the block that
// would pass the limit. All else goes on, so a server that is full still plays, answers and saves. Any thread.
#pragma once

#include <cstddef>
#include <new>
#include <optional>

#include "engine/base/error.hpp"

namespace morph::server {

// In bytes. Blocks of under 256 are left out, as are those that C libraries take.
[[nodiscard]] std::size_t memory_in_use() noexcept;

// None until it is set.
[[nodiscard]] std::optional<std::size_t> memory_limit() noexcept;

// With none, nine tenths of what the machine, the process's cgroup and its `ulimit -v` leave it.
void set_memory_limit(std::optional<std::size_t> bytes);

// While one of these lives, the limit binds its thread, or with `binds` false, does not.
class MemoryScope {
 public:
  explicit MemoryScope(bool binds) noexcept;
  ~MemoryScope();
  MemoryScope(const MemoryScope&) = delete;
  MemoryScope& operator=(const MemoryScope&) = delete;

  [[nodiscard]] static bool binds() noexcept;

 private:
  bool did_bind_;
};

// Says whether it was the limit or the system that refused.
[[nodiscard]] Error error_for(const std::bad_alloc& failure);

}  // namespace morph::server
