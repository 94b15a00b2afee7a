#include "server/host/memory.hpp"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <limits>
#include <utility>

#include "server/host/machine_memory.hpp"

namespace morph::server {
namespace {

// Messages are made of smaller blocks, and counting those would slow them.
constexpr std::size_t kSmallestCounted = 256;

// Code that cannot throw may still need a little.
constexpr std::size_t kSmallestRefused = 4096;

constexpr std::size_t kNoLimit = std::numeric_limits<std::size_t>::max();

struct OverLimit : std::bad_alloc {};

std::atomic<std::size_t> bytes_in_use = 0;
std::atomic<std::size_t> most_bytes = kNoLimit;
thread_local bool is_bound = false;

// The heap rounds a size up by far less than half of that, so it need not be asked about the smallest.
std::size_t counted_size(void* block, std::size_t asked_for) noexcept {
  const std::size_t size = asked_for < kSmallestCounted / 2 ? 0 : malloc_usable_size(block);
  return size < kSmallestCounted ? 0 : size;
}

std::size_t bytes_left() noexcept {
  const std::size_t most = most_bytes;
  return most - std::min(memory_in_use(), most);
}

void* allocate(std::size_t size, std::size_t alignment) {
  if (size >= kSmallestRefused && is_bound && size > bytes_left()) throw OverLimit();
  void* block = nullptr;
  if (alignment <= alignof(std::max_align_t)) {
    block = std::malloc(std::max<std::size_t>(size, 1));
  } else if (posix_memalign(&block, alignment, std::max<std::size_t>(size, 1)) != 0) {
    block = nullptr;
  }
  if (block == nullptr) throw std::bad_alloc();
  if (const std::size_t counted = counted_size(block, alignment > 1 ? kSmallestCounted : size))
    bytes_in_use.fetch_add(counted, std::memory_order_relaxed);
  return block;
}

void* allocate_or_null(std::size_t size, std::size_t alignment) noexcept {
  try {
    return allocate(size, alignment);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void deallocate(void* block, std::size_t size = kSmallestCounted) noexcept {
  if (const std::size_t counted = counted_size(block, size)) bytes_in_use.fetch_sub(counted, std::memory_order_relaxed);
  std::free(block);
}

}  // namespace

std::size_t memory_in_use() noexcept { return bytes_in_use.load(std::memory_order_relaxed); }

std::optional<std::size_t> memory_limit() noexcept {
  const std::size_t most = most_bytes;
  return most == kNoLimit ? std::nullopt : std::optional(most);
}

void set_memory_limit(std::optional<std::size_t> bytes) {
  const std::size_t usual = memory_of_machine(memory_in_use()) / 10 * 9;
  // Past a cap on the address space any allocation may fail, and not only a load's.
  most_bytes = is_address_space_capped() ? std::min(bytes.value_or(usual), usual) : bytes.value_or(usual);
}

MemoryScope::MemoryScope(bool binds) noexcept : did_bind_(std::exchange(is_bound, binds)) {}
MemoryScope::~MemoryScope() { is_bound = did_bind_; }
bool MemoryScope::binds() noexcept { return is_bound; }

Error error_for(const std::bad_alloc& failure) {
  constexpr std::string_view kWayOut = "free a model or remove a node";
  if (dynamic_cast<const OverLimit*>(&failure) == nullptr) {
    return {ErrorCode::kLimit, "the system has no more memory, with {} MiB in use; {}", memory_in_use() >> 20, kWayOut};
  }
  return {
      ErrorCode::kLimit,
      "the limit is {} MiB of memory, and that needs more than the {} MiB left; {}, or raise \"memory\" in the config",
      most_bytes >> 20, bytes_left() >> 20, kWayOut};
}

}  // namespace morph::server

// Every form is replaced, since a sanitizer's own do not lead to the plain ones as the standard library's do.
// clang-format off
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
using morph::server::allocate;
using morph::server::allocate_or_null;
using morph::server::deallocate;
using Align = std::align_val_t;
using NoThrow = const std::nothrow_t&;
void* operator new(std::size_t size) { return allocate(size, 1); }
void* operator new[](std::size_t size) { return allocate(size, 1); }
void* operator new(std::size_t size, Align to) { return allocate(size, static_cast<std::size_t>(to)); }
void* operator new[](std::size_t size, Align to) { return allocate(size, static_cast<std::size_t>(to)); }
void* operator new(std::size_t size, NoThrow) noexcept { return allocate_or_null(size, 1); }
void* operator new[](std::size_t size, NoThrow) noexcept { return allocate_or_null(size, 1); }
void* operator new(std::size_t size, Align to, NoThrow) noexcept { return allocate_or_null(size, std::size_t(to)); }
void* operator new[](std::size_t size, Align to, NoThrow) noexcept { return allocate_or_null(size, std::size_t(to)); }
void operator delete(void* block) noexcept { deallocate(block); }
void operator delete[](void* block) noexcept { deallocate(block); }
void operator delete(void* block, std::size_t size) noexcept { deallocate(block, size); }
void operator delete[](void* block, std::size_t size) noexcept { deallocate(block, size); }
void operator delete(void* block, Align) noexcept { deallocate(block); }
void operator delete[](void* block, Align) noexcept { deallocate(block); }
void operator delete(void* block, std::size_t, Align) noexcept { deallocate(block); }
void operator delete[](void* block, std::size_t, Align) noexcept { deallocate(block); }
void operator delete(void* block, NoThrow) noexcept { deallocate(block); }
void operator delete[](void* block, NoThrow) noexcept { deallocate(block); }
void operator delete(void* block, Align, NoThrow) noexcept { deallocate(block); }
void operator delete[](void* block, Align, NoThrow) noexcept { deallocate(block); }
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
// clang-format on
