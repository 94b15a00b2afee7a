#include "server/web/tree.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "protocol/pattern.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/node_commands.hpp"
#include "server/commands/readings.hpp"
#include "server/commands/spectrum.hpp"
#include "server/host/endpoints.hpp"
#include "server/host/registry.hpp"
#include "server/web/responses.hpp"

namespace morph::server {
namespace {

enum class Access { kNone = 0, kRead = 1, kWrite = 2, kReadAndWrite = 3 };

Json container(std::string_view path) {
  return {{"FULL_PATH", path}, {"ACCESS", Access::kNone}, {"CONTENTS", Json::object()}};
}

Json method(std::string_view path, Access access, std::string_view type, std::string_view description) {
  // Clients take exactly four floats for a colour. They read a double as they do a float, and so does the server.
  Json json{{"FULL_PATH", path}, {"ACCESS", access}, {"TYPE", type == "ffff" ? "fffd" : type}};
  if (!description.empty()) json["DESCRIPTION"] = description;
  return json;
}

// OSC carries floats, so 0.3 is written so and not as 0.30000001192092896.
Json float_json(double value) { return *protocol::parse_number(fmt::format("{}", static_cast<float>(value))); }

Json range_json(double min, double max) { return {{"MIN", float_json(min)}, {"MAX", float_json(max)}}; }

Json with_values(std::string_view path, Access access, std::span<const protocol::Argument> values,
                 std::string_view description) {
  std::string type;
  for (const protocol::Argument& value : values) {
    type += std::holds_alternative<std::string>(value) ? 's' : std::holds_alternative<double>(value) ? 'f' : 'i';
  }
  Json json = method(path, access, type, description);
  if (!values.empty()) json["VALUE"] = values_json(values);
  return json;
}

Json reading_json(const State& state, const std::string& path, Access access, std::string_view description) {
  return with_values(path, access, read(state, path).at(0).values, description);
}

Json parameter_json(const PatchNode& node, std::size_t index, std::string_view path) {
  const node::ParameterSpec& spec = node.type().parameters[index];
  Json json = with_values(path, Access::kReadAndWrite, std::array{value_of(node, index)}, spec.description);
  if (!spec.choices.empty()) {
    json["RANGE"][0]["VALS"] = std::vector(spec.choices.begin(), spec.choices.end());
    json["INITIAL"][0] = spec.choices[static_cast<std::size_t>(spec.initial)];
    return json;
  }
  const bool is_whole = spec.kind == node::ParameterSpec::Kind::kWhole;
  const auto number = [&](float value) { return is_whole ? Json(std::lround(value)) : float_json(value); };
  json["RANGE"][0] = {{"MIN", number(spec.min)}, {"MAX", number(spec.max)}};
  json["CLIPMODE"][0] = spec.max_is_limit ? "low" : "both";
  json["INITIAL"][0] = number(spec.initial);
  if (!spec.unit.empty()) json["UNIT"][0] = spec.unit == "dB" ? "gain.db" : spec.unit;
  return json;
}

std::string note_keys_usage(const PatchNode& node) {
  return fmt::format("[KEY VALUE...], with the keys id, {}", fmt::join(node.slot->map().key_names(), ", "));
}

Json node_command_json(const State& state, const PatchNode& node, std::string_view name, const std::string& path) {
  if (name == "models") return reading_json(state, path, Access::kReadAndWrite, "The chain that alpha runs along");
  if (name == "positions") return reading_json(state, path, Access::kReadAndWrite, "Where each model sits, rising");
  if (name == "weights") {
    Json json = method(path, Access::kReadAndWrite, std::string(node.spec.sources(), 'f'),
                       "A mix of all the models, in place of alpha");
    if (const auto values = read(state, path).at(0).values; !values.empty()) json["VALUE"] = values_json(values);
    json["RANGE"] = std::vector(node.spec.sources(), range_json(0, 1));
    return json;
  }
  if (name == "note") {
    Json json = method(path, Access::kWrite, "ff",
                       "MIDI pitch and velocity; velocity 0 ends the note. Then [SECONDS] " + note_keys_usage(node));
    json["RANGE"] = std::vector(2, range_json(0, 127));
    return json;
  }
  return method(path, Access::kWrite, "N", name == "play" ? "play " + note_keys_usage(node) : "");
}

// Some clients name things by their descriptions, so no two in one container may have the same.
// Movers are left out: to many clients, a parameter with addresses under it would be a container and have no value.
Json node_json(const State& state, const PatchNode& node) {
  const std::string path = "/node/" + node.name;
  Json json = container(path);
  json["DESCRIPTION"] = fmt::format("{} ({})", node.name, node.type().name);
  json["NODE_TYPE"] = node.type().name;
  json["INPUTS"] = node.slot->layout().inputs;
  Json& contents = json["CONTENTS"];
  const std::vector<std::string_view> members = members_of(node);
  for (std::size_t i = 0; i < members.size(); ++i) {
    const std::string address = fmt::format("{}/{}", path, members[i]);
    contents[members[i]] = i < node.type().parameters.size() ? parameter_json(node, i, address)
                                                             : node_command_json(state, node, members[i], address);
  }
  if (!node.type().takes_models()) {
    contents["models"] = reading_json(state, path + "/models", Access::kRead, "The inputs that alpha runs along");
  }
  // These cost something to measure, so their values are given only when asked for by name.
  const auto add_meter = [&](const char* name, std::size_t count, std::string_view description) {
    contents[name] = method(fmt::format("{}/{}", path, name), Access::kRead, std::string(count, 'f'), description);
  };
  add_meter("level", 1, "Peak of the output in dBFS");
  add_meter("spectrum", kSpectrumBands, "Of the output, in dBFS from 40 Hz to 16 kHz");
  if (Responses::suits(node)) add_meter("response", Responses::kPoints, "In dB from 40 Hz to 16 kHz");
  return json;
}

Json nodes_json(const State& state) {
  Json json = container("/node");
  for (const auto& [name, node] : state.patch.nodes()) json["CONTENTS"][name] = node_json(state, *node);
  return json;
}

// A string for each argument that is not optional, since a number may be spelled out too; nil for a plain button.
std::string type_of_usage(std::string_view usage) {
  if (usage.empty()) return "N";
  if (usage == "PORT") return "i";
  const std::string_view required = usage.substr(0, usage.find(" ["));
  return std::string(std::ranges::count(required, ' ') + 1, 's');
}

void add_commands(Json& root) {
  for (const Command& command : commands()) {
    Json* place = &root;
    std::string path;
    for (const std::string_view part : protocol::split_address(command.name)) {
      path += fmt::format("/{}", part);
      place = &(*place)["CONTENTS"][part];
      if (place->is_null()) *place = container(path);
    }
    const std::string_view name = command.name.substr(command.name.rfind('/') + 1);
    *place = method(path, Access::kWrite, type_of_usage(command.usage),
                    command.usage.empty() ? "" : fmt::format("{} {}", name, command.usage));
  }
}

void add_status(const State& state, Json& server) {
  for (const auto& [key, value] : status_of(state)) {
    server["CONTENTS"][key] = with_values(fmt::format("/server/{}", key), Access::kRead, std::array{value}, {});
  }
  Json& contents = server["CONTENTS"];
  contents["in_levels"] = reading_json(state, "/server/in_levels", Access::kRead, "Peak of each input in dBFS");
  contents["out_levels"] = reading_json(state, "/server/out_levels", Access::kRead, "Peak of each output in dBFS");
}

Json node_types_json() {
  Json json;
  for (const node::NodeType* type : node_types()) {
    json[type->name] = {{"DESCRIPTION", type->description},
                        {"MODEL_KIND", type->model_kind},
                        {"HAS_INPUT", type->has_input()},
                        {"HAS_DEFAULT_MODELS", !type->default_models.empty()},
                        {"IS_MORPH", type->is_morph()}};
  }
  return json;
}

Json connections_json(const Patch& patch) {
  Json json = Json::array();
  for (const auto& [from, to, gain] : patch.wiring().connections()) {
    const double db = std::round(100 * db_of_gain(gain)) / 100;
    json.push_back({end_of(patch, from, Side::kFrom), end_of(patch, to, Side::kTo), db});
  }
  return json;
}

Json models_json(const ModelStore& models) {
  Json json;
  for (const node::NodeType* type : model_types()) {
    Json& names = json[type->model_kind] = Json::array();
    for (const ModelRef& model : models.all(*type)) names.push_back(model->name());
  }
  return json;
}

Json root_without_nodes(const State& state) {
  Json root = container("/");
  add_commands(root);
  Json& contents = root["CONTENTS"];
  add_status(state, contents["server"]);
  contents["model"]["MODELS"] = models_json(state.models);
  contents["graph"]["NODE_TYPES"] = node_types_json();
  contents["graph"]["CONNECTIONS"] = connections_json(state.patch);
  return root;
}

Json descend(Json json, std::span<const std::string_view> parts) {
  for (const std::string_view part : parts) {
    if (!json.contains("CONTENTS") || !json["CONTENTS"].contains(part)) return nullptr;
    json = Json(std::move(json["CONTENTS"][part]));
  }
  return json;
}

}  // namespace

Json describe_path(const State& state, std::string_view path) {
  const std::vector<std::string_view> parts = protocol::split_address(path);
  if (parts.empty()) {
    Json root = root_without_nodes(state);
    root["CONTENTS"]["node"] = nodes_json(state);
    return root;
  }
  if (parts[0] != "node") return descend(root_without_nodes(state), parts);
  if (parts.size() == 1) return nodes_json(state);
  const NodePtr node = state.patch.find(parts[1]);
  return node ? descend(node_json(state, *node), std::span(parts).subspan(2)) : Json();
}

Json values_json(std::span<const protocol::Argument> values) {
  Json list = Json::array();
  for (const protocol::Argument& value : values) {
    if (const auto* whole = std::get_if<std::int64_t>(&value)) list.push_back(*whole);
    if (const auto* number = std::get_if<double>(&value)) list.push_back(float_json(*number));
    if (const auto* text = std::get_if<std::string>(&value)) list.push_back(*text);
  }
  return list;
}

std::string json_text(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

Outline outline_of(const State& state) {
  Outline outline{{"/graph", json_text(connections_json(state.patch))},
                  {"/model", json_text(models_json(state.models))}};
  for (const auto& [name, node] : state.patch.nodes()) {
    outline["/node/" + name] =
        fmt::format("{} {} {}", node->type().name, node->spec.sources(), node->slot->layout().outputs);
  }
  return outline;
}

}  // namespace morph::server
