#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "server/setup/dry_run.hpp"

namespace morph::server {

// The one folder that the server writes to. A scene is NAME.yaml, and the models that scenes use are kept, as fitted,
// in `models`, so that a scene opens whole whatever becomes of the recordings. A model's file never changes and is on
// the disk before a scene names it, so a save that is cut off at any point leaves the old scene or the new one.
// Every method throws Error, and waits for the disk: loaders only.
class StateFolder {
 public:
  // With no path: the one that systemd gives, or else that of the XDG convention. It is made at the first save.
  explicit StateFolder(const std::optional<std::filesystem::path>& path = std::nullopt);

  [[nodiscard]] const std::filesystem::path& path() const noexcept { return path_; }

  // By --state-dir or by systemd, and so not the one that all of a user's servers share.
  [[nodiscard]] bool was_chosen() const noexcept { return was_chosen_; }

  // Where analysed `gm-` models are kept. Empty if there is no state folder.
  [[nodiscard]] std::filesystem::path cache_folder() const { return path_.empty() ? path_ : path_ / "cache"; }

  // Makes the folder, and gives the path of a file in it.
  [[nodiscard]] std::filesystem::path make_room_for(const std::string& file) const;

  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] bool has(const std::string& name) const;

  void save(const std::string& name, const Scene& scene) const;

  // For a remote sender, files are read only here and in `library`.
  [[nodiscard]] PreparedSetUp load(const std::string& name, const Destination& destination,
                                   const std::vector<std::filesystem::path>& library, bool is_remote) const;

  // Tries every scene that `config` loads, and all that those load in turn. Returns the warnings.
  [[nodiscard]] std::vector<std::string> check_scenes_of(const Config& config) const;

  // Renames a scene, so that it is not overwritten. Returns the name that it then has.
  [[nodiscard]] std::string set_aside(const std::string& name) const;

 private:
  [[nodiscard]] std::filesystem::path confined(const std::string& relative) const;
  [[nodiscard]] std::string keep_model(const StoredModel& model) const;
  [[nodiscard]] bool write(const std::string& name, const Scene& scene) const;
  void remove_unused_files() const;

  std::filesystem::path path_;
  bool was_chosen_;
};

}  // namespace morph::server
