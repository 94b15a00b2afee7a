#include "engine/node/sounds.hpp"

#include <fmt/core.h>

#include "engine/base/words.hpp"
#include "engine/instruments/folder.hpp"
#include "engine/instruments/format.hpp"
#include "engine/instruments/sfz.hpp"
#include "engine/instruments/soundfont.hpp"

namespace morph::node {
namespace {

using instruments::Format;

instruments::Source find_instrument(const std::filesystem::path& path, Format format, const LoadOptions& options,
                                    const instruments::ReadGuard& may_read) {
  const std::optional<int> channel = selection_of(options).channel;
  if (format == Format::kFolder) return instruments::folder_source(path, may_read, channel);
  if (format == Format::kSfz) return instruments::sfz_source(path, may_read, channel);
  return instruments::soundfont_source(path, {options.text(kProgramOption.name), options.whole(kBankOption.name)},
                                       channel);
}

std::vector<std::string> idle_options(const std::filesystem::path& path, std::optional<Format> format,
                                      const LoadOptions& options) {
  std::vector<std::string> warnings;
  const auto note_idle = [&](const OptionSpec& spec, std::string_view purpose) {
    if (!options.values.contains(spec.name)) return;
    warnings.push_back(
        fmt::format("{} is for {}, and is ignored for {}", spec.name, purpose, in_quotes(path.string())));
  };
  if (format) {
    for (const OptionSpec& spec : {kStartOption, kEndOption}) note_idle(spec, "a single recording");
  }
  if (format != Format::kSoundFont) {
    for (const OptionSpec& spec : {kProgramOption, kBankOption}) note_idle(spec, "a SoundFont");
  }
  return warnings;
}

}  // namespace

files::Selection selection_of(const LoadOptions& options) {
  return {.channel = options.whole("channel"),
          .start_seconds = options.number(kStartOption.name),
          .end_seconds = options.number(kEndOption.name)};
}

Sounds open_sounds(const std::filesystem::path& file, const LoadOptions& options, std::span<const OptionSpec> table,
                   const instruments::ReadGuard& may_read) {
  const files::Selection selection = selection_of(options);
  const std::optional<Format> format = instruments::format_of(file);
  Sounds sounds{.warnings = idle_options(file, format, options)};
  if (format) {
    sounds.instrument = find_instrument(file, *format, options, may_read);
  } else {
    sounds.recordings.emplace_back(file, selection);
  }
  for (const OptionSpec& spec : table) {
    const auto other = spec.kind == OptionSpec::Kind::kFile ? options.text(spec.name) : std::nullopt;
    if (other) sounds.by_option.emplace(spec.name, files::Recording(*other, selection));
  }
  return sounds;
}

}  // namespace morph::node
