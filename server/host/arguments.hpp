#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "engine/modulation/curve.hpp"
#include "engine/node/node_type.hpp"
#include "protocol/message.hpp"

namespace morph::server {

// Reads a message's arguments in turn, as forgiving about their OSC types as is safe. `what` names the argument in the
// Error that each method throws.
class Arguments {
 public:
  explicit Arguments(std::span<const protocol::Argument> arguments) : rest_(arguments) {}

  [[nodiscard]] bool empty() const noexcept { return rest_.empty(); }
  [[nodiscard]] std::size_t size() const noexcept { return rest_.size(); }
  [[nodiscard]] std::span<const protocol::Argument> rest() const noexcept { return rest_; }

  // Finite, from any OSC number or boolean, or from a string that spells one.
  double number(std::string_view what);
  double number(std::string_view what, double min, double max);
  double seconds(std::string_view what);

  // From a string, or from a whole number: Pd and Max send the name 1 as a number.
  std::string name(std::string_view what);

  // The index of one of `choices`, given by name.
  std::size_t choice(std::string_view what, std::span<const std::string_view> choices);

  modulation::Curve curve();

  // A value for the parameter: clamped, rounded, or looked up among its choices.
  float value(const node::ParameterSpec& spec);

  // All the rest, as KEY VALUE pairs.
  node::LoadOptions load_options(const node::NodeType& type);

  // Whether there is a next argument, and it is text that is not meant as a number.
  [[nodiscard]] bool next_is_word() const;

  // Takes the next argument if it is `word`.
  bool take(std::string_view word);

  const protocol::Argument& any(std::string_view what);

  // Refuses any that are left.
  void finish() const;

 private:
  std::span<const protocol::Argument> rest_;
};

// What Arguments::curve reads back as `curve`.
[[nodiscard]] protocol::Argument argument_for(modulation::Curve curve);

// The `name` of each row of a table, for hints.
template <typename Table>
[[nodiscard]] std::vector<std::string_view> names_in(const Table& table) {
  std::vector<std::string_view> names;
  names.reserve(table.size());
  for (const auto& row : table) names.push_back(row.name);
  return names;
}

}  // namespace morph::server
