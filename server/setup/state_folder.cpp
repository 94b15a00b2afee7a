#include "server/setup/state_folder.hpp"

#include <sys/file.h>

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <random>
#include <set>

#include "engine/base/words.hpp"
#include "engine/files/archive.hpp"
#include "engine/files/atomic_write.hpp"
#include "engine/files/input_file.hpp"
#include "engine/files/text_file.hpp"
#include "server/control/scene_store.hpp"
#include "server/host/library.hpp"
#include "server/host/limits.hpp"
#include "server/host/registry.hpp"
#include "server/setup/file_lock.hpp"
#include "server/setup/scene_text.hpp"

namespace morph::server {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kCopyEnding = ".model";
constexpr std::size_t kCopyDigits = 16;

std::string variable(const char* name) { return std::getenv(name) != nullptr ? std::getenv(name) : ""; }

fs::path usual_state_folder() {
  if (const std::string list = variable("STATE_DIRECTORY"); !list.empty()) return list.substr(0, list.find(':'));
  if (const fs::path state = variable("XDG_STATE_HOME"); state.is_absolute()) return state / "morphd";
  const fs::path home = variable("HOME");
  return home.empty() ? home : home / ".local/state/morphd";
}

// A new folder lasts through a power cut only once its parent is on the disk too.
void make_folder(const fs::path& folder) {
  std::error_code error;
  if (fs::is_directory(folder, error)) return;
  if (folder.has_relative_path()) make_folder(folder.parent_path());
  fs::create_directory(folder, error);
  if (error) {
    throw Error(error == std::errc::no_space_on_device ? ErrorCode::kBadFile : ErrorCode::kDenied,
                "the folder {} cannot be made: {}. Choose another --state-dir", in_quotes(folder.string()),
                error.message());
  }
  files::sync_folder(folder.parent_path());
}

// The digits that end the name of a model's copy, if `text` ends like one.
std::optional<std::string> copy_digits(std::string_view text) {
  if (!text.ends_with(kCopyEnding) || text.size() < kCopyDigits + kCopyEnding.size()) return std::nullopt;
  const std::string digits(text.substr(text.size() - kCopyEnding.size() - kCopyDigits, kCopyDigits));
  return digits.find_first_not_of("0123456789abcdef") == std::string::npos ? std::optional(digits) : std::nullopt;
}

// It starts like the recording's, so that people can tell what it is.
std::string new_copy_name(const StoredModel& model) {
  std::string stem = fs::path(model.file()).stem().string().substr(0, 32);
  std::ranges::replace_if(
      stem, [](unsigned char c) { return c >= 0x80 || std::isalnum(c) == 0; }, '-');
  std::random_device random;
  return fmt::format("models/{}-{}-{:08x}{:08x}{}", model.type().model_kind, stem, random(), random(), kCopyEnding);
}

StoredModel::Copy copy_as_found(const fs::path& folder, const std::string& name) {
  std::error_code ignored;
  return {name, fs::file_size(folder / name, ignored), fs::last_write_time(folder / name, ignored)};
}

// Opening it checks its checksum.
bool is_whole_model(const fs::path& file, const node::NodeType& type) {
  try {
    static_cast<void>(files::Archive(file, type.model_kind, type.format_version));
    return true;
  } catch (const Error&) {
    return false;
  }
}

std::vector<fs::path> files_in(const fs::path& folder) {
  std::error_code error;
  std::vector<fs::path> found;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (entry.is_regular_file(error)) found.push_back(entry.path());
  }
  return found;
}

// A scene that loads itself at once would never let the server go on.
void refuse_instant_load(const Script& send) {
  constexpr double kSoonestSeconds = 0.1;
  for (const Statement& line : send.statements) {
    if (line.message.address != "/scene/load" || line.seconds >= kSoonestSeconds) continue;
    throw Error(ErrorCode::kBadArgument, "{}: a scene may load another only after {} s or more", line.place,
                kSoonestSeconds);
  }
}

}  // namespace

StateFolder::StateFolder(const std::optional<fs::path>& path)
    : path_(path.value_or(usual_state_folder())), was_chosen_(path || !variable("STATE_DIRECTORY").empty()) {
  if (!path_.empty()) path_ = (fs::absolute(path_) / "").parent_path();
}

fs::path StateFolder::confined(const std::string& relative) const {
  if (path_.empty())
    throw Error(ErrorCode::kDenied, "there is no state folder, since HOME is not set; give --state-dir");
  fs::path file = path_ / relative;
  std::error_code error;
  if (fs::is_symlink(file, error) && !is_inside(fs::canonical(file, error), fs::canonical(path_))) {
    throw Error(ErrorCode::kDenied, "{} is a link that leads out of the state folder", in_quotes(relative));
  }
  return file;
}

std::vector<std::string> StateFolder::names() const {
  std::vector<std::string> found;
  for (const fs::path& file : files_in(path_)) {
    if (file.extension() == ".yaml") found.push_back(file.stem());
  }
  std::ranges::sort(found);
  return found;
}

bool StateFolder::has(const std::string& name) const {
  std::error_code error;
  return !path_.empty() && fs::symlink_status(path_ / (name + ".yaml"), error).type() != fs::file_type::not_found;
}

fs::path StateFolder::make_room_for(const std::string& file) const {
  fs::path path = confined(file);
  make_folder(path_);
  return path;
}

// A copy that has been damaged or lost is written again under its name, which mends every scene that uses it.
std::string StateFolder::keep_model(const StoredModel& model) const {
  make_folder(confined("models"));
  const StoredModel::Copy known = model.copy();
  std::string name = known.name.empty() ? new_copy_name(model) : known.name;
  const StoredModel::Copy found = copy_as_found(path_, name);
  if (found == known) return name;
  if (found.size != known.size || !is_whole_model(path_ / name, model.type())) model.get()->save(confined(name));
  model.note_copy(copy_as_found(path_, name));
  return name;
}

void StateFolder::save(const std::string& name, const Scene& scene) const {
  try {
    if (!write(name, scene)) return;
  } catch (const Error&) {
    remove_unused_files();
    throw;
  }
  remove_unused_files();
}

// Returns whether the scene differs from the one that was there. Loads and saves share the folder's lock, which keeps
// other threads and servers from removing a model that is about to be used.
bool StateFolder::write(const std::string& name, const Scene& scene) const {
  const fs::path file = make_room_for(name + ".yaml");
  const FileLock lock(path_, LOCK_SH);
  if (!has(name) && names().size() >= kMaxScenes) {
    throw Error(ErrorCode::kLimit, "the limit is {} scenes; remove some from {}", kMaxScenes,
                in_quotes(path_.string()));
  }
  const std::string text = scene_text(scene, [this](const StoredModel& model) { return keep_model(model); });
  if (text.size() > files::kMaxTextBytes) {
    throw Error(ErrorCode::kLimit, "the limit is {} MiB in a scene; use shorter paths", files::kMaxTextBytes >> 20);
  }
  // Autosave mostly finds nothing new, and a memory card wears with every write.
  if (fs::is_regular_file(file) && files::InputFile(file).read(0, text.size() + 1) == text) return false;
  files::atomic_write(file, text);
  return true;
}

// It looks for the copies' names in the text, so that even a scene that no longer loads keeps its models.
void StateFolder::remove_unused_files() const {
  if (path_.empty()) return;
  const FileLock lock(path_, LOCK_EX | LOCK_NB);
  if (lock.is_taken_by_another()) return;  // A later save sees to it.
  std::set<std::string> used;
  std::vector<fs::path> candidates;
  try {
    for (const std::string& name : names()) {
      const std::string text = files::read_text(path_ / (name + ".yaml"));
      for (std::size_t at = text.find(kCopyEnding); at != std::string::npos; at = text.find(kCopyEnding, at + 1)) {
        if (const auto digits = copy_digits({text.data(), at + kCopyEnding.size()})) used.insert(*digits);
      }
    }
    candidates = files_in(confined("models"));
  } catch (const Error&) {
    return;  // A scene that cannot be read may use any of them.
  }
  std::error_code ignored;
  for (const fs::path& file : candidates) {
    const auto digits = copy_digits(file.native());
    if (digits ? !used.contains(*digits) : files::is_draft(file)) fs::remove(file, ignored);
  }
  for (const fs::path& file : files_in(path_)) {
    if (files::is_draft(file)) fs::remove(file, ignored);
  }
}

PreparedSetUp StateFolder::load(const std::string& name, const Destination& destination,
                                const std::vector<fs::path>& library, bool is_remote) const {
  const fs::path file = confined(name + ".yaml");
  const FileLock lock(path_, LOCK_SH);
  if (!has(name)) {
    const std::vector<std::string> known = names();
    throw Error(ErrorCode::kNotFound, "there is no scene {} in {}{}", in_quotes(name), in_quotes(path_.string()),
                hint(name, std::vector<std::string_view>(known.begin(), known.end())));
  }
  Config config = read_config(file);
  refuse_instant_load(config.send);
  config.patch.is_remote = config.send.is_remote = is_remote;
  if (is_remote) config.library = {path_};
  config.library.insert(config.library.end(), library.begin(), library.end());

  PreparedSetUp prepared = prepare(config, destination);
  for (const node::NodeType* type : model_types()) {
    for (const ModelRef& model : prepared.built.scene.models.all(*type)) {
      if (fs::path(model->file()).parent_path() == "models" && copy_digits(model->file()))
        model->note_copy(copy_as_found(path_, model->file()));
    }
  }
  return prepared;
}

std::vector<std::string> StateFolder::check_scenes_of(const Config& config) const {
  const Destination destination{.format = {.inputs = config.jack.inputs, .outputs = config.jack.outputs},
                                .general_midi = {config.soundfont, cache_folder()}};
  std::vector<std::string> warnings;
  std::set<std::string> tried;
  for (std::deque lines(config.send.statements.begin(), config.send.statements.end()); !lines.empty();
       lines.pop_front()) {
    const Statement& line = lines.front();
    if (line.message.address != "/scene/load" && line.message.address != "/scene/save") continue;
    try {
      Arguments arguments(line.message.arguments);
      const std::string name = take_scene_name(arguments);
      // One that is saved first need not be there yet.
      if (!tried.insert(name).second || line.message.address == "/scene/save") continue;
      const PreparedSetUp scene = load(name, destination, config.library, /*is_remote=*/false);
      std::ranges::copy(scene.warnings, std::back_inserter(warnings));
      std::ranges::copy(scene.send.statements, std::back_inserter(lines));
    } catch (const Error& error) {
      throw Error(error.code(), "{}: {}", line.place, error.what());
    }
  }
  return warnings;
}

std::string StateFolder::set_aside(const std::string& name) const {
  const FileLock lock(path_, LOCK_SH);
  std::string aside = name + "-refused";
  for (int n = 2; has(aside); ++n) aside = fmt::format("{}-refused-{}", name, n);
  std::error_code error;
  fs::rename(path_ / (name + ".yaml"), path_ / (aside + ".yaml"), error);
  return error ? name : aside;
}

}  // namespace morph::server
