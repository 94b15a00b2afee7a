// Past each of these comes a `limit` error. docs/osc.md lists them for users.
#pragma once

#include <cstddef>

namespace morph::server {

inline constexpr std::size_t kMaxNodes = 1024;
inline constexpr std::size_t kMaxConnections = 16384;
inline constexpr std::size_t kMaxModels = 4096;
inline constexpr std::size_t kMaxPathPoints = 4096;
inline constexpr std::size_t kMaxWaitingMessages = 100'000;
inline constexpr std::size_t kMaxWaitingBytes = std::size_t{64} << 20;
inline constexpr std::size_t kMaxJobs = 8192;
inline constexpr std::size_t kMaxWatches = 256;
inline constexpr std::size_t kMaxMidiMappings = 1024;
inline constexpr std::size_t kMaxScenes = 4096;
inline constexpr std::size_t kMaxSyncs = 4096;
inline constexpr std::size_t kMaxNameBytes = 128;
inline constexpr std::size_t kMaxAddressBytes = 1024;

// Times are clamped to this, about thirty years, so that any count of frames fits.
inline constexpr double kMaxSeconds = 1e9;

}  // namespace morph::server
