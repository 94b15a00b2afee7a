// Connections by the names of their ends. Control thread.
#pragma once

#include <functional>
#include <vector>

#include "server/host/patch.hpp"

namespace morph::server {

// The wires, each from one channel to another, that a connection stands for. Throws Error.
[[nodiscard]] std::vector<graph::Wiring::Connection> wires_of(const Patch& patch, const Connection& connection);

// The caller has ruled out cycles. A connection to a whole node will follow a change of its `channels`, until one of
// its wires is changed by itself.
void connect(Patch& patch, const Connection& connection);

// Ends every wire between the two. Throws Error.
void disconnect(Patch& patch, const std::string& from, const std::string& to);

// Calls `change`, which gives the slot another layout, and pairs the channels of its whole connections up anew.
void change_layout(Patch& patch, const graph::Slot* slot, const std::function<void()>& change);

// Connections that make the present wires, in their order.
[[nodiscard]] std::vector<Connection> connections_of(const Patch& patch);

}  // namespace morph::server
