#include "engine/nodes/partials/model/model_file.hpp"

#include <algorithm>

#include "engine/files/archive.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/nodes/partials/model/partials_model.hpp"

namespace morph::partials {
namespace {

bool is_frequency(float hz) { return hz >= kLowestHz / 2 && hz <= 2 * kHighestHz; }

std::vector<Track> read_tracks(const files::Archive& archive, std::size_t frames) {
  const std::vector<float> firsts = archive.floats("track_firsts");
  const std::vector<float> lengths = archive.floats("track_lengths");
  const std::vector<float> hz = archive.floats("hz");
  const std::vector<float> amplitudes = archive.floats("amplitudes");
  if (firsts.empty()) throw archive.corrupt("it has no tracks");
  if (firsts.size() != lengths.size() || hz.size() != amplitudes.size()) {
    throw archive.corrupt("its lists differ in length");
  }
  if (!std::ranges::all_of(hz, is_frequency) || !std::ranges::all_of(amplitudes, is_amplitude)) {
    throw archive.corrupt("a frequency or an amplitude is out of range");
  }

  std::vector<Track> tracks;
  std::size_t next = 0;
  for (std::size_t i = 0; i < firsts.size(); ++i) {
    if (firsts[i] < 0 || lengths[i] < 1 || double{firsts[i]} + lengths[i] > static_cast<double>(frames)) {
      throw archive.corrupt("a track lies outside the sound");
    }
    const std::size_t end = next + static_cast<std::size_t>(lengths[i]);
    if (end > hz.size()) throw archive.corrupt("a track has too few points");
    Track& track = tracks.emplace_back(Track{.first = static_cast<std::size_t>(firsts[i])});
    for (; next < end; ++next) track.points.push_back({hz[next], amplitudes[next]});
  }
  return tracks;
}

}  // namespace

void save_analysis(const Analysis& analysis, const std::filesystem::path& file) {
  std::vector<float> firsts, lengths, hz, amplitudes;
  for (const Track& track : analysis.tracks.all) {
    firsts.push_back(static_cast<float>(track.first));
    lengths.push_back(static_cast<float>(track.points.size()));
    for (const Point& point : track.points) {
      hz.push_back(point.hz);
      amplitudes.push_back(point.amplitude);
    }
  }
  files::ArchiveWriter archive(kModelKind, kFormatVersion);
  archive.put_number("hop_seconds", analysis.tracks.hop_seconds);
  archive.put_number("spacing_hz", analysis.spacing_hz);
  archive.put_number("texture", static_cast<int>(analysis.tuning.texture));
  archive.put_number("pitch_hz", analysis.tuning.pitch_hz);
  archive.put_number("stretch", analysis.tuning.stretch);
  archive.put_floats("line_hz", analysis.tuning.line_hz);
  archive.put_floats("track_firsts", firsts);
  archive.put_floats("track_lengths", lengths);
  archive.put_floats("hz", hz);
  archive.put_floats("amplitudes", amplitudes);
  archive.save(file);
}

Analysis read_analysis(const files::Archive& archive) {
  Tuning tuning{.texture = static_cast<Texture>(archive.whole("texture", 0, static_cast<int>(Texture::kInharmonic))),
                .pitch_hz = archive.number("pitch_hz", kLowestHz / 2, 2 * kHighestHz),
                .stretch = archive.number("stretch", 0, 1),
                .line_hz = archive.floats("line_hz")};
  if (!std::ranges::all_of(tuning.line_hz, is_frequency)) throw archive.corrupt("its pitch is out of range");
  Tracks tracks{.hop_seconds = archive.number("hop_seconds", 1e-3, 1e3), .frames = tuning.line_hz.size()};
  if (tracks.seconds() > 2 * files::kAnalysisLimit.seconds) throw archive.corrupt("it is longer than any analysis");
  tracks.all = read_tracks(archive, tracks.frames);
  return {std::move(tracks), std::move(tuning), archive.number("spacing_hz", 0, kHighestHz)};
}

}  // namespace morph::partials
