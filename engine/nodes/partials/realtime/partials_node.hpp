#pragma once

#include <optional>
#include <vector>

#include "engine/node/node_type.hpp"
#include "engine/node/oscillators.hpp"
#include "engine/node/voices.hpp"
#include "engine/nodes/partials/realtime/oscillator_order.hpp"
#include "engine/nodes/partials/realtime/playhead.hpp"

namespace morph::partials {

// Plays notes of a morph by additive synthesis. Made on a loader; audio thread from then on.
class PartialsNode final : public node::PolyphonicNode {
 public:
  // Notes follow `note_plan` if there is one.
  PartialsNode(MorphPlan plan, std::optional<MorphPlan> note_plan, const node::Recipe& recipe);

  void process(const node::Block& block) noexcept override;
  [[nodiscard]] std::span<const std::string> warnings() const noexcept override { return plan_.warnings; }

 private:
  struct Voice {
    node::Oscillators oscillators;
    Playhead playhead;
    const MorphPlan* plan = nullptr;
    const OscillatorOrder* order = nullptr;
    float gain = 0;
    float fade = 1;
    std::size_t frames_ahead = 0;  // By which the playhead has run on, in a frame that was cut short.
    bool is_released = false;
    bool is_over = false;
  };

  void start(std::size_t index, const node::NoteControls& controls) noexcept override;
  void release(std::size_t index) noexcept override;
  bool render(std::size_t index, const node::VoiceBlock& block) noexcept override;
  void render_frame(Voice& voice, const node::NoteControls& controls, bool is_wide) noexcept;

  MorphPlan plan_;
  std::optional<MorphPlan> note_plan_;
  OscillatorOrder order_, note_order_;
  double sample_rate_;
  double rate_octaves_;  // Over 1 Hz.
  float faintest_;       // The least amplitude that is worth an oscillator, at the recorded level.
  std::size_t frame_length_;
  std::vector<Voice> voices_;
};

}  // namespace morph::partials
