// The addresses under /node/NAME. Control thread.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/control/call.hpp"

namespace morph::server {

inline constexpr std::string_view kVoiceMember = "voice";

// /node/NAME/MEMBER, /node/NAME/MEMBER/MOVER or /node/NAME/voice/ID/KEY, as views into the address.
struct NodeAddress {
  std::string_view node;
  std::string_view member;
  std::string_view mover;  // Or the ID.
  std::string_view key;

  [[nodiscard]] static std::optional<NodeAddress> parse(std::string_view address) noexcept;
};

// The node's parameters, then the commands that its type takes.
[[nodiscard]] std::vector<std::string_view> members_of(const PatchNode& node);

// Empty unless `member` is a continuous parameter.
[[nodiscard]] std::span<const std::string_view> movers_of(const PatchNode& node, std::string_view member);

// Throws `unknown_address`, with the nearest member.
[[noreturn]] void refuse_member(const PatchNode& node, std::string_view member);

// Whether `member`, which may be a pattern, stands for something that rebuilds a node of `type`, or with none, of any.
[[nodiscard]] bool may_rebuild(std::string_view member, const node::NodeType* type);

[[nodiscard]] Dependencies node_dependencies(const NodeAddress& address, Arguments arguments, const Patch& patch);

// Those that rebuild the node land together, once it is built. Unless that `is_awaited`, no message waits for it.
void set_parameters(Call& call, const NodePtr& node, std::span<const graph::GlideParameter> glides,
                    bool is_awaited = true);

void run_node_command(Call& call, const NodeAddress& address);

}  // namespace morph::server
