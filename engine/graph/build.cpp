#include "engine/graph/build.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace morph::graph {

Build::Build(std::unique_ptr<node::Node> made, const node::Layout& made_for, std::vector<float> positions)
    : node(std::move(made)),
      player(node->note_player()),
      layout(made_for),
      chain(std::move(positions)),
      heard_in_(layout.outputs),
      was_heard_in_(layout.outputs),
      input_count_(layout.inputs * layout.input_channels),
      spare_(input_count_ + layout.outputs) {
  for (Buffer& buffer : spare_) spare_buffers_.push_back(buffer.data());
}

void Build::run(const Slice& slice) noexcept { process(slice, std::span(slot_outputs).first(layout.outputs)); }

void Build::ring_into(std::size_t channels, Frame now, Frame fade) noexcept {
  if (channels == heard_in_) return;
  was_heard_in_ = std::exchange(heard_in_, channels);
  changeover_ = modulation::Ramp(0);
  changeover_.move_to(1, now, fade);
}

void Build::ring_out(const Slice& slice, std::span<float* const> outputs) noexcept {
  const std::span own = std::span(spare_buffers_).subspan(input_count_);
  for (float* output : own) std::fill_n(output, slice.frames, 0.0F);
  process(slice, own);
  // A channel that comes or goes needs no fade here, since its connections have one.
  const auto add = [&](std::size_t channels, std::size_t shared_channels, const auto& share_at) {
    const float scale = std::sqrt(std::min(static_cast<float>(channels) / static_cast<float>(own.size()), 1.0F));
    for (std::size_t index = 0; index < std::max(channels, own.size()); ++index) {
      const std::size_t channel = index % channels;
      for (std::size_t i = 0; i < slice.frames; ++i) {
        const Frame now = slice.start + static_cast<Frame>(i);
        outputs[channel][i] +=
            own[index % own.size()][i] * level.at(now) * scale * share_at(now, channel < shared_channels);
      }
    }
  };
  const std::size_t both = std::min(heard_in_, was_heard_in_);
  add(heard_in_, both, [&](Frame now, bool is_in_both) { return is_in_both ? changeover_.at(now) : 1; });
  if (!changeover_.is_moving(slice.start)) return;
  add(was_heard_in_, both, [&](Frame now, bool is_in_both) {
    return is_in_both ? 1 - changeover_.at(now) : static_cast<float>(changeover_.is_moving(now));
  });
}

void Build::process(const Slice& slice, std::span<float* const> outputs) noexcept {
  const auto& [start, frames, parameters, map, followers] = slice;
  const bool is_faded = feed.is_moving(start) || feed.target() != 1;
  for (std::size_t index = 0; is_faded && index < input_count_; ++index) {
    for (std::size_t i = 0; i < frames; ++i) {
      spare_[index][i] = slot_inputs[index][i] * feed.at(start + static_cast<Frame>(i));
    }
  }
  const float* const* const inputs = is_faded ? spare_buffers_.data() : slot_inputs.data();
  node->process({start,
                 frames,
                 {inputs, input_count_},
                 outputs,
                 parameters,
                 chain,
                 map,
                 followers,
                 std::exchange(keys_moved, false)});
}

}  // namespace morph::graph
