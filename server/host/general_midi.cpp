#include "server/host/general_midi.hpp"

#include "engine/base/hash.hpp"
#include "engine/base/words.hpp"
#include "engine/files/archive.hpp"
#include "engine/instruments/soundfont.hpp"

namespace morph::server {
namespace {

node::ModelPtr read_cached(const node::NodeType& type, const std::filesystem::path& file) {
  try {
    return type.open_saved(files::Archive(file, type.model_kind, type.format_version));
  } catch (const Error&) {
    return nullptr;  // Missing or damaged.
  }
}

// It takes the place of every file that has `stem` in its name, outdated or half written.
void write_cached(const node::Model& model, const std::filesystem::path& file, const std::string& stem) {
  try {
    std::filesystem::create_directories(file.parent_path());
    for (const auto& entry : std::filesystem::directory_iterator(file.parent_path())) {
      if (entry.path().filename().string().find(stem) != std::string::npos) std::filesystem::remove(entry);
    }
    model.save(file);
  } catch (const std::exception&) {
    return;  // The model plays as well without.
  }
}

}  // namespace

node::ModelPtr general_midi_model(const node::NodeType& type, const std::string& name, const GeneralMidiFiles& files) {
  if (std::error_code ignored; !files.soundfont.empty() && !std::filesystem::exists(files.soundfont, ignored)) {
    throw Error(
        ErrorCode::kNotFound,
        "the config's soundfont {} does not exist; correct it, or take it out and install the Debian package {}",
        in_quotes(files.soundfont.string()), instruments::kSoundFontPackage);
  }
  instruments::Source program = instruments::soundfont_source(
      files.soundfont.empty() ? instruments::default_soundfont() : files.soundfont, {.program = name});
  program.name = in_quotes(name);
  if (files.cache_folder.empty()) return type.make_general_midi(program);

  // The name holds all that the model depends on, so an outdated file is never found.
  const std::string stem = fmt::format("{}.{}.", name, type.model_kind);
  const std::filesystem::path file = files.cache_folder / fmt::format("{}{}-{:016x}", stem, type.general_midi_revision,
                                                                      stable_hash(program.fingerprint));
  if (node::ModelPtr cached = read_cached(type, file)) return cached;
  node::ModelPtr model = type.make_general_midi(program);
  write_cached(*model, file, stem);
  return model;
}

}  // namespace morph::server
