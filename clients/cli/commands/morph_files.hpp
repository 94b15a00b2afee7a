#pragma once

#include <optional>
#include <string>
#include <vector>

namespace morph::cli {

struct MorphOptions {
  std::vector<std::string> models;
  std::string output;
  std::string type = "tone";
  std::optional<double> alpha;
  std::optional<int> steps;
  std::optional<std::string> input;
  std::optional<int> rate;
  std::vector<std::string> settings;
};

struct MorphStep {
  double alpha;
  std::string file;
};

// Makes the folder that `options.steps` go into, and lists them.
[[nodiscard]] std::vector<MorphStep> make_steps(const MorphOptions& options, std::string_view extension);

// morphctl morph: writes the score that the options stand for, and renders it.
void morph_files(const MorphOptions& options);

}  // namespace morph::cli
