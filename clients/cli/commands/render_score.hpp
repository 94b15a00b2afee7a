#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "server/offline/render.hpp"

namespace morph::cli {

struct RenderOptions {
  std::string score;
  std::string output;
  std::optional<std::string> input;
  std::optional<std::string> config;
  std::optional<std::string> state_dir;
  int rate = 48000;
  std::size_t block = 256;
  std::optional<double> seconds;
};

// morphctl render.
void render_score(const RenderOptions& options);

// Feeds channel n of `file`, at the job's rate, to its input n. Returns the file's length in seconds, if it is known.
std::optional<double> read_from_file(server::RenderJob& job, const std::string& file);

// Runs `job`, with its output going to a WAV file that appears only if all goes well.
void render_to_file(server::RenderJob job, const std::string& file, std::optional<double> expected_seconds);

}  // namespace morph::cli
