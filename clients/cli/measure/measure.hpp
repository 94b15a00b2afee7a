// morphctl measure: descriptors of sounds, and how evenly a series of them moves from the first to the last.
#pragma once

#include <string>
#include <vector>

#include "engine/node/model.hpp"

namespace morph::cli {

struct MeasureOptions {
  std::vector<std::string> files;
  bool as_json = false;
};

struct Measurements {
  std::vector<std::vector<node::Fact>> sounds;  // By file.
  std::vector<node::Fact> series;               // Empty for a single file.
};

// Both throw Error.
[[nodiscard]] Measurements measure_files(const std::vector<std::string>& files);
void print_measurements(const MeasureOptions& options);

}  // namespace morph::cli
