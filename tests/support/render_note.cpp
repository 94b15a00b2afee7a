#include "tests/support/render_note.hpp"

#include <algorithm>
#include <array>

#include "engine/dsp/flush_denormals.hpp"

namespace morph::test {

std::vector<float> render_note(const node::NodeType& type, node::Recipe recipe, const node::Event& event,
                               double seconds) {
  if (recipe.positions.empty()) recipe.positions = node::Chain::even_positions(recipe.models.size());
  if (recipe.settings.empty()) {
    for (const node::ParameterSpec& parameter : type.parameters) recipe.settings.push_back(parameter.initial);
  }
  std::vector<modulation::Signal> signals(recipe.settings.size());
  for (std::size_t i = 0; i < signals.size(); ++i) signals[i].values = &recipe.settings[i];

  const node::Chain chain(recipe.positions);
  const std::unique_ptr<node::Node> node = type.make_node(recipe);
  const std::array<float, kMaxSlice> silence{};
  std::vector<float> sound(static_cast<std::size_t>(to_frames(seconds, recipe.sample_rate)));

  const dsp::FlushDenormals flush;
  node->handle(event);
  for (std::size_t done = 0; done < sound.size(); done += kMaxSlice) {
    const std::size_t frames = std::min(kMaxSlice, sound.size() - done);
    std::array<float, kMaxSlice> unused{};
    node->process({.start = static_cast<Frame>(done),
                   .frames = frames,
                   .input = std::span(silence).first(frames),
                   .outputs = {std::span(sound).subspan(done, frames), std::span(unused).first(frames)},
                   .parameters = signals,
                   .chain = chain});
  }
  return sound;
}

}  // namespace morph::test
