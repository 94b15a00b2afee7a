#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/dsp/oscillator_bank.hpp"
#include "engine/modulation/time.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {

using BandPowers = std::array<float, kNoiseBands>;

// The noise of all of a node's voices. Unrelated noises add in power, so one generator serves any number of them.
// Made on a loader; audio thread from then on.
//
// It is a few hundred sines, each hopping at random about its own frequency, closer together than the ear resolves.
// Unlike filtered noise it has no skirts and no delay, and a narrow band flutters only as the recording did.
class Noise {
 public:
  explicit Noise(double sample_rate);

  // A voice has these powers from `first` up to `end`, both within the slice that is rendered next.
  void add(const BandPowers& powers, Frame first, Frame end) noexcept;

  // Adds to `output`, a slice that starts at `start`.
  void render(const Foci& focus, Frame start, std::span<float> output) noexcept;

  void reset() noexcept;
  [[nodiscard]] bool is_sounding() const noexcept { return was_heard_ || !queue_.empty(); }

 private:
  static constexpr Frame kTickFrames = 64;

  struct Sine {
    std::size_t band;
    float share;            // Of its band's amplitude.
    float middle, spacing;  // In cycles per sample.
    float hop_ticks;
    int ticks_left = 0;
  };

  struct Tick {
    BandPowers powers{};
    bool is_heard = false;
  };

  Tick& tick_at(Frame frame) noexcept { return ticks_[static_cast<std::size_t>(frame / kTickFrames) % ticks_.size()]; }
  float random() noexcept;
  void play(const Foci& focus, Tick& tick, std::span<float> frame) noexcept;

  std::vector<Sine> sines_;
  std::vector<float> phases_;
  dsp::OscillatorBank bank_{0};
  dsp::FrameQueue queue_;
  std::array<Tick, kMaxSlice / kTickFrames> ticks_;
  bool was_heard_ = false;
  std::uint32_t seed_ = 0;
};

}  // namespace morph::tone
