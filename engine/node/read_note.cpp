#include "engine/node/read_note.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/analysis/note_pitch.hpp"
#include "engine/base/words.hpp"

namespace morph::node {
namespace {

bool mix_changes_pitch(std::span<const float> channel, std::span<const float> mix, double sample_rate) {
  // Finding a pitch is slow, so first see whether the mix has lost a strong partial at all.
  constexpr double kStrongShare = 0.005;
  constexpr double kLostShare = 0.03;
  const analysis::LongSpectrum alone(channel, sample_rate);
  const analysis::LongSpectrum mixed(mix, sample_rate);
  const auto is_lost = [&](const analysis::LongSpectrum::Peak& peak) {
    const double share = alone.share_near(peak.hz, alone.resolution_hz());
    return share > kStrongShare && mixed.share_near(peak.hz, alone.resolution_hz()) < kLostShare * share;
  };
  if (std::ranges::none_of(alone.peaks(), is_lost)) return false;
  const analysis::NotePitch own = analysis::find_note_pitch(channel, sample_rate);
  return own.kind == analysis::PitchKind::kHarmonic && analysis::find_note_pitch(mix, sample_rate).hz > 1.9 * own.hz;
}

}  // namespace

files::MonoRecording read_note(const files::Recording& recording) {
  const files::Audio audio = recording.read();
  files::MonoRecording mono = files::to_mono(audio, recording.name());
  const std::size_t loudest = files::loudest_channel(audio);
  if (audio.channels.size() > 1 && mix_changes_pitch(audio.channels[loudest], mono.samples, audio.sample_rate)) {
    mono.samples = audio.channels[loudest];
    mono.warnings.push_back(
        fmt::format("the channels of {} cancel its fundamental when mixed, so channel {} is taken; the option channel "
                    "picks another",
                    in_quotes(recording.name()), loudest + 1));
  }
  return mono;
}

}  // namespace morph::node
