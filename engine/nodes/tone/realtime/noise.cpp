#include "engine/nodes/tone/realtime/noise.hpp"

namespace morph::tone {

Noise::Noise(double sample_rate) {
  constexpr double kSpacingHz = 90;
  for (std::size_t band = 0; band < kNoiseBands; ++band) {
    const double low_hz = noise_band_hz(static_cast<double>(band) - 0.5);
    const double width_hz = noise_band_hz(static_cast<double>(band) + 0.5) - low_hz;
    const int count = band < kFocusedBands ? 1 : static_cast<int>(std::ceil(width_hz / kSpacingHz));
    const double spacing_hz = width_hz / count;
    for (int i = 0; i < count; ++i) {
      // After a cycle of its spacing a sine's phase could be anywhere, so no line stands out of the spectrum.
      sines_.push_back({.band = band,
                        .share = 1 / std::sqrt(static_cast<float>(count)),
                        .middle = static_cast<float>((low_hz + (i + 0.5) * spacing_hz) / sample_rate),
                        .spacing = static_cast<float>(spacing_hz / sample_rate),
                        .hop_ticks = static_cast<float>(sample_rate / spacing_hz / kTickFrames)});
    }
  }
  bank_ = dsp::OscillatorBank(sines_.size());
  phases_.resize(sines_.size());
  reset();
}

float Noise::random() noexcept {
  seed_ = seed_ * 1664525U + 1013904223U;
  return static_cast<float>(seed_ >> 8) / (1U << 24);
}

void Noise::reset() noexcept {
  seed_ = 1;
  for (float& phase : phases_) phase = random();
  for (Sine& sine : sines_) sine.ticks_left = 0;
  bank_.restart(phases_);
  queue_.clear();
  ticks_ = {};
  was_heard_ = false;
}

void Noise::add(const BandPowers& powers, Frame first, Frame end) noexcept {
  for (Frame frame = (first + kTickFrames - 1) / kTickFrames * kTickFrames; frame < end; frame += kTickFrames) {
    Tick& tick = tick_at(frame);
    for (std::size_t band = 0; band < kNoiseBands; ++band) tick.powers[band] += powers[band];
    tick.is_heard = true;
  }
}

void Noise::render(const Foci& focus, Frame start, std::span<float> output) noexcept {
  queue_.add_to(output, [&](std::size_t offset, std::span<float> frame) {
    const Frame now = start + static_cast<Frame>(offset);
    const auto length = static_cast<std::size_t>(kTickFrames - now % kTickFrames);
    if (length == kTickFrames) {
      play(focus, tick_at(now), frame.first(length));
    } else {
      std::ranges::fill(frame, 0.0F);  // It was silent, and waits for the next tick.
    }
    return length;
  });
}

void Noise::play(const Foci& focus, Tick& tick, std::span<float> frame) noexcept {
  if (!tick.is_heard && !was_heard_) {
    std::ranges::fill(frame, 0.0F);
    return;
  }
  for (float& power : tick.powers) power = std::sqrt(power);
  const std::span<float> frequencies = bank_.frequencies();
  const std::span<float> amplitudes = bank_.amplitudes();
  for (std::size_t i = 0; i < sines_.size(); ++i) {
    Sine& sine = sines_[i];
    amplitudes[i] = sine.share * tick.powers[sine.band];
    if (--sine.ticks_left > 0) continue;
    const Focus within = sine.band < kFocusedBands ? focus[sine.band] : Focus{};
    frequencies[i] =
        sine.middle + sine.spacing * std::clamp(within.centre + within.width * (random() - 0.5F), -0.8F, 0.8F);
    sine.ticks_left = static_cast<int>(sine.hop_ticks * (0.6F + random()));
  }
  bank_.render(sines_.size(), frame);
  was_heard_ = tick.is_heard;
  tick = {};
}

}  // namespace morph::tone
