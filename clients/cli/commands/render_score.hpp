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

// Runs `job`, with channel n of any `input_file` going to its input n. The output is in the format that the name `file`
// asks for, and appears only if all goes well.
void render_to_file(server::RenderJob job, const std::optional<std::string>& input_file, const std::string& file,
                    std::optional<double> expected_seconds);

}  // namespace morph::cli
