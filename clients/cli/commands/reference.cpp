#include "clients/cli/commands/reference.hpp"

#include <array>
#include <cctype>

#include <fmt/format.h>

#include "server/host/registry.hpp"

namespace morph::cli {
namespace {

std::string in_code(std::span<const std::string_view> words) { return fmt::format("`{}`", fmt::join(words, "`, `")); }

std::string parameter_row(const node::ParameterSpec& spec) {
  using Kind = node::ParameterSpec::Kind;
  std::string values = fmt::format("{:g} to {:g}{}{}", spec.min, spec.max, spec.unit.empty() ? "" : " ", spec.unit);
  std::string initial = fmt::format("{:g}", spec.initial);
  if (spec.kind == Kind::kWhole) values = spec.min == 0 && spec.max == 1 ? "0 or 1" : values + ", whole";
  if (spec.kind == Kind::kChoice) {
    values = in_code(spec.choices);
    initial = in_code(spec.choices.subspan(static_cast<std::size_t>(spec.initial), 1));
  }
  return fmt::format("| `{}` | {} | {} | {}{} |\n", spec.name, values, initial, spec.description,
                     spec.rebuilds ? ". A change rebuilds the node" : "");
}

std::string option_row(const node::OptionSpec& spec) {
  using Kind = node::OptionSpec::Kind;
  const bool has_range = spec.kind == Kind::kNumber || spec.kind == Kind::kWhole;
  const std::string values = has_range                  ? fmt::format("{} to {}", spec.min, spec.max)
                             : spec.kind == Kind::kFile ? "a file"
                                                        : "text";
  return fmt::format("| `{}` | {} | {} | {} |\n", spec.name, values, spec.usual, spec.description);
}

std::string count_of(std::size_t count, std::string_view noun) {
  constexpr std::array<std::string_view, 3> kWords{"no", "one", "two"};
  return fmt::format("{} {}{}", count < kWords.size() ? std::string(kWords[count]) : std::to_string(count), noun,
                     count > 1 ? "s" : "");
}

std::string section_of(const node::NodeType& type) {
  const node::Layout layout = type.layout(type.default_settings(), 48000);
  std::string signals = count_of(layout.inputs, "input") + ", " + count_of(layout.outputs, "output");
  signals.front() = static_cast<char>(std::toupper(signals.front()));
  std::string text = fmt::format("\n## {}\n\n{}.\n\n", type.name, type.description);
  text += type.takes_models() ? fmt::format("- Model kind: `{}`.\n", type.model_kind) : "- It takes no models.\n";
  text += fmt::format("- {}.{}\n", signals, type.plays_notes ? " Takes `note`, `play` and `stop`." : "");
  if (type.plays_notes) {
    text +=
        fmt::format("- [Note keys](notes.md): `id`, {}.\n", in_code(node::ParameterMap(type.parameters).key_names()));
  }
  if (!type.built_in_models.empty()) text += fmt::format("- Built in: {}.\n", in_code(type.built_in_models));
  if (type.make_general_midi != nullptr)
    text += "- The 128 [General MIDI instruments](instruments.md#general-midi) are built in too.\n";
  if (!type.default_models.empty()) text += fmt::format("- With no models named: {}.\n", in_code(type.default_models));
  text += "\n| Parameter | Values | Default | Meaning |\n|---|---|---|---|\n";
  for (const node::ParameterSpec& spec : type.parameters) text += parameter_row(spec);
  if (!type.options.empty()) text += "\n| Load option | Values | Default | Meaning |\n|---|---|---|---|\n";
  for (const node::OptionSpec& spec : type.options) text += option_row(spec);
  return text;
}

}  // namespace

std::string node_reference() {
  std::string text =
      "# Node types\n\n"
      "<!-- Written by ./dev docs from the tables in the code. Edit those, not this. -->\n\n"
      "Each parameter is at `/node/NAME/PARAM`, and each load option is a KEY of `/model/load`.\n"
      "[osc.md](osc.md) says how to set and move them.\n";
  for (const node::NodeType* type : server::node_types()) text += section_of(*type);
  return text;
}

}  // namespace morph::cli
