#pragma once

#include <filesystem>
#include <utility>

#include "engine/base/words.hpp"
#include "engine/node/load_options.hpp"
#include "engine/node/model.hpp"

namespace morph::node {

// What `load` returns for a model that it opened from `file` with no analysis, where load options have nothing to do.
[[nodiscard]] inline LoadedModel saved_model(ModelPtr model, const std::filesystem::path& file,
                                             const LoadOptions& options) {
  if (options.values.empty()) return {std::move(model)};
  return {std::move(model),
          {in_quotes(file.string()) + " is a saved model, so load options are ignored; give them when fitting it"}};
}

}  // namespace morph::node
