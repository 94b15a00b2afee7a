#include "server/setup/scene_text.hpp"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <set>

#include "server/commands/commands.hpp"
#include "server/commands/note_commands.hpp"
#include "server/commands/readings.hpp"
#include "server/host/endpoints.hpp"
#include "server/host/movers.hpp"
#include "server/host/registry.hpp"
#include "server/setup/config.hpp"

namespace morph::server {
namespace {

class SceneWriter {
 public:
  explicit SceneWriter(const Scene& scene) : scene_(scene) { name_models(); }

  std::string write(const std::function<std::string(const StoredModel&)>& file_of) {
    out_ << YAML::BeginMap << "version" << kConfigVersion;
    out_ << "jack" << YAML::Flow << YAML::BeginMap << "inputs" << scene_.format.inputs << "outputs"
         << scene_.format.outputs << YAML::EndMap;
    write_models(file_of);
    out_ << "nodes" << YAML::BeginMap;
    for (const Scene::Node& node : scene_.nodes) write_node(node);
    out_ << YAML::EndMap << "connections" << YAML::BeginSeq;
    for (const auto& [from, to, gain] : scene_.connections) write_list({from, to, db_of_gain(gain)});
    out_ << YAML::EndSeq << "midi" << YAML::BeginSeq;
    for (const MidiMapping& mapping : scene_.midi) write_mapping(mapping);
    out_ << YAML::EndSeq << "send" << YAML::BeginSeq;
    for (const protocol::Message& message : lines_) write_value("0 " + protocol::to_text(message));
    out_ << YAML::EndSeq << YAML::EndMap;
    return std::string(out_.c_str()) + "\n";
  }

 private:
  // A model that has been freed plays on in its nodes. It is loaded under a name that is free, and then freed again.
  void name_models() {
    for (const node::NodeType* type : model_types()) {
      std::set<std::string> taken;
      for (const ModelRef& model : scene_.models.all(*type)) {
        taken.insert(model->name());
        if (!model->is_built_in()) keep(*model, model->name());
      }
      for (const Scene::Node& node : scene_.nodes) {
        for (const ModelRef& model : node.spec.models) {
          if (node.spec.type != type || model->is_built_in() || names_.contains(model.get())) continue;
          std::string name = model->name();
          for (int n = 1; !taken.insert(name).second; ++n) name = fmt::format("freed-{}", n);
          keep(*model, name);
          lines_.push_back({"/model/free", {std::string(type->model_kind), name}});
        }
      }
    }
  }

  void keep(const StoredModel& model, const std::string& name) {
    kept_[model.type().model_kind].push_back(&model);
    names_[&model] = name;
  }

  void write_models(const std::function<std::string(const StoredModel&)>& file_of) {
    out_ << "models" << YAML::BeginMap;
    for (const auto& [kind, models] : kept_) {
      out_ << std::string(kind) << YAML::BeginMap;
      for (const StoredModel* model : models) write_pair(names_.at(model), file_of(*model));
      out_ << YAML::EndMap;
    }
    out_ << YAML::EndMap;
  }

  void write_node(const Scene::Node& node) {
    const node::NodeType& type = *node.spec.type;
    write_value(node.name);
    out_ << YAML::BeginMap;
    write_pair("type", std::string(type.name));
    std::vector<protocol::Argument> models;
    models.reserve(node.spec.models.size());
    for (const ModelRef& model : node.spec.models) {
      models.emplace_back(model->is_built_in() ? model->name() : names_.at(model.get()));
    }
    if (type.takes_models()) {
      out_ << "models";
      write_list(models);
    }
    if (node.spec.positions != node::Chain::even_positions(node.spec.sources())) {
      out_ << "positions";
      write_list({node.spec.positions.begin(), node.spec.positions.end()});
    }
    for (std::size_t i = 0; i < node.controls.size(); ++i) {
      const float value = node.too_few_voices() == i ? static_cast<float>(node.drones.size()) : node.controls[i].value;
      write_pair(std::string(type.parameters[i].name), value_of(type.parameters[i], value));
    }
    out_ << YAML::EndMap;
    add_lines(node);
  }

  void add_lines(const Scene::Node& node) {
    const auto address = [&](std::string_view member) { return fmt::format("/node/{}/{}", node.name, member); };
    for (std::size_t i = 0; i < node.controls.size(); ++i) {
      const std::optional<Movement>& movement = node.controls[i].movement;
      if (!movement) continue;
      const std::string ending = movement->mover.empty() ? "" : "/" + movement->mover;
      lines_.push_back({address(node.spec.type->parameters[i].name) + ending, movement->arguments});
    }
    const node::ParameterMap map(node.spec.type->parameters);
    for (std::size_t key = 0; key < map.note_keys().size(); ++key) {
      if (!node.followers[key]) continue;
      lines_.push_back({address(map.note_keys()[key].name) + "/follow", arguments_for(*node.followers[key])});
    }
    // After any mover of alpha, which would put them aside.
    if (!node.weights.empty()) lines_.push_back({address("weights"), {node.weights.begin(), node.weights.end()}});
    for (const graph::NoteEvent& drone : node.drones) {
      lines_.push_back({address(drone.kind == graph::NoteEvent::Kind::kPlay ? "play" : "note"),
                        arguments_for_drone(drone, *node.spec.type)});
    }
    if (const auto row = node.too_few_voices()) {
      lines_.push_back({address(node.spec.type->parameters[*row].name), {double{node.spec.settings[*row]}}});
    }
  }

  // A mapping whose node has gone, or cannot take it, does nothing, and a config cannot say it.
  void write_mapping(const MidiMapping& mapping) {
    const auto node = std::ranges::find(scene_.nodes, mapping.node, &Scene::Node::name);
    if (node == scene_.nodes.end() || !suits(mapping, *node->spec.type)) return;
    using Words = std::vector<std::string>;
    Words keys{"channel", "controller", "node", "parameter", "low", "high", "curve"};
    if (mapping.source.kind == graph::MidiSource::Kind::kNotes) keys = {"channel", "node", "bend"};
    if (mapping.source.kind == graph::MidiSource::Kind::kMpe) keys = {"node", "mpe", "channels"};
    protocol::Message message = message_for(mapping);
    if (mapping.source.kind == graph::MidiSource::Kind::kNotes && mapping.takes_bend_range)
      message.arguments.pop_back();
    out_ << YAML::Flow << YAML::BeginMap;
    for (std::size_t i = 0; i < message.arguments.size(); ++i) write_pair(keys.at(i), message.arguments[i]);
    out_ << YAML::EndMap;
  }

  void write_value(const protocol::Argument& value) {
    const auto* text = std::get_if<std::string>(&value);
    if (text == nullptr) {
      out_ << protocol::to_text(value);
      return;
    }
    // The reader refuses a bare word that starts with what looks like a quote or a space.
    const bool is_ascii = std::ranges::all_of(*text, [](unsigned char c) { return c < 0x80; });
    if (!is_ascii) out_ << YAML::DoubleQuoted;
    out_ << *text;
  }

  void write_pair(const std::string& key, const protocol::Argument& value) {
    write_value(key);
    write_value(value);
  }

  void write_list(const std::vector<protocol::Argument>& values) {
    out_ << YAML::Flow << YAML::BeginSeq;
    for (const protocol::Argument& value : values) write_value(value);
    out_ << YAML::EndSeq;
  }

  const Scene& scene_;
  YAML::Emitter out_;
  std::map<std::string_view, std::vector<const StoredModel*>> kept_;
  std::map<const StoredModel*, std::string> names_;
  std::vector<protocol::Message> lines_;
};

}  // namespace

std::string scene_text(const Scene& scene, const std::function<std::string(const StoredModel&)>& file_of) {
  return SceneWriter(scene).write(file_of);
}

}  // namespace morph::server
