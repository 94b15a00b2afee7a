#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "server/setup/file_lock.hpp"
#include "server/setup/state_folder.hpp"

namespace morph::server {

inline const std::string kAutosaveName = "autosave";

// Settles which scene is this server's autosave, where several may share a state folder. The first to come gets
// "autosave", and keeps it for its port; any other has "autosave-PORT". In a folder that was chosen for it, a server
// keeps "autosave" on a new port too, unless another is using it.
class AutosaveClaim {
 public:
  // It waits for the disk. A folder that cannot be written to is left for the first save to report.
  AutosaveClaim(const StateFolder& folder, std::uint16_t port);

  [[nodiscard]] const std::string& name() const noexcept { return name_; }

 private:
  [[nodiscard]] bool take_plain_name(const StateFolder& folder, const std::string& port);

  std::optional<FileLock> lock_;
  std::string name_;
};

}  // namespace morph::server
