#pragma once

#include <limits>
#include <optional>

#include "engine/nodes/tone/realtime/noise.hpp"
#include "engine/nodes/tone/realtime/note_clock.hpp"

namespace morph::tone {

// The partials and noise bands of one note of a morph, as time goes on. It makes no sound: a Voice plays it, and `even`
// judges it. Made on a loader, with all its memory; any one thread from then on.
class NoteSpectrum {
 public:
  struct Shaping {
    float bend = 0;         // The note's own, in semitones.
    float formant = 0;      // In semitones.
    float excess_step = 1;  // As in SpectrumRecipe.
  };

  // Of partials, in whole vectors.
  struct Counts {
    std::size_t written = 0;
    std::size_t audible = 0;
  };

  NoteSpectrum(std::size_t sources, double sample_rate);

  // An attack or a release of 0 seconds is the sources' own.
  void start(const node::Note& note, double attack_seconds, const Mix& mix, unsigned seed) noexcept;
  void advance(double seconds, const Mix& mix, double release_seconds) noexcept;
  void let_go() noexcept { clock_.let_go(); }

  // The present moment, as mix_partials and mix_noise give it. Both spans have room for kMaxPlayedPartials.
  Counts write(const Mix& mix, const Shaping& shaping, std::span<float> frequencies, std::span<float> amplitudes,
               VoiceNoise& noise) noexcept;

  [[nodiscard]] std::array<float, kMaxPlayedPartials> starting_phases(const Mix& mix) const noexcept;
  [[nodiscard]] node::Progress progress() const noexcept { return clock_.progress(); }
  [[nodiscard]] bool is_over(const Mix& mix) const noexcept { return clock_.is_over(mix); }

  // At this place in the morph. It may still sound at another.
  [[nodiscard]] bool has_died_away(const Mix& mix) const noexcept {
    return clock_.only_fades() && moment_.level < mix.peak_level - kDiedAway;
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

  [[nodiscard]] SpectrumRecipe recipe_for(const Mix& mix, const Shaping& shaping) noexcept;
  void turn_vibrato(const Mix& mix, double seconds) noexcept;
  Moment read_sources(const Mix& mix) noexcept;
  void read(const Mix::Term& term, NoteClock::Moment when, float share, Moment& moment) noexcept;
  std::size_t count_partials(const Mix& mix, float highest_ratio) noexcept;

  float log_rate_;
  std::optional<float> pitch_;
  float gain_ = 0;
  NoteClock clock_;
  Moment moment_;
  bool extrapolated_ = false;  // In the last frame.

  double vibrato_angle_ = 0;
  float vibrato_cosine_ = 1;
  float vibrato_sine_ = 0;

  std::vector<Reading> readings_;
  std::size_t partials_ = dsp::kVectorFloats;
  Excess excess_;
};

}  // namespace morph::tone
