// /scene/save and /scene/load.
#include <array>

#include "engine/base/words.hpp"
#include "server/commands/commands.hpp"
#include "server/control/scene_store.hpp"
#include "server/host/limits.hpp"

namespace morph::server {
namespace {

// A save waits for each part of the set-up in that part's own turn.
Dependencies save_dependencies(Arguments /*arguments*/) { return {kUsingScenes}; }

Dependencies load_dependencies(Arguments arguments) {
  return {{Dependency::On::kScene, take_scene_name(arguments), true}, kUsingScenes, kSetUpExclusive};
}

void save_scene(Call& call) {
  const std::string name = take_scene_name(call.arguments);
  call.arguments.finish();
  if (call.state.scenes != nullptr) call.state.scenes->save(call, name);
}

void load_scene(Call& call) {
  constexpr double kLongestCrossfadeSeconds = 600;
  const std::string name = take_scene_name(call.arguments);
  std::optional<double> seconds;
  if (!call.arguments.empty()) seconds = call.arguments.number("the time", kFadeSeconds, kLongestCrossfadeSeconds);
  call.arguments.finish();
  if (call.state.scenes != nullptr) call.state.scenes->load(call, name, seconds);
}

}  // namespace

std::string take_scene_name(Arguments& arguments) {
  constexpr std::string_view kEnding = ".yaml";
  std::string name = arguments.name("the name");
  if (name.size() > kMaxNameBytes) throw Error(ErrorCode::kLimit, "the limit is {} bytes in a name", kMaxNameBytes);
  if (name == ".." || name.find_first_of("/\\") != std::string::npos) {
    throw Error(ErrorCode::kDenied, "{} is a path; scenes stay in the state folder, so give a name with no slash",
                in_quotes(name));
  }
  if (name.empty() || name.starts_with('.') || printable(name) != name) {
    throw Error(ErrorCode::kBadArgument, "{} cannot name a scene: a name is printable UTF-8 and starts with no dot",
                in_quotes(name));
  }
  if (name.ends_with(kEnding)) name.resize(name.size() - kEnding.size());
  return name;
}

std::span<const Command> scene_commands() {
  static constexpr std::array kCommands{
      Command{"/scene/save", "NAME", save_scene, save_dependencies},
      Command{"/scene/load", "NAME [SECONDS]", load_scene, load_dependencies},
  };
  return kCommands;
}

}  // namespace morph::server
