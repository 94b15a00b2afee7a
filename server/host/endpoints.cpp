#include "server/host/endpoints.hpp"

#include <cctype>
#include <charconv>
#include <cmath>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"

namespace morph::server {
namespace {

struct Owner {
  graph::Slot* slot;
  std::size_t channels;
  std::size_t inputs = 1;
};

Owner find_owner(const Patch& patch, std::string_view name, Side side) {
  const graph::Format& format = patch.engine().format();
  if (name == "in" && side == Side::kFrom) return {nullptr, format.inputs};
  if (name == "out" && side == Side::kTo) return {nullptr, format.outputs};
  if (name == "in") throw Error(ErrorCode::kBadArgument, "sound comes from \"in\", and cannot go to it");
  if (name == "out") throw Error(ErrorCode::kBadArgument, "sound goes to \"out\", and cannot come from it");
  if (!patch.find(name) && (same_word(name, "in") || same_word(name, "out"))) {
    throw Error(ErrorCode::kNotFound, "there is no node {}; \"in\" and \"out\" are written in lower case",
                in_quotes(name));
  }
  const NodePtr node = patch.at(name);
  const node::Layout& layout = node->slot->layout();
  if (side == Side::kFrom) return {node->slot.get(), layout.outputs};
  return {node->slot.get(), layout.inputs > 0 ? layout.input_channels : 0, layout.inputs};
}

char letter_of(std::size_t input) { return static_cast<char>('a' + input); }

}  // namespace

std::string_view owner_of(std::string_view end) noexcept { return end.substr(0, end.find(':')); }

std::vector<graph::Port> ports_of(const Patch& patch, std::string_view end, Side side) {
  const std::string_view name = owner_of(end);
  const Owner owner = find_owner(patch, name, side);
  const std::string who = owner.slot != nullptr ? "node " + in_quotes(name) : "the server";
  const std::string_view noun = (side == Side::kFrom) == (owner.slot != nullptr) ? "output" : "input";
  if (owner.channels == 0) throw Error(ErrorCode::kBadArgument, "{} has no {}", who, noun);

  std::string_view rest = end.substr(name.size());
  std::size_t first_input = 0;
  std::size_t inputs = owner.inputs;
  if (inputs > 1 && !rest.empty()) {
    first_input = rest.size() < 2 ? inputs : static_cast<std::size_t>(std::tolower(rest[1] & 0x7f) - 'a');
    if (first_input >= inputs || (rest.size() > 2 && rest[2] != ':')) {
      throw Error(ErrorCode::kNotFound, "there is no {}: {} has the inputs a to {}", in_quotes(end), who,
                  letter_of(inputs - 1));
    }
    inputs = 1;
    rest.remove_prefix(2);
  }

  std::vector<graph::Port> ports;
  if (rest.empty()) {
    for (std::size_t index = 0; index < inputs * owner.channels; ++index) {
      ports.push_back({owner.slot, index % owner.channels, first_input + index / owner.channels});
    }
    return ports;
  }
  std::size_t number = 0;
  const char* const last = rest.data() + rest.size();
  if (std::from_chars(rest.data() + 1, last, number).ptr != last || number < 1 || number > owner.channels) {
    throw Error(ErrorCode::kNotFound, "there is no {}: {} has {} {}{}, counted from 1", in_quotes(end), who,
                owner.channels, owner.inputs > 1 ? "channel" : noun, owner.channels == 1 ? "" : "s");
  }
  return {{owner.slot, number - 1, first_input}};
}

std::string end_of(const Patch& patch, graph::Port port, Side side) {
  if (port.slot == nullptr) return fmt::format("{}:{}", side == Side::kFrom ? "in" : "out", port.channel + 1);
  const std::string& name = patch.name_of(port.slot);
  if (side == Side::kFrom || port.slot->layout().inputs == 1) return fmt::format("{}:{}", name, port.channel + 1);
  return fmt::format("{}:{}:{}", name, letter_of(port.input), port.channel + 1);
}

std::vector<graph::Wiring::Connection> pair_up(const std::vector<graph::Port>& from, const std::vector<graph::Port>& to,
                                               float gain) {
  std::vector<graph::Wiring::Connection> connections;
  if (to.size() == 1) {
    for (const graph::Port port : from) connections.push_back({port, to[0], gain / static_cast<float>(from.size())});
  } else {
    for (std::size_t i = 0; i < to.size(); ++i) connections.push_back({from[i % from.size()], to[i], gain});
  }
  return connections;
}

float gain_of_db(double db) { return db <= node::kGainParameter.min ? 0 : static_cast<float>(std::pow(10, db / 20)); }

double db_of_gain(float gain) {
  const double db = std::max(20 * std::log10(double{gain}), double{node::kGainParameter.min});
  for (int decimals = 0; decimals < 9; ++decimals) {
    const double rounded = std::round(db * std::pow(10, decimals)) / std::pow(10, decimals);
    if (gain_of_db(rounded) == gain) return rounded;
  }
  return db;
}

void refuse_cycle(const Patch& patch, const graph::Slot* from, const graph::Slot* to) {
  if (from == nullptr || to == nullptr) return;
  const std::vector<const graph::Slot*> back = patch.wiring().route(to, from);
  if (back.empty()) return;
  constexpr std::size_t kShown = 8;
  std::string cycle = patch.name_of(from);
  for (std::size_t i = 0; i < back.size(); ++i) {
    if (i < kShown || i + 1 == back.size()) cycle += " -> " + patch.name_of(back[i]);
    if (i == kShown && i + 1 < back.size()) cycle += " -> ...";
  }
  throw Error(ErrorCode::kBadArgument, "that would make a cycle: {}", cycle);
}

}  // namespace morph::server
