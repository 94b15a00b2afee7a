#include "tests/support/random_edits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/files/audio_file.hpp"

namespace morph::test {

node::ModelPtr example_model(const node::NodeType& type, std::size_t index, const std::filesystem::path& folder) {
  if (index < type.built_in_models.size()) return type.make_built_in(type.built_in_models[index]);
  std::vector<float> note(24000);
  for (std::size_t i = 0; i < note.size(); ++i) {
    const double phase = 0.03 * static_cast<double>((index + 1) * i);
    note[i] =
        static_cast<float>(std::exp(-3e-4 * static_cast<double>(i)) * (std::sin(phase) + std::sin(2 * phase)) / 4);
  }
  files::write_wav(folder / "note.wav", {{note}, 48000});
  return type.load(folder / "note.wav", {}).model;
}

RandomEdits::RandomEdits(const node::NodeType& type, const std::filesystem::path& folder, unsigned seed)
    : type_(type), random_(seed) {
  for (std::size_t index = 0; index < 2 && type.takes_models(); ++index) {
    files_.push_back(folder / fmt::format("{}-{}.model", type.name, index));
    example_model(type, index, folder)->save(files_.back());
    lines_.push_back(fmt::format("/model/load {} m{} {}", type.model_kind, index, files_.back()));
  }
  for (const char* suffix : {"1", "2"}) add_node(std::string(type.name) + suffix);
}

std::vector<std::string> RandomEdits::next_lines(std::size_t edits) {
  for (std::size_t i = 0; i < edits; ++i) add_edit(fmt::format("{}{}", type_.name, 1 + below(2)));
  return std::exchange(lines_, {});
}

void RandomEdits::add_node(const std::string& name) {
  const char* const models = !type_.takes_models() ? "" : type_.is_morph() ? "m0 m1" : "m1";
  lines_.push_back(fmt::format("/graph/add {} {} {}", name, type_.name, models));
  lines_.push_back(fmt::format("/graph/connect {} out", name));
  const std::size_t inputs = type_.inputs_with(type_.default_settings());
  if (inputs > 0) lines_.push_back(fmt::format("/graph/connect in:1 {}{}", name, inputs > 1 ? ":a" : ""));
  if (type_.plays_notes) lines_.push_back(fmt::format("/node/{}/play", name));
}

// Building a node is slow, so these come seldom, and in turn so that none is left out.
void RandomEdits::add_rebuild(const std::string& name, std::size_t kind) {
  if (kind == 0 && type_.takes_models()) {
    lines_.push_back(fmt::format("/model/load {} m1 {}", type_.model_kind, files_[below(2)]));
  } else if (kind == 1 && type_.takes_models()) {
    lines_.push_back(fmt::format("/node/{}/models {}m0", name, type_.is_morph() ? "m1 " : ""));
  } else if (kind == 2) {
    lines_.push_back("/graph/remove " + name);
    add_node(name);
  } else {
    for (const node::ParameterSpec& spec : type_.parameters) {
      if (spec.rebuilds)
        lines_.push_back(fmt::format("/node/{}/{} {}", name, spec.name, spec.min + static_cast<float>(below(3))));
    }
  }
}

void RandomEdits::add_note_edit(const std::string& name) {
  const node::ParameterMap map(type_.parameters);
  const node::NoteKey& key = map.note_keys()[below(map.note_keys().size())];
  const float value = std::lerp(key.min, key.name == "gain" ? 0 : key.max, static_cast<float>(below(101)) / 100);
  const std::size_t kind = key.name.empty() ? 0 : below(8);
  const std::size_t id = below(4);
  const std::string note =
      fmt::format("/node/{}/note {} {}{}", name, 48 + below(24), below(4) * 40, below(2) == 0 ? " 0.05" : "");
  if (kind < 3) lines_.push_back(note);
  if (kind == 3 || kind == 4) lines_.push_back(fmt::format("{} id {} {} {}", note, id, key.name, value));
  if (kind == 5) lines_.push_back(fmt::format("/node/{}/voice/{}/{} {} 0.03", name, id, key.name, value));
  if (kind == 6) lines_.push_back(fmt::format("/node/{}/voice/{}/stop", name, id));
  if (kind == 7 && key.row) {
    lines_.push_back(fmt::format("/node/{}/{}/follow {}", name, key.name, node::NoteFollower::kSourceNames[below(3)]));
  }
}

void RandomEdits::add_edit(const std::string& name) {
  constexpr std::size_t kEditsPerRebuild = 40;
  if (++edits_ % kEditsPerRebuild == 0) add_rebuild(name, edits_ / kEditsPerRebuild % 4);
  const std::size_t kind = below(40);
  if (kind == 0) {
    lines_.emplace_back("/server/panic");
  } else if (kind < 6) {
    lines_.push_back(fmt::format("/graph/disconnect {} out", name));
    lines_.push_back(fmt::format("/graph/connect {} out -{}", name, below(12)));
  } else if (kind < 8 && type_.is_morph()) {
    lines_.push_back(fmt::format("/node/{}/weights 1 {}", name, below(4)));
  } else if (kind < 20 && type_.plays_notes) {
    add_note_edit(name);
  } else {
    add_parameter_edit(name);
  }
}

void RandomEdits::add_parameter_edit(const std::string& name) {
  const node::ParameterSpec& spec = type_.parameters[below(type_.parameters.size())];
  const std::string address = fmt::format("/node/{}/{}", name, spec.name);
  const float top = spec.name == "gain" ? 0 : spec.max;
  const float a = std::lerp(spec.min, top, static_cast<float>(below(101)) / 100);
  const float b = spec.initial;
  const bool moves = spec.kind == node::ParameterSpec::Kind::kContinuous;
  const std::size_t kind = moves ? below(6) : 0;
  if (spec.rebuilds) return;
  if (kind == 0) lines_.push_back(fmt::format("{} {} 0", address, a));
  if (kind == 1) lines_.push_back(fmt::format("{} {}", address, b));
  if (kind == 2) lines_.push_back(fmt::format("{}/path {} 0.01 {} 0.02 loop", address, a, b));
  if (kind == 3) lines_.push_back(fmt::format("{}/lfo 20 {} {} random", address, a, b));
  if (kind == 4) lines_.push_back(fmt::format("{}/follow centroid low {} high {} source in:1", address, a, b));
  if (kind == 5) lines_.push_back(address + "/stop");
}

}  // namespace morph::test
