#include "server/host/scene.hpp"

#include <algorithm>
#include <atomic>
#include <future>

#include "engine/base/words.hpp"
#include "server/host/connections.hpp"
#include "server/host/memory.hpp"
#include "server/host/movers.hpp"

namespace morph::server {
namespace {

void complete(Scene::Control& control, const modulation::Parameter::Report& report, double sample_rate) {
  control.value = report.value;
  control.elapsed_seconds = static_cast<double>(report.elapsed) / sample_rate;
  if (!report.is_moving) control.movement.reset();
  if (!report.glide) return;
  const modulation::Glide& glide = *report.glide;
  if (glide.length() <= to_frames(kGlideSeconds, sample_rate)) {
    control = {.value = glide.target()};  // It only smooths a change that has been made.
  } else {
    const double seconds = static_cast<double>(glide.length()) / sample_rate;
    control.movement = {"", {double{glide.target()}, seconds, argument_for(glide.curve())}};
  }
}

void complete(Scene::Node& node, const graph::Slot::Report& report, double sample_rate) {
  for (std::size_t i = 0; i < node.controls.size(); ++i) complete(node.controls[i], report.parameters[i], sample_rate);
  node.weights = report.weights;
  node.followers = report.followers;
  node.drones = report.drones;
}

void build_node(BuiltScene& built, std::size_t index, node::BuildCache* cache) {
  const Scene::Node& node = built.scene.nodes[index];
  try {
    node::Recipe recipe = node.spec.recipe(built.scene.format.sample_rate, cache);
    built.builds[index] = std::make_shared<graph::Build>(*node.spec.type, recipe);
    if (const auto row = node.too_few_voices()) {
      recipe.settings[*row] = static_cast<float>(node.drones.size());
      built.drone_builds[index] = std::make_shared<graph::Build>(*node.spec.type, recipe);
    }
  } catch (const Error& error) {
    throw Error(error.code(), "node {}: {}", in_quotes(node.name), error.what());
  }
}

void set_going(Patch& patch, PatchNode& node, const Scene::Node& saved) {
  for (std::size_t i = 0; i < saved.controls.size(); ++i) {
    const Scene::Control& control = saved.controls[i];
    if (control.value != saved.spec.settings[i]) patch.glide(node, {node.slot.get(), i, control.value, 0}, false);
    if (!control.movement) continue;
    patch.move(node, i, make_motion(*control.movement, {patch, node, node.type().parameters[i]}),
               to_frames(control.elapsed_seconds, patch.engine().format().sample_rate));
  }
  for (std::size_t key = 0; key < saved.followers.size(); ++key) {
    if (saved.followers[key]) patch.follow_notes(node, key, saved.followers[key]);
  }
  if (!saved.weights.empty()) patch.use_weights(node, saved.weights, /*at_once=*/true);
  for (const graph::NoteEvent& event : saved.drones) patch.play(node, event);
}

}  // namespace

std::optional<std::size_t> Scene::Node::too_few_voices() const {
  const auto row = spec.type->row_of(node::Role::kVoices);
  return row && spec.settings[*row] < static_cast<float>(drones.size()) ? row : std::nullopt;
}

void capture(Patch& patch, const PatchNode& node, std::function<void(Scene::Node)> then) {
  Scene::Node sketch{node.name, node.spec, node.added_with};
  sketch.controls.reserve(node.motions.size());
  for (const PatchNode::Motion& motion : node.motions) sketch.controls.push_back({.movement = motion.movement});
  const auto report = std::make_shared<graph::Slot::Report>(*node.slot);
  patch.dispatcher().send(graph::ReportOnSlot{node.slot.get(), report.get()});
  patch.dispatcher().when_applied([sketch = std::move(sketch), report, then = std::move(then),
                                   sample_rate = patch.engine().format().sample_rate]() mutable {
    complete(sketch, *report, sample_rate);
    then(std::move(sketch));
  });
}

void capture(Patch& patch, const ModelStore& models, std::function<void(Scene)> then) {
  const auto scene = std::make_shared<Scene>(Scene{
      .format = patch.engine().format(), .models = models, .connections = connections_of(patch), .midi = patch.midi()});
  for (const auto& [name, node] : patch.nodes()) {
    capture(patch, *node, [scene](Scene::Node captured) {
      captured.spec = with_newest_models(std::move(captured.spec), scene->models);
      scene->nodes.push_back(std::move(captured));
    });
  }
  patch.dispatcher().when_applied([scene, then = std::move(then)] { then(std::move(*scene)); });
}

// On two threads, since after a change of rate there is silence until this is done.
BuiltScene build_scene(Scene scene, node::BuildCache* cache) {
  const std::vector<std::shared_ptr<graph::Build>> none(scene.nodes.size());
  BuiltScene built{std::move(scene), none, none};
  std::atomic<std::size_t> next = 0;
  const auto work = [&, binds = MemoryScope::binds()] {
    const MemoryScope scope(binds);
    for (std::size_t i = next++; i < none.size(); i = next++) build_node(built, i, cache);
  };
  std::future<void> second = std::async(std::launch::async, work);
  work();
  second.get();
  return built;
}

void restore(Patch& patch, ModelStore& models, const BuiltScene& built, std::optional<double> crossfade_seconds) {
  const Scene& scene = built.scene;
  patch.clear(crossfade_seconds ? std::optional(to_frames(*crossfade_seconds, scene.format.sample_rate))
                                : std::nullopt);
  models = scene.models;
  for (std::size_t i = 0; i < scene.nodes.size(); ++i) {
    const Scene::Node& node = scene.nodes[i];
    const auto& first = built.drone_builds[i] ? built.drone_builds[i] : built.builds[i];
    patch.add(node.name, node.spec, first).added_with = node.added_with;
  }
  for (const Connection& connection : scene.connections) connect(patch, connection);
  for (std::size_t i = 0; i < scene.nodes.size(); ++i) {
    PatchNode& node = *patch.at(scene.nodes[i].name);
    set_going(patch, node, scene.nodes[i]);
    if (built.drone_builds[i]) patch.rebuild(node, node.spec, built.builds[i]);
  }
  patch.set_midi(scene.midi);
}

}  // namespace morph::server
