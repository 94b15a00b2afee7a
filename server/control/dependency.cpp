#include "server/control/dependency.hpp"

#include <algorithm>

namespace morph::server {

using On = Dependency::On;
using Behind = Dependency::Behind;

Dependencies editing_node(const std::string& name) {
  return {{On::kNode, name, false}, {On::kControls, name, true}, kSetUpShared};
}

Dependencies reading_node(const std::string& name) {
  return {{On::kNode, name, false}, {On::kBuild, name, false}, {On::kControls, name, false}, kSetUpShared};
}

Dependencies playing_node(const std::string& name, bool is_there) {
  const Behind makers = is_there ? Behind::kOwnSender : Behind::kEveryone;
  return {{On::kNode, name, false, makers},
          {On::kSetUp, "", false, makers},
          {On::kBuild, name, false, Behind::kOwnSender},
          {On::kControls, name, true, Behind::kOwnSender},
          kRateShared};
}

Dependencies playing_any_node() { return {{On::kSetUp, "", false, Behind::kOwnSender}, kRateShared}; }

bool is_playing(const Dependencies& dependencies) {
  return std::ranges::count(dependencies, Behind::kOwnSender, &Dependency::behind) > 0;
}

bool is_edit(const Dependencies& dependencies) {
  return std::ranges::any_of(dependencies, [](const Dependency& dependency) {
    return dependency.changes && dependency.behind == Behind::kEveryone;
  });
}

}  // namespace morph::server
