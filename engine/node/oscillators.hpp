#pragma once

#include <vector>

#include "engine/dsp/oscillator_bank.hpp"
#include "engine/node/voice_block.hpp"

namespace morph::node {

// Rows for the types whose voices are Oscillators.
inline constexpr ParameterSpec kUnisonParameter{
    .name = "unison",
    .kind = ParameterSpec::Kind::kWhole,
    .min = 1,
    .max = dsp::kStrands,
    .initial = 1,
    .rebuilds = true,
    .description = "Copies of each note, spread in pitch and place; a change applies to new notes"};
inline constexpr ParameterSpec kDetuneParameter{
    .name = "detune",
    .unit = "cents",
    .max = 100,
    .initial = 10,
    .usual_high = 30,
    .description = "How far above and below the note the outer copies of a unison lie"};

// The sines of one additive voice, with its unison and its width. Its frames count from its own start, so a note begins
// on its sample. Made on a loader; audio thread from then on.
class Oscillators {
 public:
  static constexpr std::size_t kMaxFrame = dsp::OscillatorBank::kMaxFrame;

  Oscillators(std::size_t partials, std::size_t copies, std::size_t channels);

  // As those of dsp::OscillatorBank, but to be written anew for every frame.
  [[nodiscard]] std::span<float> frequencies() noexcept { return banks_.front().frequencies(); }
  [[nodiscard]] std::span<float> amplitudes() noexcept { return banks_.front().amplitudes(); }
  void restart(std::span<const float> phases) noexcept;

  // Adds the voice's frames to its block. On running out it calls `refill(at)`, which either calls `render`, or ends
  // the sound by not doing so. Returns whether the sound goes on.
  template <typename Refill>
  bool play(const VoiceBlock& voice, Refill&& refill) noexcept {
    for (std::size_t done = 0; done < voice.frames; done += hand_out(voice, done)) {
      if (is_spent()) refill(done);
      if (is_spent()) return false;
    }
    return true;
  }

  // Makes the next frame of the first `count` partials.
  void render(std::size_t count, std::size_t length, bool is_wide, float detune_cents) noexcept;

  // Takes back what is left of the present frame, so that a change can be heard at once. Returns how many frames that
  // is.
  std::size_t cut() noexcept;

  [[nodiscard]] bool is_spent() const noexcept { return next_ == length_; }

  // The parts that the present frame is in.
  [[nodiscard]] std::span<const Aside> parts() const noexcept { return std::span(asides_).first(part_count_); }

 private:
  std::size_t hand_out(const VoiceBlock& voice, std::size_t at) noexcept;
  void render_copies(std::size_t count, float detune_cents) noexcept;

  std::vector<dsp::OscillatorBank> banks_;  // One for each copy.
  std::vector<dsp::Strand> frames_;         // One for each copy or strand,
  std::vector<Aside> asides_;               // and where it lies.
  std::size_t part_count_ = 1;
  std::size_t length_ = 0;
  std::size_t next_ = 0;
};

}  // namespace morph::node
