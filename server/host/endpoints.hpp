// The ends of a connection as users write them: in, in:1, out, out:2, NAME, NAME:2, and for a node with
// several inputs NAME:b and NAME:b:2.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/host/patch.hpp"

namespace morph::server {

enum class Side { kFrom, kTo };

// The part before the colon.
[[nodiscard]] std::string_view owner_of(std::string_view end) noexcept;

// Every channel that `end` stands for. A node with several inputs stands for them all. Throws Error.
[[nodiscard]] std::vector<graph::Port> ports_of(const Patch& patch, std::string_view end, Side side);

[[nodiscard]] std::string end_of(const Patch& patch, graph::Port port, Side side);

// One channel goes to all; several into one are averaged; otherwise they pair up in turn until all of `to` are fed.
[[nodiscard]] std::vector<graph::Wiring::Connection> pair_up(const std::vector<graph::Port>& from,
                                                             const std::vector<graph::Port>& to, float gain);

// A connection's gain as a factor, and back as the shortest number of decibels that gives it exactly.
[[nodiscard]] float gain_of_db(double db);
[[nodiscard]] double db_of_gain(float gain);

// Throws if `to` already leads to `from`. Either may be null, for the server's own ports.
void refuse_cycle(const Patch& patch, const graph::Slot* from, const graph::Slot* to);

}  // namespace morph::server
