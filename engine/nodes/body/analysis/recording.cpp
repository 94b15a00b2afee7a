#include "engine/nodes/body/analysis/recording.hpp"

#include <utility>

#include "engine/analysis/delay.hpp"
#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/nodes/body/analysis/pickup.hpp"
#include "engine/nodes/body/analysis/tap.hpp"

namespace morph::body {
namespace {

constexpr std::size_t kShortestRecording = 8;

struct Track {
  std::vector<float> samples;
  double rate;
};

Track read_track(const std::filesystem::path& file, int channel, const node::LoadOptions& options) {
  files::Audio audio = files::read_audio(
      file, {.channel = channel, .start_seconds = options.number("start"), .end_seconds = options.number("end")});
  if (audio.frames() < kShortestRecording) {
    throw Error(ErrorCode::kBadFile, "{} is too short for a body's response: it has {} of the {} samples needed",
                in_quotes(file.string()), audio.frames(), kShortestRecording);
  }
  files::refuse_silence(audio, file);
  return {std::move(audio.channels[0]), audio.sample_rate};
}

Capture capture_from_one_file(const std::filesystem::path& file, const node::LoadOptions& options) {
  const auto given = options.whole("channel"), given_pickup = options.whole("pickup_channel");
  const int channel = given.value_or(given_pickup == 1 ? 2 : 1);
  const int pickup_channel = given_pickup.value_or(channel == 1 ? 2 : 1);
  if (channel == pickup_channel || files::AudioReader(file).channels() < 2) {
    throw Error(ErrorCode::kBadArgument,
                "the microphone and the pickup cannot both be channel {} of {}; give two channels or two files",
                channel, in_quotes(file.string()));
  }
  Track microphone = read_track(file, channel, options), pickup = read_track(file, pickup_channel, options);
  std::ptrdiff_t delay = analysis::find_delay(microphone.samples, pickup.samples, pickup.rate);

  // Sound takes time to reach a microphone, so the earlier channel is the pickup's.
  const bool swapped = delay < 0 && !given && !given_pickup;
  if (swapped) {
    std::swap(microphone, pickup);
    delay = -delay;
  }
  Capture capture = capture_playing(microphone.samples, pickup.samples, delay, pickup.rate);
  if (!given && !given_pickup && delay == 0) {
    capture.warnings.emplace_back(
        "neither channel is earlier, so channel 2 is taken as the pickup; set pickup_channel");
  }
  return capture;
}

}  // namespace

Capture capture_recording(const std::filesystem::path& file, const node::LoadOptions& options) {
  const auto pickup_file = options.text("pickup");
  const auto pickup_channel = options.whole("pickup_channel");
  std::error_code ignored;
  if (pickup_file ? std::filesystem::equivalent(file, *pickup_file, ignored) : pickup_channel.has_value()) {
    return capture_from_one_file(file, options);
  }

  Track microphone = read_track(file, options.whole("channel").value_or(1), options);
  if (!pickup_file) return capture_taps(std::move(microphone.samples), microphone.rate);
  Track pickup = read_track(*pickup_file, pickup_channel.value_or(1), options);
  if (pickup.rate != microphone.rate) pickup.samples = files::resample(pickup.samples, pickup.rate, microphone.rate);
  return capture_playing(microphone.samples, pickup.samples,
                         analysis::find_delay(microphone.samples, pickup.samples, microphone.rate), microphone.rate);
}

}  // namespace morph::body
