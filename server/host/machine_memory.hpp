// How much memory the system would give this process. It reads /proc and /sys. Not on the audio thread.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>

namespace morph::server {

// The least cap, in bytes, of the process's cgroup and of those above it, of version 1 or 2. `root` stands for "/".
[[nodiscard]] std::optional<std::size_t> cgroup_memory_cap(const std::filesystem::path& root = "/");

[[nodiscard]] bool is_address_space_capped() noexcept;

// The most that models and nodes could take, in bytes, of which they have `in_use` now.
[[nodiscard]] std::size_t memory_of_machine(std::size_t in_use);

}  // namespace morph::server
