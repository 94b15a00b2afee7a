// Carries out a config on a server of its own, in silence, so that a fault in it is found before anything has changed.
// Both functions throw the first refusal, with its file and line. Any thread.
#pragma once

#include "server/host/scene.hpp"
#include "server/setup/config.hpp"

namespace morph::server {

// What a config sets up, ready to take the place of what is playing.
struct PreparedSetUp {
  BuiltScene built;
  Script send;
  std::vector<std::string> warnings;
};

// The server that a set-up is prepared for.
struct Destination {
  graph::Format format;
  node::BuildCache* cache = nullptr;
  GeneralMidiFiles general_midi;
};

// Of the `send` lines it tries those at time 0; later ones may rest on what others do in the meantime.
[[nodiscard]] PreparedSetUp prepare(const Config& config, const Destination& destination);

// Tries every line up to a /scene/load. Returns the warnings.
std::vector<std::string> check_config(const Config& config, const std::filesystem::path& cache_folder = {});

}  // namespace morph::server
