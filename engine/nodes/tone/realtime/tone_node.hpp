#pragma once

#include <memory>
#include <vector>

#include "engine/node/voices.hpp"
#include "engine/nodes/tone/realtime/voice.hpp"

namespace morph::tone {

// Plays notes on a morph of tones. Made on a loader; audio thread from then on.
class ToneNode final : public node::PolyphonicNode {
 public:
  ToneNode(std::shared_ptr<const Morph> morph, std::size_t voices, double sample_rate);

  void process(const node::Block& block) noexcept override;
  void reset() noexcept override;
  [[nodiscard]] bool is_sounding() const noexcept override {
    return PolyphonicNode::is_sounding() || noise_.is_sounding();
  }

  // As of the last slice in which it sounded.
  [[nodiscard]] const Mix& mix() const noexcept { return mix_; }

 private:
  void start(std::size_t index, const node::Note& note) noexcept override;
  void release(std::size_t index) noexcept override;
  bool render(std::size_t index, const node::Note& note, const node::Block& block, std::size_t offset,
              std::span<float> output) noexcept override;
  [[nodiscard]] std::optional<node::Progress> progress(std::size_t index) const noexcept override;
  void update_mix(const node::Block& block) noexcept;

  std::shared_ptr<const Morph> morph_;
  Mix mix_;
  std::vector<Voice> voices_;
  Noise noise_;
  unsigned started_ = 0;
};

}  // namespace morph::tone
