#pragma once

#include "engine/node/oscillators.hpp"
#include "engine/nodes/tone/realtime/noise_field.hpp"
#include "engine/nodes/tone/realtime/note_spectrum.hpp"

namespace morph::tone {

// One note of a morph. Every voice that sounds does the same work in every block. Made on a loader; audio thread from
// then on.
class Voice {
 public:
  Voice(std::size_t sources, std::size_t copies, std::size_t channels, double sample_rate);

  void start(const node::NoteControls& controls, const Mix& mix, unsigned seed) noexcept;
  void let_go() noexcept { spectrum_.let_go(); }

  [[nodiscard]] node::Progress progress() const noexcept { return spectrum_.progress(); }

  // Adds the partials to `block`, and reports the rest to `noise`. `mix_for(controls)` gives the mix for each new
  // frame. False once it is over.
  template <typename MixFor>
  bool render(const node::VoiceBlock& block, NoiseField& noise, const MixFor& mix_for) noexcept {
    if (!is_over_ && block.controls().starts_to_move()) frames_ahead_ = oscillators_.cut();
    std::size_t reported = 0;
    const auto report_to = [&](std::size_t end) {
      if (!is_silent_) noise.add(noise_, oscillators_.parts(), block, reported, end);
      reported = end;
    };
    const bool sounds = oscillators_.play(block, [&](std::size_t at) {
      report_to(at);
      if (is_over_) return;
      const node::NoteControls controls = block.controls(at, node::Oscillators::kMaxFrame / 2);
      next_frame(controls, mix_for(controls), block.is_wide(at));
    });
    if (sounds) report_to(block.frames);
    return sounds;
  }

 private:
  void next_frame(const node::NoteControls& controls, const Mix& mix, bool is_wide) noexcept;

  double sample_rate_;
  std::size_t age_frames_ = 0;    // Counts only through the first, short frames.
  std::size_t frames_ahead_ = 0;  // By which the clock has run on, in a frame that was cut short.
  bool is_over_ = true;
  bool is_silent_ = false;
  NoteSpectrum spectrum_;
  node::Oscillators oscillators_;
  VoiceNoise noise_;
};

}  // namespace morph::tone
