#include "server/setup/config.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/base/words.hpp"
#include "engine/instruments/format.hpp"
#include "protocol/score.hpp"
#include "server/host/arguments.hpp"
#include "server/host/library.hpp"
#include "server/host/registry.hpp"
#include "server/setup/yaml_tree.hpp"

namespace morph::server {
namespace {

using Keys = std::vector<std::string_view>;

constexpr int kMaxPorts = 256;
constexpr int kLeastMemoryMib = 16;
constexpr int kMostMemoryMib = 1 << 24;

// Gives what `read` throws the place of `tree`.
template <typename Read>
decltype(auto) at_place(const YamlTree& tree, const Read& read) {
  const std::string& text = tree.as_text();
  try {
    return read(text);
  } catch (const Error& error) {
    throw Error(error.code(), "{}: {}", tree.place(), error.what());
  }
}

int whole_in(const YamlTree& tree, int min, int max) {
  const double value = at_place(
      tree, [&](const std::string& text) { return Arguments(std::array{protocol::Argument(text)}).number(tree.key); });
  if (value < min || value > max || value != std::round(value)) {
    throw tree.error(fmt::format("{} must be a whole number from {} to {}, not {:g}", tree.key, min, max, value));
  }
  return static_cast<int>(value);
}

void add_statement(Script& script, const YamlTree& at, std::string address, std::vector<protocol::Argument> arguments,
                   std::span<const YamlTree> more = {}) {
  for (const YamlTree& item : more) arguments.emplace_back(item.as_text());
  script.statements.push_back({0, {std::move(address), std::move(arguments)}, at.place()});
}

const YamlTree& required(const YamlTree& map, std::string_view key, std::string_view what) {
  if (const YamlTree* child = map.find(key)) return *child;
  for (const YamlTree& child : map.as_map()) {
    if (nearest_word(child.key, std::span(&key, 1))) {
      throw child.error(fmt::format("{} {} has no key {}; did you mean \"{}\"?", what, in_quotes(map.key),
                                    in_quotes(child.key), key));
    }
  }
  throw map.error(fmt::format("{} {} needs a \"{}\"", what, in_quotes(map.key), key));
}

void read_osc(const YamlTree& tree, OscSettings& osc) {
  for (const YamlTree& entry : tree.as_map(Keys{"port", "bind", "allow", "http_port"})) {
    if (entry.key == "port") osc.port = static_cast<std::uint16_t>(whole_in(entry, 1, 65535));
    if (entry.key == "http_port") osc.http_port = static_cast<std::uint16_t>(whole_in(entry, 0, 65535));
    if (entry.key == "bind") {
      at_place(entry, resolve_host);
      osc.bind = entry.as_text();
    }
    for (const YamlTree& host : entry.key == "allow" ? entry.as_list() : std::span<const YamlTree>()) {
      std::ranges::copy(at_place(host, Network::parse), std::back_inserter(osc.allow));
    }
  }
  if (const YamlTree* bind = tree.find("bind")) at_place(*bind, [&](const auto&) { return addresses_to_bind(osc); });
}

void read_jack(const YamlTree& tree, JackSettings& jack) {
  for (const YamlTree& entry : tree.as_map(Keys{"name", "inputs", "outputs", "connect", "compensate"})) {
    if (entry.key == "name") jack.name = entry.as_text();
    if (entry.key == "inputs") jack.inputs = whole_in(entry, 0, kMaxPorts);
    if (entry.key == "outputs") jack.outputs = whole_in(entry, 1, kMaxPorts);
    if (entry.key == "connect") jack.connect = whole_in(entry, 0, 1) == 1;
    if (entry.key == "compensate") jack.compensate = whole_in(entry, 0, 1) == 1;
  }
}

std::filesystem::path library_folder(const YamlTree& entry, const std::filesystem::path& config_folder) {
  std::filesystem::path folder = config_folder / with_home(entry.as_text());
  std::error_code ignored;
  if (!std::filesystem::is_directory(folder, ignored)) {
    throw entry.error(fmt::format("there is no library folder {}", in_quotes(folder.string())));
  }
  return folder;
}

// One that is not there stops only the `gm-` models, as on a machine that has none.
std::filesystem::path soundfont_file(const YamlTree& entry, const std::filesystem::path& config_folder) {
  std::filesystem::path file = config_folder / with_home(entry.as_text());
  if (std::error_code ignored; !std::filesystem::exists(file, ignored)) return file;
  try {
    if (instruments::format_of(file) == instruments::Format::kSoundFont) return file;
  } catch (const Error& error) {
    throw entry.error(error.what());
  }
  throw entry.error(fmt::format("{} is not a SoundFont; name an SF2 or SF3 file", in_quotes(file.string())));
}

void read_model(const YamlTree& model, const node::NodeType& type, Script& script) {
  const bool is_short = model.kind == YamlTree::Kind::kText;
  const YamlTree& file = is_short ? model : required(model, "file", "model");
  std::vector<protocol::Argument> arguments{std::string(type.model_kind), model.key, file.as_text()};
  Keys keys = names_in(type.options);
  keys.emplace_back("file");
  for (const YamlTree& option : is_short ? std::span<const YamlTree>() : model.as_map(keys)) {
    if (option.key == "file") continue;
    const std::array<protocol::Argument, 2> pair{option.key, option.as_text()};
    at_place(option, [&](const auto&) { return Arguments(pair).load_options(type); });
    arguments.insert(arguments.end(), pair.begin(), pair.end());
  }
  add_statement(script, file, "/model/load", std::move(arguments));
}

void read_node(const YamlTree& node, Script& script) {
  const node::NodeType& type = at_place(required(node, "type", "node"), type_named);
  const YamlTree* const models = node.find("models");
  add_statement(script, models != nullptr ? *models : node, "/graph/add", {node.key, std::string(type.name)},
                models != nullptr ? models->as_list() : std::span<const YamlTree>());

  Keys keys = names_in(type.parameters);
  keys.emplace_back("type");
  if (type.takes_models()) keys.emplace_back("models");
  if (type.is_morph()) keys.insert(keys.end(), {"positions", "weights"});
  const auto address = [&](const YamlTree& entry) { return fmt::format("/node/{}/{}", node.key, entry.key); };
  for (const YamlTree& entry : node.as_map()) {
    if (std::ranges::find(keys, entry.key) == keys.end()) {
      throw entry.error(fmt::format("node {} has no parameter {}{}", in_quotes(node.key), in_quotes(entry.key),
                                    hint(entry.key, keys)));
    }
    const auto spec = std::ranges::find(type.parameters, entry.key, &node::ParameterSpec::name);
    if (spec == type.parameters.end()) continue;
    add_statement(script, entry, address(entry), {entry.as_text(), 0.0});
  }
  // After alpha, which would otherwise put the weights aside.
  for (const YamlTree* list : {node.find("positions"), node.find("weights")}) {
    if (list != nullptr) add_statement(script, *list, address(*list), {}, list->as_list());
  }
}

void read_connection(const YamlTree& connection, Script& script) {
  if (connection.kind != YamlTree::Kind::kList || connection.children.size() < 2 || connection.children.size() > 3) {
    throw connection.error(
        fmt::format("a connection is written [FROM, TO] or [FROM, TO, GAIN_DB]{}",
                    connection.children.size() == 4 ? ", with a decimal point and not a comma" : ""));
  }
  if (connection.children.front().kind == YamlTree::Kind::kMap || connection.children[1].kind == YamlTree::Kind::kMap) {
    throw connection.error("an end is written with no space after its colon, as in in:1");
  }
  add_statement(script, connection, "/graph/connect", {}, connection.children);
}

void read_midi_mapping(const YamlTree& mapping, Script& script) {
  const bool is_control = mapping.find("controller") != nullptr || mapping.find("parameter") != nullptr;
  const bool is_mpe = mapping.find("mpe") != nullptr;
  static_cast<void>(mapping.as_map(
      Keys{"channel", "node", "bend", "mpe", "channels", "controller", "parameter", "low", "high", "curve"}));
  static_cast<void>(mapping.as_map(is_control
                                       ? Keys{"channel", "node", "controller", "parameter", "low", "high", "curve"}
                                   : is_mpe ? Keys{"node", "mpe", "channels"}
                                            : Keys{"channel", "node", "bend"}));
  const auto given_or = [&](std::string_view key, const char* usual) -> protocol::Argument {
    return mapping.find(key) != nullptr ? mapping.find(key)->as_text() : usual;
  };
  const auto given = [&](std::string_view key) { return required(mapping, key, "an entry of").as_text(); };
  const auto if_given = [&](std::string_view key) {
    return std::span(mapping.find(key), mapping.find(key) != nullptr ? 1 : 0);
  };
  if (is_control) {
    add_statement(script, mapping, "/midi/control",
                  {given_or("channel", "all"), given("controller"), given("node"), given("parameter"),
                   given_or("low", "usual"), given_or("high", "usual"), given_or("curve", "linear")});
  } else if (is_mpe) {
    add_statement(script, mapping, "/midi/mpe", {given("node"), given("mpe")}, if_given("channels"));
  } else {
    add_statement(script, mapping, "/midi/notes", {given_or("channel", "all"), given("node")}, if_given("bend"));
  }
}

void read_send_line(const YamlTree& entry, Script& script) {
  try {
    if (auto line = protocol::parse_score_line(entry.as_text(), entry.line)) {
      script.statements.push_back({line->seconds, std::move(line->message), entry.place()});
    }
  } catch (const protocol::ParseError& error) {
    throw entry.error(error.what());
  }
}

}  // namespace

Config read_config(const std::filesystem::path& file) {
  const YamlTree root = YamlTree::read(file);
  if (const YamlTree* version = root.find("version");
      version != nullptr && whole_in(*version, 1, 1000) > kConfigVersion) {
    throw version->error(
        fmt::format("this config is of version {}, and this morphd reads up to {}; install a newer one", version->text,
                    kConfigVersion));
  }
  static_cast<void>(root.as_map(Keys{"version", "osc", "jack", "library", "soundfont", "autosave", "memory", "models",
                                     "nodes", "connections", "midi", "send"}));
  const YamlTree absent;
  const auto section = [&](std::string_view key) -> const YamlTree& {
    return root.find(key) != nullptr ? *root.find(key) : absent;
  };

  Config config;
  config.patch.folder = config.send.folder = file.parent_path();
  read_osc(section("osc"), config.osc);
  read_jack(section("jack"), config.jack);
  for (const YamlTree& entry : section("library").as_list()) {
    config.library.push_back(library_folder(entry, file.parent_path()));
  }
  if (const YamlTree* entry = root.find("soundfont")) config.soundfont = soundfont_file(*entry, file.parent_path());
  if (const YamlTree* autosave = root.find("autosave")) config.autosave_seconds = whole_in(*autosave, 0, 86400);
  if (const YamlTree* memory = root.find("memory")) {
    config.memory_bytes = static_cast<std::size_t>(whole_in(*memory, kLeastMemoryMib, kMostMemoryMib)) << 20;
  }

  Keys kinds;
  for (const node::NodeType* type : model_types()) kinds.push_back(type->model_kind);
  for (const YamlTree& kind : section("models").as_map(kinds)) {
    for (const YamlTree& model : kind.as_map()) read_model(model, type_of_kind(kind.key), config.patch);
  }
  for (const YamlTree& node : section("nodes").as_map()) read_node(node, config.patch);
  for (const YamlTree& connection : section("connections").as_list()) read_connection(connection, config.patch);
  for (const YamlTree& mapping : section("midi").as_list()) read_midi_mapping(mapping, config.patch);
  for (const YamlTree& line : section("send").as_list()) read_send_line(line, config.send);
  std::ranges::stable_sort(config.send.statements, {}, &Statement::seconds);
  return config;
}

std::vector<IpAddress> addresses_to_bind(const OscSettings& osc) {
  if (osc.http_port == osc.port) {
    throw Error(ErrorCode::kBadArgument, "OSC and HTTP cannot share port {}; choose another osc.http_port", osc.port);
  }
  if (!osc.bind) return {resolve_host("127.0.0.1").front(), resolve_host("::1").front()};
  std::vector<IpAddress> addresses = resolve_host(*osc.bind);
  if (osc.allow.empty() && !std::ranges::all_of(addresses, is_loopback)) {
    throw Error(ErrorCode::kDenied,
                "binding to {} lets other machines reach the server, and OSC has no login. List the hosts or networks "
                "that may in the config, as in osc: {{allow: [192.168.1.0/24]}}",
                in_quotes(*osc.bind));
  }
  return addresses;
}

}  // namespace morph::server
