#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/control/call.hpp"

namespace morph::server {

// What an OSC pattern stands for.
struct Matches {
  std::vector<std::string> addresses;

  // For each matching node that is being made or removed: the pattern with that node's name in it, to be tried in its
  // turn.
  std::vector<std::string> for_later;
};

// What messages mean. The controller decides when each one runs, and asks this for the rest; server/commands has the
// answers. Control thread.
class AddressSpace {
 public:
  virtual ~AddressSpace() = default;

  // What `message` must wait for, if anything is at work on it.
  [[nodiscard]] virtual Dependencies dependencies_of(const protocol::Message& message, const Patch& patch) const = 0;

  // Carries out a message whose address is not a pattern. Throws Error.
  virtual void run(Call& call, const protocol::Message& message) const = 0;

  // `is_share` is for one of the addresses that an earlier call gave for later.
  [[nodiscard]] virtual Matches expand(const State& state, std::string_view pattern, bool is_share) const = 0;

  // Every value that `address`, which may be a pattern, stands for.
  [[nodiscard]] virtual std::vector<Reading> read(const State& state, std::string_view address) const = 0;
};

}  // namespace morph::server
