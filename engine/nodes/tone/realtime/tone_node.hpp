#pragma once

#include <memory>
#include <vector>

#include "engine/node/node_type.hpp"
#include "engine/node/voices.hpp"
#include "engine/nodes/tone/realtime/voice.hpp"

namespace morph::tone {

// Plays notes on a morph of tones. Made on a loader; audio thread from then on.
class ToneNode final : public node::PolyphonicNode {
 public:
  ToneNode(std::shared_ptr<const Morph> morph, const node::Recipe& recipe);

  void process(const node::Block& block) noexcept override;
  void reset() noexcept override;
  [[nodiscard]] bool is_sounding() const noexcept override {
    return PolyphonicNode::is_sounding() || noise_.is_sounding();
  }

  // As of the last slice in which it sounded.
  [[nodiscard]] const Mix& mix() const noexcept { return mix_; }

 private:
  void start(std::size_t index, const node::NoteControls& controls) noexcept override;
  void release(std::size_t index) noexcept override;
  bool render(std::size_t index, const node::VoiceBlock& block) noexcept override;
  [[nodiscard]] std::optional<node::Progress> progress(std::size_t index) const noexcept override;
  void update_mix(const node::Block& block) noexcept;
  [[nodiscard]] const Mix& mix_for(const node::NoteControls& controls) noexcept;
  [[nodiscard]] const Mix& chain_mix_for(const node::NoteControls& controls) noexcept;
  [[nodiscard]] unsigned seed_for(const node::NoteControls& controls) noexcept;

  std::shared_ptr<const Morph> morph_;
  Mix mix_;
  Mix own_mix_, zone_mix_;  // Of the voice that last asked for one.
  std::vector<Voice> voices_;
  NoiseField noise_;
  unsigned started_ = 0;
  std::pair<Frame, std::optional<float>> last_start_{kNever, 0};  // With its pitch.
};

}  // namespace morph::tone
