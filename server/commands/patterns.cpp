#include "server/commands/patterns.hpp"

#include "protocol/pattern.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/node_commands.hpp"

namespace morph::server {
namespace {

using Parts = std::span<const std::string_view>;

void match_members(const PatchNode& node, Parts rest, std::vector<std::string>& addresses) {
  const bool is_wild = protocol::is_pattern(rest[0]);
  for (const std::string_view member : is_wild ? names_in(node.type().parameters) : members_of(node)) {
    if (!protocol::matches(rest[0], member)) continue;
    if (rest.size() == 1) addresses.push_back(fmt::format("/node/{}/{}", node.name, member));
    for (const std::string_view mover : rest.size() == 2 ? movers_of(node, member) : Parts()) {
      if (protocol::matches(rest[1], mover))
        addresses.push_back(fmt::format("/node/{}/{}/{}", node.name, member, mover));
    }
  }
}

void match_nodes(const State& state, Parts parts, Matches& matches) {
  for (const std::string& name : state.node_names()) {
    if (!protocol::matches(parts[1], name) || protocol::is_pattern(name)) continue;
    if (state.pending.must_wait(in_order_at_node(name))) {
      matches.for_later.push_back(
          fmt::format("/node/{}/{}{}", name, parts[2], parts.size() == 4 ? fmt::format("/{}", parts[3]) : ""));
    } else {
      match_members(*state.patch.at(name), parts.subspan(2), matches.addresses);
    }
  }
}

}  // namespace

Matches expand(const State& state, std::string_view pattern) {
  const std::vector<std::string_view> parts = protocol::split_address(pattern);
  Matches matches;
  for (const Command& command : commands()) {
    if (command.name == "/server/quit" || command.name == "/graph/clear" || command.name.starts_with("/scene/"))
      continue;
    if (std::ranges::equal(parts, protocol::split_address(command.name), protocol::matches)) {
      matches.addresses.emplace_back(command.name);
    }
  }
  if ((parts.size() == 3 || parts.size() == 4) && protocol::matches(parts[0], "node"))
    match_nodes(state, parts, matches);
  return matches;
}

}  // namespace morph::server
