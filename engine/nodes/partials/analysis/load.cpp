#include "engine/nodes/partials/analysis/load.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "engine/base/words.hpp"
#include "engine/files/archive.hpp"
#include "engine/node/saved_model.hpp"
#include "engine/nodes/partials/analysis/sdif_tracks.hpp"
#include "engine/nodes/partials/model/model_file.hpp"
#include "engine/nodes/partials/model/partials_model.hpp"

namespace morph::partials {
namespace {

Error no_partials(const std::filesystem::path& file) {
  return {ErrorCode::kBadFile, "{} has no audible partials in the part that was chosen", in_quotes(file.string())};
}

node::LoadedModel open_saved(const std::filesystem::path& file, const node::LoadOptions& options) {
  const files::Archive archive(file, kModelKind, kFormatVersion);
  return node::saved_model(std::make_shared<PartialsModel>(read_analysis(archive)), file, options);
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

node::LoadedModel open_sdif(const std::filesystem::path& file, const node::LoadOptions& options) {
  files::SdifContent content = files::read_sdif(file);
  const std::string name = in_quotes(file.string());
  double first = 0;
  double last = 0;
  for (const files::SdifTrack& track : content.tracks) {
    first = std::min(first, track.front().seconds);
    last = std::max(last, track.back().seconds);
  }
  const double start = options.number("start").value_or(0);
  const double end = std::min(last, options.number("end").value_or(last));
  if (start > end) {
    throw Error(ErrorCode::kBadArgument, "start is {:g} s, which is after the end of {} at {:g} s", start, name, end);
  }
  if (end - start > files::kAnalysisLimit.seconds) {
    throw Error(ErrorCode::kLimit,
                "the limit is {:g} s of sound, and {} lasts {:g} s; choose a part with start and end",
                files::kAnalysisLimit.seconds, name, end - start);
  }
  Tracks tracks = from_sdif(content.tracks, start, end);
  if (tracks.all.empty()) throw no_partials(file);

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
  if (options.whole("channel")) content.warnings.push_back(fmt::format("{} is SDIF, so channel is ignored", name));
  return {std::make_shared<PartialsModel>(analyse(std::move(tracks), options.number("pitch"))),
          std::move(content.warnings)};
}

node::LoadedModel open_recording(const std::filesystem::path& file, const node::LoadOptions& options) {
  constexpr double kShortestSeconds = 0.05;  // The frequency window's usual length.
  files::MonoRecording recording = read_recording(file, options);
  const std::string name = in_quotes(file.string());
  Analysis analysis = analyse(recording.samples, recording.sample_rate, options.number("pitch"));
  if (analysis.tracks.all.empty()) throw no_partials(file);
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

}  // namespace

files::MonoRecording read_recording(const std::filesystem::path& file, const node::LoadOptions& options) {
  files::MonoRecording recording = files::read_mono(file, {.channel = options.whole("channel"),
                                                           .start_seconds = options.number("start"),
                                                           .end_seconds = options.number("end")});
  std::vector<float>& samples = recording.samples;
  const auto offset =
      static_cast<float>(std::accumulate(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size()));
  for (float& sample : samples) sample -= offset;
  return recording;
}

node::LoadedModel load_partials(const std::filesystem::path& file, const node::LoadOptions& options) {
  if (files::is_archive(file)) return open_saved(file, options);
  return files::is_sdif(file) ? open_sdif(file, options) : open_recording(file, options);
}

}  // namespace morph::partials
