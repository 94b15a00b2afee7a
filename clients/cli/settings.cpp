#include "clients/cli/settings.hpp"

#include <algorithm>
#include <array>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "server/host/arguments.hpp"

namespace morph::cli {

Settings read_settings(const node::NodeType& type, const std::vector<std::string>& words, Takes takes) {
  const auto parameters = takes == Takes::kOptions ? std::span<const node::ParameterSpec>() : type.parameters;
  Settings settings;
  for (const std::string& word : words) {
    const std::size_t equals = word.find('=');
    const std::string key = word.substr(0, equals);
    const std::string value = word.substr(equals + 1);
    const auto is_key = [&](const auto& spec) { return same_word(spec.name, key); };
    const bool is_option = std::ranges::any_of(type.options, is_key);
    const auto parameter = std::ranges::find_if(parameters, is_key);
    if (!is_option && parameter == parameters.end()) {
      std::vector<std::string_view> known = server::names_in(type.options);
      std::ranges::copy(server::names_in(parameters), std::back_inserter(known));
      throw Error(ErrorCode::kBadArgument, "--set: a {} has no setting {}{}", type.name, in_quotes(key),
                  hint(key, known));
    }
    const std::array<protocol::Argument, 2> pair{key, value};
    if (is_option) {
      for (auto& [name, checked] : server::Arguments(pair).load_options(type).values) {
        settings.options.values[name] = checked;
      }
    }
    // An option may take text, such as a list, that means nothing to the parameter of the same name.
    if (parameter != parameters.end() && (!is_option || protocol::parse_number(value))) {
      server::Arguments(std::span(pair).last(1)).value(*parameter);
      settings.parameters.emplace_back(parameter->name, value);
    }
  }
  return settings;
}

std::vector<float> parameter_values(const node::NodeType& type, const Settings& settings) {
  std::vector<float> values = type.default_settings();
  for (std::size_t row = 0; row < values.size(); ++row) {
    const node::ParameterSpec& spec = type.parameters[row];
    for (const auto& [name, text] : settings.parameters) {
      if (name == spec.name) values[row] = server::Arguments(std::array<protocol::Argument, 1>{text}).value(spec);
    }
  }
  return values;
}

}  // namespace morph::cli
