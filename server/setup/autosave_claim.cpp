#include "server/setup/autosave_claim.hpp"

#include <sys/file.h>

#include <fstream>

namespace morph::server {

AutosaveClaim::AutosaveClaim(const StateFolder& folder, std::uint16_t port)
    : name_(fmt::format("{}-{}", kAutosaveName, port)) {
  if (!folder.has(name_) && take_plain_name(folder, std::to_string(port))) {
    name_ = kAutosaveName;
  } else {
    lock_.reset();
  }
}

// The file has the port of the server whose autosave that is, and is locked while it runs.
bool AutosaveClaim::take_plain_name(const StateFolder& folder, const std::string& port) {
  std::filesystem::path file;
  try {
    file = folder.make_room_for(".autosave-port");
  } catch (const Error&) {
    return true;
  }
  std::ofstream(file, std::ios::app).close();
  if (lock_.emplace(file, LOCK_EX | LOCK_NB).is_taken_by_another()) return false;
  std::string owner;
  std::ifstream(file) >> owner;
  if (owner == port) return true;
  if (!owner.empty() && !folder.was_chosen()) return false;
  std::ofstream(file) << port << '\n';
  return true;
}

}  // namespace morph::server
