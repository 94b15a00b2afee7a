#include "engine/nodes/player/sound.hpp"

#include <algorithm>
#include <cmath>

#include "engine/base/words.hpp"
#include "engine/dsp/peak.hpp"
#include "engine/nodes/player/loop_seam.hpp"

namespace morph::player {

Sound::Sound(files::Audio audio) : audio_(std::move(audio)) {
  for (const auto& samples : audio_.channels) {
    seams_.push_back(make_loop_seam(samples, audio_.sample_rate));
    peak_ = std::max(peak_, dsp::peak_of(samples));
  }
}

std::vector<node::Fact> Sound::describe() const {
  const bool seamless = std::ranges::all_of(seams_, [](const auto& seam) { return seam.empty(); });
  return {{"channels", static_cast<double>(audio_.channels.size())},
          {"sample_rate_hz", audio_.sample_rate},
          {"frames", static_cast<double>(frames())},
          {"length_seconds", audio_.seconds()},
          {"peak_dbfs", 20 * std::log10(std::max(double{peak_}, 1e-10))},
          {"loop_join", seamless ? "untouched" : "smoothed"}};
}

void Sound::save(const std::filesystem::path& file) const {
  files::ArchiveWriter archive(kModelKind, kFormatVersion);
  archive.put_number("sample_rate", audio_.sample_rate);
  archive.put_floats("channel_1", audio_.channels[0]);
  if (audio_.channels.size() > 1) archive.put_floats("channel_2", audio_.channels[1]);
  archive.save(file);
}

bool Sound::starts_abruptly() const noexcept {
  return std::ranges::any_of(audio_.channels, [](const auto& samples) { return std::abs(samples.front()) > 1e-3F; });
}

std::span<const float> Sound::run_from(std::int64_t frame, std::size_t channel, bool looped) const noexcept {
  const std::span samples(audio_.channels[channel]);
  if (!looped) return samples.subspan(std::min(frame, frames()));
  const std::span seam(seams_[channel]);
  const auto body = samples.first(samples.size() - seam.size());
  const std::size_t index = frame % frames();
  return index < body.size() ? body.subspan(index) : seam.subspan(index - body.size());
}

node::ModelPtr open_saved(const files::Archive& archive) {
  files::Audio audio{.sample_rate = archive.number("sample_rate", files::kMinSampleRate, files::kMaxSampleRate)};
  audio.channels.push_back(archive.floats("channel_1"));
  if (archive.has("channel_2")) audio.channels.push_back(archive.floats("channel_2"));
  if (audio.frames() == 0) throw archive.corrupt("it has no frames");
  if (audio.channels.back().size() != audio.frames()) throw archive.corrupt("its channels differ in length");

  return std::make_shared<Sound>(std::move(audio));
}

node::LoadedModel take_recording(const node::Sounds& sounds, const node::LoadOptions& /*options*/) {
  const files::Recording& recording = sounds.recordings.front();
  files::Selection part = recording.part();
  part.limit = files::kPlayerLimit;
  part.max_channels = 2;
  const auto sound = std::make_shared<Sound>(recording.read(part));
  // Analysis takes a constant for silence too, but a player can put one to use.
  if (sound->peak() < 1e-6F) files::refuse_silence(sound->audio(), recording.name());

  node::LoadedModel loaded{sound, sound->audio().warnings};
  if (const std::size_t channels = recording.channels(); !part.channel && channels > part.max_channels) {
    loaded.warnings.push_back(fmt::format("{} has {} channels and only the first two play; pick another with channel",
                                          in_quotes(recording.name()), channels));
  }
  return loaded;
}

}  // namespace morph::player
