// /model/load and /model/free.
#include <array>

#include "engine/base/words.hpp"
#include "server/commands/building.hpp"
#include "server/commands/commands.hpp"
#include "server/host/library.hpp"
#include "server/host/limits.hpp"
#include "server/host/registry.hpp"

namespace morph::server {
namespace {

Dependencies model_dependencies(Arguments arguments) {
  const node::NodeType& type = type_of_kind(arguments.name("the kind"));
  return {model_dependency(type, arguments.name("the name"), /*changes=*/true)};
}

void check_model_name(const std::string& name) {
  if (name.size() > kMaxNameBytes) throw Error(ErrorCode::kLimit, "the limit is {} bytes in a name", kMaxNameBytes);
  if (name.empty() || name.find('/') != std::string::npos || printable(name) != name) {
    throw Error(ErrorCode::kBadArgument, "{} cannot name a model: a name is printable UTF-8 with no slash",
                in_quotes(name));
  }
}

void load(Call& call) {
  const node::NodeType& type = type_of_kind(call.arguments.name("the kind"));
  const std::string name = call.arguments.name("the name");
  const std::string file = call.arguments.name("the file");
  const node::LoadOptions options = call.arguments.load_options(type);
  check_model_name(name);
  call.state.models.check_room_for(type, name);

  const Sender& sender = call.caller.sender();
  const FileSearch search{sender.folder(), call.state.library, sender.is_remote()};
  call.defer(
      call.state.file_loader, [&type, file, options, search] { return load_model(type, file, options, search); },
      [&type, name, file](Call& later, node::LoadedModel loaded) {
        later.state.models.put(type, name, file, std::move(loaded.model));
        for (const std::string& warning : loaded.warnings) later.caller.warn(warning);
        for (const auto& [node_name, node] : later.state.patch.nodes()) {
          const auto is_this = [&](const ModelRef& model) { return model->name() == name; };
          const NodeSpec& wanted = later.state.rebuilds.wanted(node);
          if (wanted.type == &type && std::ranges::any_of(wanted.models, is_this)) refresh(later, node);
        }
        later.caller.done(name);
      });
}

void free_model(Call& call) {
  const node::NodeType& type = type_of_kind(call.arguments.name("the kind"));
  const std::string name = call.arguments.name("the name");
  call.arguments.finish();
  call.state.models.free(type, name);
  call.caller.done(name);
}

}  // namespace

std::span<const Command> model_commands() {
  static constexpr std::array kCommands{
      Command{"/model/load", "KIND NAME FILE [KEY VALUE...]", load, model_dependencies},
      Command{"/model/free", "KIND NAME", free_model, model_dependencies},
  };
  return kCommands;
}

}  // namespace morph::server
