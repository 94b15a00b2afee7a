#include "engine/nodes/tone/realtime/voice.hpp"

#include "engine/nodes/tone/parameters.hpp"

namespace morph::tone {
namespace {

// A note starts with short frames, which keep a sharp attack sharp. They add up to one of the usual length.
std::size_t frame_length(std::size_t age_frames) noexcept {
  if (age_frames == 0) return 16;
  if (age_frames == 16) return 48;
  return age_frames == 64 ? 64 : dsp::OscillatorBank::kMaxFrame;
}

}  // namespace

Voice::Voice(std::size_t sources, std::size_t copies, std::size_t channels, double sample_rate)
    : sample_rate_(sample_rate), spectrum_(sources, sample_rate), oscillators_(kMaxPlayedPartials, copies, channels) {}

void Voice::start(const node::NoteControls& controls, const Mix& mix, unsigned seed) noexcept {
  spectrum_.start(controls.note(), controls[kAttack], mix, seed);
  oscillators_.restart(spectrum_.starting_phases(mix));
  age_frames_ = frames_ahead_ = 0;
  is_over_ = false;
  noise_ = {};
}

void Voice::next_frame(const node::NoteControls& controls, const Mix& mix, bool is_wide) noexcept {
  constexpr float kExcessSeconds = 0.05F;
  const std::size_t length = frame_length(age_frames_);
  age_frames_ = std::min(age_frames_ + length, node::Oscillators::kMaxFrame);
  spectrum_.advance(static_cast<double>(length - std::exchange(frames_ahead_, 0)) / sample_rate_, mix,
                    controls[kRelease]);
  is_over_ = spectrum_.is_over(mix);
  is_silent_ = spectrum_.has_died_away(mix);
  if (is_silent_) {
    // It keeps time, in case alpha moves on to a source that still sounds.
    oscillators_.render(0, length, is_wide, 0);
    return;
  }

  const auto seconds = static_cast<float>(static_cast<double>(length) / sample_rate_);
  const bool is_starting = length < node::Oscillators::kMaxFrame;
  const NoteSpectrum::Shaping shaping{.bend = controls.own_bend(),
                                      .formant = controls[kFormant],
                                      .excess_step = is_starting ? 1 : std::min(seconds / kExcessSeconds, 1.0F)};
  const std::span<float> frequencies = oscillators_.frequencies();
  const std::span<float> amplitudes = oscillators_.amplitudes();
  const auto [count, audible] = spectrum_.write(mix, shaping, frequencies, amplitudes, noise_);
  noise_.focus = mix.is_of_one_key || controls.has_own(kPlaceKeys) ? std::optional(mix.focus) : std::nullopt;
  const float tilt = controls[kTilt];
  if (tilt != 0) {
    tilt_spectrum(tilt, static_cast<float>(sample_rate_), frequencies.first(count), amplitudes.first(count),
                  noise_.powers);
  }
  oscillators_.render(tilt > 0 ? count : audible, length, is_wide, controls[kDetune]);
}

}  // namespace morph::tone
