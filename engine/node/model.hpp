#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace morph::node {

// One line of `morphctl info`. The key carries the unit, as in "length_seconds".
struct Fact {
  std::string key;
  std::variant<double, std::string, std::vector<double>> value;
};

// What analysis made of a sound. It never changes once loaded, and does not depend on the engine's sample rate.
class Model {
 public:
  virtual ~Model() = default;

  [[nodiscard]] virtual std::vector<Fact> describe() const = 0;

  // Writes a file that NodeType::load opens without analysis. Throws Error.
  virtual void save(const std::filesystem::path& file) const = 0;
};

using ModelPtr = std::shared_ptr<const Model>;

struct LoadedModel {
  ModelPtr model;
  std::vector<std::string> warnings;  // Reasons to doubt the model, each with what to try.
};

}  // namespace morph::node
