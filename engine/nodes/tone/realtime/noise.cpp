#include "engine/nodes/tone/realtime/noise.hpp"

namespace morph::tone {

Noise::Noise(double sample_rate, std::uint32_t seed) : first_seed_(seed) {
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
  seed_ = first_seed_;
  for (float& phase : phases_) phase = random();
  for (Sine& sine : sines_) sine.ticks_left = 0;
  bank_.restart(phases_);
  queue_.clear();
  ticks_ = {};
  was_heard_ = false;
}

void Noise::add(const VoiceNoise& noise, float share, float pan, Frame frame) noexcept {
  Tick& tick = tick_at(frame);
  tick.is_heard = true;
  for (std::size_t band = 0; band < kNoiseBands; ++band) tick.powers[band] += share * noise.powers[band];
  tick.power += share * noise.power;
  tick.pan += share * noise.power * pan;
  for (std::size_t band = 0; noise.focus && band < kFocusedBands; ++band) {
    const float power = share * noise.powers[band];
    tick.own_powers[band] += power;
    tick.own_centres[band] += power * (*noise.focus)[band].centre;
    tick.own_widths[band] += power * (*noise.focus)[band].width;
  }
}

Focus Noise::Tick::focus(std::size_t band, Focus of_node) const noexcept {
  if (own_powers[band] == 0) return of_node;
  const float others = powers[band] - own_powers[band];
  return {(own_centres[band] + others * of_node.centre) / powers[band],
          (own_widths[band] + others * of_node.width) / powers[band]};
}

void Noise::render(const Foci& focus, Frame start, std::size_t frames, std::span<float* const> outputs) noexcept {
  node::for_each_pan_step(start, frames, [&](std::size_t done, std::size_t count) {
    const Frame now = start + static_cast<Frame>(done);
    Tick& tick = tick_at(now);
    if (queue_.empty() && (now % kTickFrames != 0 || (!tick.is_heard && !was_heard_))) return;
    std::array<float, kTickFrames> room{};
    queue_.add_to(std::span(room).first(count), [&](std::size_t /*offset*/, std::span<float> frame) {
      from_ = to_;
      if (tick.power > 0 || !was_heard_)
        to_ = node::pan_between(tick.power > 0 ? tick.pan / tick.power : 0, outputs.size());
      if (!was_heard_) from_ = to_;
      play(focus, tick, frame.first(kTickFrames));
      return static_cast<std::size_t>(kTickFrames);
    });
    node::add_panned(std::span(room).first(count), now, from_, to_, outputs, done);
  });
}

void Noise::play(const Foci& focus, Tick& tick, std::span<float> frame) noexcept {
  BandPowers levels;
  std::ranges::transform(tick.powers, levels.begin(), [](float power) { return std::sqrt(power); });
  const std::span<float> frequencies = bank_.frequencies();
  const std::span<float> amplitudes = bank_.amplitudes();
  for (std::size_t i = 0; i < sines_.size(); ++i) {
    Sine& sine = sines_[i];
    amplitudes[i] = sine.share * levels[sine.band];
    if (--sine.ticks_left > 0) continue;
    const Focus within = sine.band < kFocusedBands ? tick.focus(sine.band, focus[sine.band]) : Focus{};
    frequencies[i] =
        sine.middle + sine.spacing * std::clamp(within.centre + within.width * (random() - 0.5F), -0.8F, 0.8F);
    sine.ticks_left = static_cast<int>(sine.hop_ticks * (0.6F + random()));
  }
  bank_.render(sines_.size(), frame);
  was_heard_ = tick.is_heard;
  tick = {};
}

}  // namespace morph::tone
