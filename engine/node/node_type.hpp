#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "engine/instruments/instrument.hpp"
#include "engine/node/load_options.hpp"
#include "engine/node/model.hpp"
#include "engine/node/node.hpp"
#include "engine/node/parameter_spec.hpp"

namespace morph::files {
class Archive;
}

namespace morph::node {

class BuildCache;
struct Chart;
struct PlotSubject;
struct Sounds;

// Where alpha is in a type's table, and its range.
struct AlphaRow {
  std::size_t row = 0;
  float min = 0;
  float max = 1;
};

// All that a node is built from.
struct Recipe {
  std::vector<ModelPtr> models;  // All of the type's own kind. At least one, unless the type has no kind.
  std::vector<float> positions;  // Where each source sits on the chain.
  std::vector<float> settings;   // One per parameter. Only those marked `rebuilds` stay true for the node's life.
  double sample_rate = 0;
  BuildCache* cache = nullptr;  // The host's, if there is a host.

  // The setting of a row that counts something.
  [[nodiscard]] std::size_t count(std::size_t row) const { return static_cast<std::size_t>(settings[row]); }
};

// Everything that the server and morphctl know about one type of node and its kind of model. The functions run on
// loaders, several at a time, and throw Error.
struct NodeType {
  std::string_view name;
  std::string_view model_kind;  // Empty for a type that takes no models. Such a morph runs along its inputs.
  std::string_view description;

  std::span<const ParameterSpec> parameters;  // Up to kMaxParameters.
  std::span<const OptionSpec> options;

  // Of a build with these settings. It is quick, and runs on the control thread too.
  Layout (*layout)(std::span<const float> settings, double sample_rate) = [](std::span<const float>, double) {
    return Layout{};
  };

  bool plays_notes = false;
  bool holds_notes = false;      // A note may sound for as long as it is held, so scenes keep the notes that are.
  bool plays_like_tape = false;  // `play` runs on whatever length it is given, until any note-off.
  double play_seconds = 0;       // The length of a `play` that is given none; 0 lets the sound run to its end.
  std::span<const std::string_view> progress_keys;  // What a scene calls each number of a note's Progress.

  std::span<const std::string_view> built_in_models;
  std::span<const std::string_view> default_models;  // The chain of a node that names none.
  std::span<const float> default_positions;          // Of that chain; even if empty.
  ModelPtr (*make_built_in)(std::string_view name) = nullptr;

  // With this, the `gm-` names are built in too. They take seconds each, so they are not among `built_in_models`, and
  // the host keeps them on disk. Raise the revision when their analysis changes, so that it makes them again.
  ModelPtr (*make_general_midi)(const instruments::Source& program) = nullptr;
  std::uint32_t general_midi_revision = 0;

  // The ways to a model, which `load` tries in this order. Each may be null.
  std::uint32_t format_version = 1;  // The newest that `open_saved` reads.
  ModelPtr (*open_saved)(const files::Archive& archive) = nullptr;
  std::optional<LoadedModel> (*open_own_format)(const std::filesystem::path& file,
                                                const LoadOptions& options) = nullptr;
  LoadedModel (*analyse)(const Sounds& sounds, const LoadOptions& options) = nullptr;
  bool takes_instruments = false;  // `analyse` may be given one. `options` then has kProgramOption and kBankOption.

  // Applies load options to a saved model. If it is null they are ignored, with a warning.
  LoadedModel (*reshape)(const Model& saved, const LoadOptions& options) = nullptr;

  std::unique_ptr<Node> (*make_node)(const Recipe& recipe) = nullptr;

  // If it is null, morphctl draws the spectrum of what the node puts out.
  Chart (*plot)(const PlotSubject& subject) = nullptr;

  // Opens a saved model or analyses a recording or an instrument; the file's content tells which. `may_read` is asked
  // about each file that an instrument names.
  [[nodiscard]] LoadedModel load(const std::filesystem::path& file, const LoadOptions& given,
                                 const instruments::ReadGuard& may_read = {}) const;

  // `built_in_models`, and then any `gm-` names.
  [[nodiscard]] std::vector<std::string_view> all_built_in_names() const;
  [[nodiscard]] bool has_built_in(std::string_view model) const;

  [[nodiscard]] std::optional<std::size_t> row_of(Role role) const noexcept;
  [[nodiscard]] AlphaRow alpha_row() const noexcept;
  [[nodiscard]] std::vector<float> default_settings() const;

  [[nodiscard]] bool is_morph() const noexcept { return row_of(Role::kAlpha).has_value(); }
  [[nodiscard]] bool takes_models() const noexcept { return !model_kind.empty(); }
  [[nodiscard]] bool has_input() const { return inputs_with(default_settings()) > 0; }
  [[nodiscard]] std::size_t inputs_with(std::span<const float> settings) const;

  // How many places the chain of such a node has: one for each model, or for each input of a morph that takes none.
  [[nodiscard]] std::size_t count_sources(std::size_t models, std::span<const float> settings) const;
};

// The layout of a type that has no inputs, and the row kChannelsParameter at kRow.
template <std::size_t kRow>
[[nodiscard]] Layout channels_out(std::span<const float> settings, double /*sample_rate*/) {
  return {.outputs = static_cast<std::size_t>(settings[kRow])};
}

// The types that this program was linked with. The build writes it from engine/nodes/CMakeLists.txt.
[[nodiscard]] std::vector<const NodeType*> linked_types();

}  // namespace morph::node
