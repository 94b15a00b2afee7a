#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "server/setup/network.hpp"
#include "server/setup/script.hpp"

namespace morph::server {

inline constexpr int kConfigVersion = 1;
inline constexpr std::uint16_t kUsualPort = 9470;

struct OscSettings {
  std::uint16_t port = kUsualPort;
  std::optional<std::uint16_t> http_port;  // With none, the port after `port`. 0 turns HTTP off.
  std::optional<std::string> bind;         // With none, loopback for both IPv4 and IPv6.
  std::vector<Network> allow;              // Besides loopback.

  bool operator==(const OscSettings&) const = default;
};

struct JackSettings {
  std::optional<std::string> name;  // With none, "morphd", or the next name that is free.
  std::size_t inputs = 2;
  std::size_t outputs = 2;
  bool connect = false;
  bool compensate = true;  // Bundles leave early by the playback latency.

  bool operator==(const JackSettings&) const = default;
};

struct Config {
  OscSettings osc;
  JackSettings jack;
  std::vector<std::filesystem::path> library;
  std::filesystem::path soundfont;          // Of the `gm-` models. If it is empty, the system's.
  double autosave_seconds = 0;              // 0 for never.
  std::optional<std::size_t> memory_bytes;  // With none, most of what the machine has.
  Script patch;                             // Models, nodes and connections, as the messages that make them.
  Script send;
};

// Checks the file's shape and keys, and throws an Error that gives file and line. The controller checks the rest when
// it runs the scripts.
[[nodiscard]] Config read_config(const std::filesystem::path& file);

// Throws unless the settings keep out whoever is not meant to reach the server. Returns the addresses to listen on.
[[nodiscard]] std::vector<IpAddress> addresses_to_bind(const OscSettings& osc);

}  // namespace morph::server
