#include "server/host/machine_memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

namespace morph::server {
namespace {

// None for "max", and for a file that is not there.
std::optional<std::size_t> first_number_in(const std::filesystem::path& file) {
  std::size_t number = 0;
  return std::ifstream(file) >> number ? std::optional(number) : std::nullopt;
}

std::optional<std::size_t> address_space_cap() noexcept {
  rlimit cap{};
  return getrlimit(RLIMIT_AS, &cap) == 0 && cap.rlim_cur != RLIM_INFINITY ? std::optional(cap.rlim_cur) : std::nullopt;
}

}  // namespace

std::optional<std::size_t> cgroup_memory_cap(const std::filesystem::path& root) {
  std::optional<std::size_t> least;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // ID:CONTROLLERS:PATH
    const bool is_unified = line.starts_with("0::");
    if (!is_unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path mount = root / (is_unified ? "sys/fs/cgroup" : "sys/fs/cgroup/memory");
    std::filesystem::path group = line.substr(line.find(':', line.find(':') + 1) + 1);
    for (group = group.relative_path();; group = group.parent_path()) {
      const auto cap = first_number_in(mount / group / (is_unified ? "memory.max" : "memory.limit_in_bytes"));
      if (cap) least = std::min(*cap, least.value_or(*cap));
      if (group.empty()) break;
    }
  }
  return least;
}

bool is_address_space_capped() noexcept { return address_space_cap().has_value(); }

std::size_t memory_of_machine(std::size_t in_use) {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  std::size_t bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * page;
  bytes = std::min(bytes, cgroup_memory_cap().value_or(bytes));
  if (const auto cap = address_space_cap()) {
    // Libraries, stacks and JACK's buffers count against this one, in use or not.
    const std::size_t mapped = first_number_in("/proc/self/statm").value_or(0) * page;
    const std::size_t others = mapped - std::min(mapped, in_use);
    bytes = std::min(bytes, *cap - std::min(*cap, others));
  }
  return bytes;
}

}  // namespace morph::server
