#include "server/commands/readings.hpp"

#include <set>

#include "engine/base/words.hpp"
#include "protocol/pattern.hpp"
#include "server/commands/node_commands.hpp"
#include "server/commands/patterns.hpp"
#include "server/commands/spectrum.hpp"
#include "server/host/memory.hpp"

namespace morph::server {
namespace {

std::vector<protocol::Argument> as_arguments(const std::vector<float>& numbers) {
  std::vector<protocol::Argument> arguments;
  arguments.reserve(numbers.size());
  for (const double number : numbers) arguments.emplace_back(number);
  return arguments;
}

// To a tenth of a decibel, so that a watcher hears nothing of a level that is steady.
std::vector<protocol::Argument> levels_of(std::span<const graph::PeakMeter> meters) {
  std::vector<float> levels;
  levels.reserve(meters.size());
  for (const graph::PeakMeter& meter : meters) levels.push_back(std::round(meter.peak_db() * 10) / 10);
  return as_arguments(levels);
}

void read_node(const PatchNode& node, std::string_view member, double sample_rate, std::vector<Reading>& readings) {
  const bool is_pattern = protocol::is_pattern(member);
  const auto add = [&](std::string_view name, std::vector<protocol::Argument> values) {
    readings.push_back({fmt::format("/node/{}/{}", node.name, name), std::move(values)});
  };
  for (std::size_t i = 0; i < node.type().parameters.size(); ++i) {
    const std::string_view name = node.type().parameters[i].name;
    if (member == name) return add(name, {value_of(node, i)});
    if (is_pattern && protocol::matches(member, name)) add(name, {value_of(node, i)});
  }
  if (!reaches_commands(member)) return;
  const auto is_asked = [&](std::string_view name) {
    return is_pattern ? protocol::matches(member, name) : member == name;
  };
  if (is_asked("models")) {
    const std::vector<std::string> names = node.spec.source_names();
    add("models", {names.begin(), names.end()});
  }
  if (is_asked("level")) add("level", levels_of({&node.slot->meter(), 1}));
  if (is_asked("spectrum")) add("spectrum", as_arguments(spectrum_db(node.slot->scope().read(), sample_rate)));
  if (is_asked("positions") && node.type().is_morph()) add("positions", as_arguments(node.spec.positions));
  if (is_asked("weights") && node.type().is_morph()) add("weights", as_arguments(node.weights()));
}

// A wildcard that matches a key of the status leaves the meters out.
void read_server(const State& state, std::string_view key_pattern, std::vector<Reading>& readings) {
  const std::size_t before = readings.size();
  for (auto& [key, value] : status_of(state)) {
    if (protocol::matches(key_pattern, key)) readings.push_back({fmt::format("/server/{}", key), {std::move(value)}});
  }
  if (has_wildcard(key_pattern) && readings.size() > before) return;
  const graph::Engine& engine = state.patch.engine();
  for (const auto& [key, meters] :
       {std::pair{"in_levels", engine.input_meters()}, {"out_levels", engine.output_meters()}}) {
    if (protocol::matches(key_pattern, key)) readings.push_back({fmt::format("/server/{}", key), levels_of(meters)});
  }
}

void read_nodes(const State& state, std::string_view name_pattern, std::string_view member,
                std::vector<Reading>& readings) {
  const double sample_rate = state.patch.engine().format().sample_rate;
  if (const NodePtr node = state.patch.find(name_pattern)) {
    read_node(*node, member, sample_rate, readings);
  } else if (protocol::is_pattern(name_pattern)) {
    for (const auto& [name, any] : state.patch.nodes()) {
      if (protocol::matches(name_pattern, name)) read_node(*any, member, sample_rate, readings);
    }
  }
}

}  // namespace

std::vector<std::pair<std::string_view, protocol::Argument>> status_of(const State& state) {
  const Driver::Status driver = state.driver.status();
  const graph::Engine& engine = state.patch.engine();
  std::vector<std::pair<std::string_view, protocol::Argument>> status;
  const auto add_whole = [&](std::string_view key, auto value) {
    status.emplace_back(key, static_cast<std::int64_t>(value));
  };
  add_whole("jack", driver.jack);
  add_whole("rate", engine.format().sample_rate);
  add_whole("period", driver.period);
  status.emplace_back("load", driver.load_percent);
  add_whole("xruns", driver.xruns);
  add_whole("nodes", state.patch.nodes().size());
  add_whole("voices", engine.voices());
  add_whole("received", state.traffic.received);
  add_whole("late", state.traffic.late);
  add_whole("dropped", state.traffic.dropped);
  add_whole("shed", engine.voices_shed());
  add_whole("faults", state.traffic.faults);
  if (const std::optional<std::size_t> limit = memory_limit()) {  // A render has none.
    add_whole("memory", memory_in_use() >> 20);
    add_whole("memory_limit", *limit >> 20);
  }
  return status;
}

protocol::Argument value_of(const PatchNode& node, std::size_t parameter) {
  return value_of(node.type().parameters[parameter], node.slot->value(parameter));
}

protocol::Argument value_of(const node::ParameterSpec& spec, double value) {
  if (spec.kind == node::ParameterSpec::Kind::kContinuous) return value;
  if (spec.kind == node::ParameterSpec::Kind::kWhole) return static_cast<std::int64_t>(value);
  return std::string(spec.choices[static_cast<std::size_t>(value)]);
}

std::vector<Reading> read(const State& state, std::string_view address) {
  std::vector<Reading> readings;
  const auto spellings = spellings_of(address);
  for (const std::vector<std::string_view>& parts : spellings) {
    if (parts.size() == 2 && protocol::matches(parts[0], "server")) read_server(state, parts[1], readings);
    if (parts.size() == 3 && protocol::matches(parts[0], "node")) read_nodes(state, parts[1], parts[2], readings);
  }
  if (spellings.size() > 1) {
    std::set<std::string> seen;
    std::erase_if(readings, [&](const Reading& reading) { return !seen.insert(reading.address).second; });
  }
  return readings;
}

std::vector<Reading> read_some(const State& state, std::string_view address) {
  std::vector<Reading> readings = read(state, address);
  if (!readings.empty()) return readings;
  if (protocol::is_pattern(address)) throw Error(ErrorCode::kNotFound, "no value matches {}", in_quotes(address));
  if (const auto parsed = NodeAddress::parse(address); parsed && parsed->mover.empty()) {
    refuse_member(*state.patch.at(parsed->node), parsed->member);
  }
  throw Error(ErrorCode::kUnknownAddress,
              "{} has no value; values are at /node/NAME/PARAM and at /server/KEY for each "
              "key of /status",
              in_quotes(address));
}

}  // namespace morph::server
