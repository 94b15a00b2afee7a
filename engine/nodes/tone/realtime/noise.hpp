#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/dsp/oscillator_bank.hpp"
#include "engine/node/panning.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {

using BandPowers = std::array<float, kNoiseBands>;

// One voice's noise in its present frame.
struct VoiceNoise {
  alignas(dsp::kVectorBytes) BandPowers powers{};
  float power = 0;            // Of all bands.
  std::optional<Foci> focus;  // If it is not the node's.
};

// The noise of all the voices in one place. Unrelated noises add in power, so one generator serves any number of them.
// Made on a loader; audio thread from then on.
//
// It is a few hundred sines, each hopping at random about its own frequency, closer together than the ear resolves.
// Unlike filtered noise it has no skirts and no delay, and a narrow band flutters only as the recording did.
class Noise {
 public:
  static constexpr Frame kTickFrames = node::kPanStep;

  Noise(double sample_rate, std::uint32_t seed);

  // Adds `share` of a voice's power to the tick that starts at `frame`, within the slice that is rendered next.
  void add(const VoiceNoise& noise, float share, float pan, Frame frame) noexcept;

  // Adds one slice to `outputs`, at the voices' mean place.
  void render(const Foci& focus, Frame start, std::size_t frames, std::span<float* const> outputs) noexcept;

  void reset() noexcept;
  [[nodiscard]] bool is_sounding() const noexcept { return was_heard_ || !queue_.empty(); }

 private:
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
    // Sums over the voices, each times its power.
    float power = 0;
    float pan = 0;
    std::array<float, kFocusedBands> own_powers{}, own_centres{}, own_widths{};

    [[nodiscard]] Focus focus(std::size_t band, Focus of_node) const noexcept;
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
  node::Panned from_, to_;  // Across the present tick.
  std::uint32_t first_seed_;
  std::uint32_t seed_ = 0;
};

}  // namespace morph::tone
