#include "engine/nodes/body/analysis/recording.hpp"

#include <algorithm>
#include <utility>

#include "engine/analysis/delay.hpp"
#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/node/wrong_kind.hpp"
#include "engine/nodes/body/analysis/pickup.hpp"
#include "engine/nodes/body/analysis/tap.hpp"

namespace morph::body {
namespace {

constexpr std::size_t kShortestRecording = 8;

struct Track {
  std::vector<float> samples;
  double rate;
  std::vector<std::string> warnings;  // About its file.
};

Track read_track(const files::Recording& recording, int channel) {
  files::Selection part = recording.part();
  part.channel = channel;
  files::Audio audio = recording.read(part);
  if (audio.frames() < kShortestRecording) {
    throw Error(ErrorCode::kBadFile, "{} is too short for a body's response: it has {} of the {} samples needed",
                in_quotes(recording.name()), audio.frames(), kShortestRecording);
  }
  files::refuse_silence(audio, recording.name());
  return {std::move(audio.channels[0]), audio.sample_rate, std::move(audio.warnings)};
}

// A fault of the file comes first, since it may be the cause of the others.
void add_file_warnings(const Track& track, Capture& capture) {
  std::erase_if(capture.warnings, [&](const std::string& one) { return std::ranges::count(track.warnings, one) > 0; });
  capture.warnings.insert(capture.warnings.begin(), track.warnings.begin(), track.warnings.end());
}

Capture capture_from_taps(Track microphone, std::string_view name) {
  const auto wrong_kind = node::wrong_kind_warning(node::Expected::kTap, name, microphone.samples, microphone.rate);
  Capture capture = capture_taps(std::move(microphone.samples), microphone.rate);
  if (wrong_kind) capture.warnings = {*wrong_kind};  // Advice on how to tap would blame something else.
  add_file_warnings(microphone, capture);
  return capture;
}

Capture capture_from_one(const files::Recording& recording, const node::LoadOptions& options) {
  const auto given = recording.part().channel, given_pickup = options.whole("pickup_channel");
  const int channel = given.value_or(given_pickup == 1 ? 2 : 1);
  const int pickup_channel = given_pickup.value_or(channel == 1 ? 2 : 1);
  if (channel == pickup_channel || recording.channels() < 2) {
    throw Error(ErrorCode::kBadArgument,
                "the microphone and the pickup cannot both be channel {} of {}; give two channels or two files",
                channel, in_quotes(recording.name()));
  }
  Track microphone = read_track(recording, channel), pickup = read_track(recording, pickup_channel);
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
  add_file_warnings(microphone, capture);
  return capture;
}

}  // namespace

Capture capture_recording(const node::Sounds& sounds, const node::LoadOptions& options) {
  const files::Recording& recording = sounds.recordings.front();
  const auto second = sounds.by_option.find("pickup");
  const bool has_second = second != sounds.by_option.end();
  const auto pickup_channel = options.whole("pickup_channel");
  if (has_second ? recording.has_source_of(second->second) : pickup_channel.has_value()) {
    return capture_from_one(recording, options);
  }

  Track microphone = read_track(recording, recording.part().channel.value_or(1));
  if (!has_second) return capture_from_taps(std::move(microphone), recording.name());
  Track pickup = read_track(second->second, pickup_channel.value_or(1));
  if (pickup.rate != microphone.rate) pickup.samples = files::resample(pickup.samples, pickup.rate, microphone.rate);
  const std::ptrdiff_t delay = analysis::find_delay(microphone.samples, pickup.samples, microphone.rate);
  Capture capture = capture_playing(microphone.samples, pickup.samples, delay, microphone.rate);
  add_file_warnings(pickup, capture);
  add_file_warnings(microphone, capture);
  return capture;
}

}  // namespace morph::body
