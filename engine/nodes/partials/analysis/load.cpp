#include "engine/nodes/partials/analysis/load.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "engine/base/words.hpp"
#include "engine/node/read_note.hpp"
#include "engine/nodes/partials/analysis/sdif_tracks.hpp"
#include "engine/nodes/partials/model/model_file.hpp"
#include "engine/nodes/partials/model/partials_model.hpp"

namespace morph::partials {
namespace {

Error no_partials(std::string_view name) {
  return {ErrorCode::kBadFile, "{} has no audible partials in the part that was chosen", name};
}

double noise_share(std::span<const files::SdifTrack> tracks) {
  double total = std::numeric_limits<double>::min();
  double noise = 0;
  for (const files::SdifTrack& track : tracks) {
    for (const files::SdifPoint& point : track) {
      const double power = double{point.amplitude} * point.amplitude;
      total += power;
      noise += power * point.noise;
    }
  }
  return noise / total;
}

}  // namespace

node::ModelPtr open_saved(const files::Archive& archive) {
  return std::make_shared<PartialsModel>(read_analysis(archive));
}

std::optional<node::LoadedModel> open_sdif(const std::filesystem::path& file, const node::LoadOptions& options) {
  if (!files::is_sdif(file)) return std::nullopt;
  const files::Selection part = node::selection_of(options);
  files::SdifContent content = files::read_sdif(file);
  const std::string name = in_quotes(file.string());
  double first = 0;
  double last = 0;
  for (const files::SdifTrack& track : content.tracks) {
    first = std::min(first, track.front().seconds);
    last = std::max(last, track.back().seconds);
  }
  const double start = part.start_seconds.value_or(0);
  const double end = std::min(last, part.end_seconds.value_or(last));
  if (start > end) {
    throw Error(ErrorCode::kBadArgument, "start is {:g} s, which is after the end of {} at {:g} s", start, name, end);
  }
  if (end - start > files::kAnalysisLimit.seconds) {
    throw Error(ErrorCode::kLimit,
                "the limit is {:g} s of sound, and {} lasts {:g} s; choose a part with start and end",
                files::kAnalysisLimit.seconds, name, end - start);
  }
  Tracks tracks = from_sdif(content.tracks, start, end);
  if (tracks.all.empty()) throw no_partials(name);

  constexpr double kLeadInSeconds = 0.05;  // Analysers put a fade or half a window there.
  if (first < -kLeadInSeconds) {
    content.warnings.push_back(fmt::format("{} begins at {:g} s, and what is before 0 s is left out", name, first));
  }
  if (const double share = noise_share(content.tracks); share > 0.05) {
    content.warnings.push_back(fmt::format(
        "{:.0f} % of the power in {} is marked as noise, and plays as sines; analyse the recording itself to keep it",
        100 * share, name));
  }
  if (const float peak = peak_of(tracks); peak > 4) {
    for (Track& track : tracks.all) {
      for (Point& point : track.points) point.amplitude = std::max(point.amplitude / (4 * peak), 1e-12F);
    }
    content.warnings.push_back(fmt::format("{} has amplitudes up to {:g}, so they are scaled to 0.25", name, peak));
  }
  if (part.channel) content.warnings.push_back(fmt::format("{} is SDIF, so channel is ignored", name));
  return node::LoadedModel{std::make_shared<PartialsModel>(analyse(std::move(tracks), options.number("pitch"))),
                           std::move(content.warnings)};
}

node::LoadedModel analyse_sounds(const node::Sounds& sounds, const node::LoadOptions& options) {
  const files::Recording& source = sounds.recordings.front();
  constexpr double kShortestSeconds = 0.05;  // The frequency window's usual length.
  files::MonoRecording recording = read_recording(source);
  const std::string name = in_quotes(source.name());
  Analysis analysis = analyse(recording.samples, recording.sample_rate, options.number("pitch"));
  if (analysis.tracks.all.empty()) throw no_partials(name);
  if (!is_amplitude(peak_of(analysis.tracks))) {
    throw Error(ErrorCode::kBadFile, "{} has samples far beyond full scale", name);
  }

  const auto model = std::make_shared<PartialsModel>(std::move(analysis));
  const double seconds = std::min(model->features().end - model->features().begin,
                                  static_cast<double>(recording.samples.size()) / recording.sample_rate);
  if (seconds < kShortestSeconds) {
    recording.warnings.push_back(
        fmt::format("{} is too short for its partials to be told apart; try a sound of {:.0f} ms or more", name,
                    1000 * kShortestSeconds));
  } else if (is_noise(model->analysis())) {
    recording.warnings.push_back(
        name +
        " is mostly noise, which plays as warbling sines and pairs by chance; the tone node keeps noise as it is");
  }
  return {model, std::move(recording.warnings)};
}

files::MonoRecording read_recording(const files::Recording& source) {
  files::MonoRecording recording = node::read_note(source);
  std::vector<float>& samples = recording.samples;
  const auto offset =
      static_cast<float>(std::accumulate(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size()));
  for (float& sample : samples) sample -= offset;
  return recording;
}

}  // namespace morph::partials
