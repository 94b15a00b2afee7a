#include "server/commands/patterns.hpp"

#include <fmt/format.h>

#include <set>

#include "protocol/pattern.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/node_commands.hpp"
#include "server/host/registry.hpp"

namespace morph::server {
namespace {

using Parts = std::span<const std::string_view>;

std::vector<std::string_view> matching_commands(Parts parts) {
  std::vector<std::string_view> names;
  for (const Command& command : commands()) {
    const bool must_be_spelled_out =
        command.name == "/server/quit" || command.name == "/graph/clear" || command.name.starts_with("/scene/");
    if (!must_be_spelled_out && std::ranges::equal(parts, protocol::split_address(command.name), protocol::matches)) {
      names.push_back(command.name);
    }
  }
  return names;
}

bool is_for_nodes(Parts parts) {
  return (parts.size() == 3 || parts.size() == 4 || (parts.size() == 5 && parts[2] == kVoiceMember)) &&
         protocol::matches(parts[0], "node");
}

void match_members(const PatchNode& node, Parts rest, bool with_commands, std::vector<std::string>& addresses) {
  for (const std::string_view member : with_commands ? members_of(node) : names_in(node.type().parameters)) {
    if (!protocol::matches(rest[0], member)) continue;
    if (rest.size() == 1) addresses.push_back(fmt::format("/node/{}/{}", node.name, member));
    for (const std::string_view mover : rest.size() == 2 ? movers_of(node, member) : Parts()) {
      if (protocol::matches(rest[1], mover)) {
        addresses.push_back(fmt::format("/node/{}/{}/{}", node.name, member, mover));
      }
    }
  }
}

// Only the engine knows which IDs there are, so the ID stays as it is.
void match_voices(const PatchNode& node, std::string_view id, std::string_view key_pattern,
                  std::vector<std::string>& addresses) {
  if (!node.type().plays_notes) return;
  std::vector<std::string_view> keys = node.slot->map().key_names();
  if (!has_wildcard(key_pattern)) keys.emplace_back("stop");
  for (const std::string_view key : keys) {
    if (protocol::matches(key_pattern, key))
      addresses.push_back(fmt::format("/node/{}/{}/{}/{}", node.name, kVoiceMember, id, key));
  }
}

void match_nodes(const State& state, Parts parts, bool is_share, Matches& matches) {
  std::set<std::string> unsettled;
  if (!is_share)
    std::ranges::move(state.pending.changing(Dependency::On::kNode), std::inserter(unsettled, unsettled.end()));
  const bool with_commands = reaches_commands(parts[2]);
  for (const auto& [name, node] : state.patch.nodes()) {
    if (!protocol::matches(parts[1], name) || unsettled.contains(name)) continue;
    if (parts.size() == 5) {
      match_voices(*node, parts[3], parts[4], matches.addresses);
    } else {
      match_members(*node, parts.subspan(2), with_commands, matches.addresses);
    }
  }
  for (const std::string& name : unsettled) {
    if (!protocol::matches(parts[1], name) || protocol::is_pattern(name)) continue;
    matches.for_later.push_back(fmt::format("/node/{}/{}", name, fmt::join(parts.subspan(2), "/")));
  }
}

void remove_repeats(std::vector<std::string>& addresses) {
  std::set<std::string> seen;
  std::erase_if(addresses, [&](const std::string& address) { return !seen.insert(address).second; });
}

}  // namespace

bool has_wildcard(std::string_view part) noexcept { return part.find_first_of("*?[") != std::string_view::npos; }

bool reaches_commands(std::string_view member) {
  return !has_wildcard(member) || std::ranges::none_of(node_types(), [&](const node::NodeType* type) {
    return std::ranges::any_of(type->parameters,
                               [&](const auto& spec) { return protocol::matches(member, spec.name); });
  });
}

std::vector<std::vector<std::string_view>> spellings_of(std::string_view pattern) {
  constexpr std::size_t kDeepest = 4;  // /node/NAME/PARAM/MOVER
  return protocol::spell_out(pattern, kDeepest);
}

Matches expand(const State& state, std::string_view pattern, bool is_share) {
  Matches matches;
  const auto spellings = spellings_of(pattern);
  for (const std::vector<std::string_view>& parts : spellings) {
    for (const std::string_view name : matching_commands(parts)) matches.addresses.emplace_back(name);
    if (is_for_nodes(parts)) match_nodes(state, parts, is_share, matches);
  }
  if (spellings.size() > 1) {
    remove_repeats(matches.addresses);
    remove_repeats(matches.for_later);
  }
  return matches;
}

// Each match then waits for what it needs itself.
Dependencies pattern_dependencies(std::string_view pattern) {
  const bool may_edit = std::ranges::any_of(spellings_of(pattern), [](Parts parts) {
    return !matching_commands(parts).empty() ||
           (parts.size() == 3 && is_for_nodes(parts) && may_rebuild(parts[2], nullptr));
  });
  return may_edit ? editing_node("") : playing_any_node();
}

}  // namespace morph::server
