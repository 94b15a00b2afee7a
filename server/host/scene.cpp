#include "server/host/scene.hpp"

#include <algorithm>
#include <atomic>
#include <future>

#include "engine/base/words.hpp"
#include "server/host/endpoints.hpp"
#include "server/host/movers.hpp"

namespace morph::server {
namespace {

// As far as the control thread knows it.
Scene::Node sketch_of(const PatchNode& node, const ModelStore& models) {
  Scene::Node sketch{node.name, with_newest_models(node.spec, models), node.added_with};
  sketch.controls.reserve(node.motions.size());
  for (const PatchNode::Motion& motion : node.motions) sketch.controls.push_back({.movement = motion.movement});
  return sketch;
}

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
  if (!saved.weights.empty()) patch.use_weights(node, saved.weights, /*at_once=*/true);
  for (const graph::NoteEvent& event : saved.drones) patch.play(node, event);
}

}  // namespace

std::optional<std::size_t> Scene::Node::too_few_voices() const {
  const auto row = spec.type->row_of(node::Role::kVoices);
  return row && spec.settings[*row] < static_cast<float>(drones.size()) ? row : std::nullopt;
}

void capture(Patch& patch, const ModelStore& models, std::function<void(Scene)> then) {
  Scene scene{.format = patch.engine().format(), .models = models, .midi = patch.midi()};
  const auto reports = std::make_shared<std::vector<graph::Slot::Report>>();
  reports->reserve(patch.nodes().size());
  for (const auto& [name, node] : patch.nodes()) {
    patch.dispatcher().send(graph::ReportOnSlot{node->slot.get(), &reports->emplace_back(*node->slot)});
    scene.nodes.push_back(sketch_of(*node, models));
  }
  for (const auto& [from, to, gain] : patch.wiring().connections()) {
    scene.connections.push_back({end_of(patch, from, Side::kFrom), end_of(patch, to, Side::kTo), gain});
  }
  patch.dispatcher().when_applied([scene = std::move(scene), reports, then = std::move(then)]() mutable {
    for (std::size_t i = 0; i < scene.nodes.size(); ++i) {
      complete(scene.nodes[i], (*reports)[i], scene.format.sample_rate);
    }
    then(std::move(scene));
  });
}

// On two threads, since after a change of rate there is silence until this is done.
BuiltScene build_scene(Scene scene, node::BuildCache* cache) {
  const std::vector<std::shared_ptr<graph::Build>> none(scene.nodes.size());
  BuiltScene built{std::move(scene), none, none};
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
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
  for (const auto& [from, to, gain] : scene.connections) {
    patch.wiring().connect({ports_of(patch, from, Side::kFrom).front(), ports_of(patch, to, Side::kTo).front(), gain});
  }
  for (std::size_t i = 0; i < scene.nodes.size(); ++i) {
    PatchNode& node = *patch.at(scene.nodes[i].name);
    set_going(patch, node, scene.nodes[i]);
    if (built.drone_builds[i]) patch.rebuild(node, node.spec, built.builds[i]);
  }
  patch.set_midi(scene.midi);
}

}  // namespace morph::server
