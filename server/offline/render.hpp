// Runs scripts without JACK. Everything here throws Error, with file and line for the first statement that is refused.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/node/node_type.hpp"
#include "server/setup/config.hpp"

namespace morph::server {

struct RenderJob {
  struct ReadyModel {
    const node::NodeType* type;
    std::string name;
    node::ModelPtr model;
  };

  Config config;
  Script score;
  std::vector<ReadyModel> models;                     // Analysed already, for several renders to share.
  std::optional<std::filesystem::path> state_folder;  // With none, the server's usual one.
  double sample_rate = 48000;
  std::size_t block = 256;
  std::optional<double> seconds;  // With none, until score, input and tails have ended.

  // Fills interleaved frames, as many channels as the config has inputs, and returns how many it had. May be empty.
  std::function<std::size_t(std::span<float>)> read;

  // Takes interleaved frames, as many channels as the config has outputs.
  std::function<void(std::span<const float>)> write;

  // Every reply but /error and /done. May be empty.
  ReplyHandler on_reply;
};

// Returns the number of frames written.
Frame render(const RenderJob& job);

}  // namespace morph::server
