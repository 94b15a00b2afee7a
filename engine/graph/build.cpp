#include "engine/graph/build.hpp"

#include <algorithm>
#include <utility>

namespace morph::graph {

Build::Build(std::unique_ptr<node::Node> made, const node::Layout& made_for, std::vector<float> positions)
    : node(std::move(made)),
      player(node->note_player()),
      layout(made_for),
      chain(std::move(positions)),
      input_count_(layout.inputs * layout.input_channels),
      spare_(input_count_ + layout.outputs) {
  for (Buffer& buffer : spare_) spare_buffers_.push_back(buffer.data());
}

void Build::run(Frame start, std::size_t frames, std::span<const modulation::Signal> parameters,
                const node::AlphaRow& alpha_row) noexcept {
  process(start, frames, parameters, alpha_row, std::span(slot_outputs).first(layout.outputs));
}

void Build::ring_out(Frame start, std::size_t frames, std::span<const modulation::Signal> parameters,
                     const node::AlphaRow& alpha_row) noexcept {
  const std::span own_outputs = std::span(spare_buffers_).subspan(input_count_);
  for (float* output : own_outputs) std::fill_n(output, frames, 0.0F);
  process(start, frames, parameters, alpha_row, own_outputs);
  for (std::size_t channel = 0; channel < layout.outputs; ++channel) {
    for (std::size_t i = 0; i < frames; ++i) {
      slot_outputs[channel][i] += own_outputs[channel][i] * level.at(start + static_cast<Frame>(i));
    }
  }
}

void Build::process(Frame start, std::size_t frames, std::span<const modulation::Signal> parameters,
                    const node::AlphaRow& alpha_row, std::span<float* const> outputs) noexcept {
  const bool is_faded = feed.is_moving(start) || feed.target() != 1;
  for (std::size_t index = 0; is_faded && index < input_count_; ++index) {
    for (std::size_t i = 0; i < frames; ++i) {
      spare_[index][i] = slot_inputs[index][i] * feed.at(start + static_cast<Frame>(i));
    }
  }
  const float* const* const inputs = is_faded ? spare_buffers_.data() : slot_inputs.data();
  node->process(
      {start, frames, {inputs, input_count_}, outputs, parameters, chain, alpha_row, std::exchange(keys_moved, false)});
}

}  // namespace morph::graph
