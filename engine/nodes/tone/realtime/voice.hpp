#pragma once

#include <limits>
#include <optional>

#include "engine/node/oscillators.hpp"
#include "engine/nodes/tone/realtime/noise_field.hpp"
#include "engine/nodes/tone/realtime/note_clock.hpp"

namespace morph::tone {

// One note of a morph. Every voice that sounds does the same work in every block. Made on a loader; audio thread from
// then on.
class Voice {
 public:
  Voice(std::size_t sources, std::size_t copies, std::size_t channels, double sample_rate);

  void start(const node::NoteControls& controls, const Mix& mix, unsigned seed) noexcept;
  void let_go() noexcept { clock_.let_go(); }

  [[nodiscard]] node::Progress progress() const noexcept { return clock_.progress(); }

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
  // The mixed curves at one moment.
  struct Moment {
    float level = 0;
    float noisiness = 0;
    float drift = 0;  // Of the pitch, without vibrato.
    float swing = 0;  // Of the pitch, by vibrato.

    // The most that any one source has.
    float highest_level = std::numeric_limits<float>::lowest();
    float highest_noisiness = std::numeric_limits<float>::lowest();
  };

  void next_frame(const node::NoteControls& controls, const Mix& mix, bool is_wide) noexcept;
  [[nodiscard]] SpectrumRecipe recipe_for(const node::NoteControls& controls, const Mix& mix, const Moment& moment,
                                          std::size_t length) noexcept;
  void turn_vibrato(const Mix& mix, double seconds) noexcept;
  Moment read_sources(const Mix& mix) noexcept;
  void read(const Mix::Term& term, NoteClock::Moment when, float share, Moment& moment) noexcept;
  std::size_t count_partials(const Mix& mix, float highest_ratio) noexcept;

  double sample_rate_;
  float log_rate_;
  std::optional<float> pitch_;
  float gain_ = 0;
  NoteClock clock_;
  std::size_t age_frames_ = 0;    // Counts only through the first, short frames.
  std::size_t frames_ahead_ = 0;  // By which the clock has run on, in a frame that was cut short.
  bool is_over_ = true;
  bool is_silent_ = false;
  bool extrapolated_ = false;  // In the last frame.

  double vibrato_angle_ = 0;
  float vibrato_cosine_ = 1;
  float vibrato_sine_ = 0;

  std::vector<Reading> readings_;
  std::size_t partials_ = dsp::kVectorFloats;
  node::Oscillators oscillators_;
  VoiceNoise noise_;
  Excess excess_;
};

}  // namespace morph::tone
