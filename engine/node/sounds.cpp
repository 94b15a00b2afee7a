#include "engine/node/sounds.hpp"

namespace morph::node {

files::Selection selection_of(const LoadOptions& options) {
  return {.channel = options.whole("channel"),
          .start_seconds = options.number(kStartOption.name),
          .end_seconds = options.number(kEndOption.name)};
}

Sounds open_sounds(const std::filesystem::path& file, const LoadOptions& options, std::span<const OptionSpec> table) {
  const files::Selection selection = selection_of(options);
  Sounds sounds{.recordings = {files::Recording(file, selection)}};
  for (const OptionSpec& spec : table) {
    const auto other = spec.kind == OptionSpec::Kind::kFile ? options.text(spec.name) : std::nullopt;
    if (other) sounds.by_option.emplace(spec.name, files::Recording(*other, selection));
  }
  return sounds;
}

}  // namespace morph::node
