#include "engine/files/mono_recording.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/base/words.hpp"

namespace morph::files {
namespace {

double energy_about_mean(std::span<const float> samples) {
  double sum = 0;
  double squares = 0;
  for (const double sample : samples) {
    sum += sample;
    squares += sample * sample;
  }
  return squares - sum * sum / static_cast<double>(samples.size());
}

// A rounded peak touches its height once; a clipped one stays there. So does a silent channel, which is no fault.
bool has_flat_tops(std::span<const float> samples) {
  const auto [low, high] = std::ranges::minmax(samples);
  std::size_t flat = 0;
  for (std::size_t i = 2; i < samples.size(); ++i) {
    const float sample = samples[i];
    if ((sample == low || sample == high) && sample == samples[i - 1] && sample == samples[i - 2]) ++flat;
  }
  return high - low > 1e-3F && flat > 2 + samples.size() / 2000;
}

}  // namespace

std::size_t loudest_channel(const Audio& audio) {
  return std::ranges::max_element(audio.channels, {}, energy_about_mean) - audio.channels.begin();
}

MonoRecording read_mono(const Recording& recording) { return to_mono(recording.read(), recording.name()); }

MonoRecording to_mono(const Audio& audio, const std::string& source) {
  refuse_silence(audio, source);
  const std::string name = in_quotes(source);

  MonoRecording mono{mix_to_mono(audio), audio.sample_rate, audio.warnings};
  const std::size_t loudest = loudest_channel(audio);
  const auto channels = static_cast<double>(audio.channels.size());
  if (energy_about_mean(mono.samples) * channels * channels < 0.1 * energy_about_mean(audio.channels[loudest])) {
    mono.samples = audio.channels[loudest];
    mono.warnings.push_back(
        fmt::format("the channels of {} cancel when mixed, so channel {} is taken; the option channel picks another",
                    name, loudest + 1));
  }
  if (std::ranges::any_of(audio.channels, has_flat_tops)) {
    mono.warnings.push_back(name + " is clipped, and the model keeps the distortion; try a quieter take");
  }
  return mono;
}

}  // namespace morph::files
