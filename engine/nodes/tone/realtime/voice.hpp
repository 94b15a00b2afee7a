#pragma once

#include <limits>
#include <optional>

#include "engine/dsp/oscillator_bank.hpp"
#include "engine/node/note.hpp"
#include "engine/nodes/tone/realtime/noise.hpp"
#include "engine/nodes/tone/realtime/note_clock.hpp"

namespace morph::tone {

// One note of a morph. Its frames count from its own start, so it starts on the sample, and every voice does the same
// work in every block. Made on a loader; audio thread from then on.
class Voice {
 public:
  Voice(std::size_t sources, double sample_rate);

  void start(const node::Note& note, const Mix& mix, unsigned seed) noexcept;
  void let_go() noexcept { clock_.let_go(); }

  [[nodiscard]] node::Progress progress() const noexcept { return clock_.progress(); }

  // Adds the partials to `output`, which starts at `start`, and reports the rest to `noise`. False once it is over.
  bool render(const Mix& mix, Frame start, std::span<float> output, Noise& noise) noexcept;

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

  std::size_t next_frame(const Mix& mix, std::span<float> frame) noexcept;
  void turn_vibrato(const Mix& mix, double seconds) noexcept;
  Moment read_sources(const Mix& mix) noexcept;
  void read(const Mix::Term& term, NoteClock::Moment when, float share, Moment& moment) noexcept;
  std::size_t count_partials(const Mix& mix, float highest_ratio) noexcept;

  double sample_rate_;
  float log_rate_;
  std::optional<float> pitch_;
  float gain_ = 0;
  NoteClock clock_;
  std::size_t age_frames_ = 0;  // Counts only through the first, short frames.
  bool is_over_ = true;
  bool extrapolated_ = false;  // In the last frame.

  double vibrato_angle_ = 0;
  float vibrato_cosine_ = 1;
  float vibrato_sine_ = 0;

  std::vector<Reading> readings_;
  std::size_t partials_ = dsp::kVectorFloats;
  dsp::OscillatorBank bank_{kMaxPartials};
  dsp::FrameQueue queue_;
  alignas(dsp::kVectorBytes) BandPowers noise_{};
  Excess excess_;
};

}  // namespace morph::tone
