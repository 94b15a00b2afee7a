#include "clients/cli/measure/measure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "clients/cli/console.hpp"
#include "clients/cli/measure/measure_series.hpp"
#include "engine/analysis/subband_centroid.hpp"
#include "engine/dsp/peak.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/nodes/tone/analysis/descriptors.hpp"

namespace morph::cli {
namespace {

constexpr double kMeasureRate = analysis::SubbandCentroid::kSampleRate;
static_assert(kMeasureRate == kMelImageRate);

// A file as every descriptor sees it: mono, at kMeasureRate, and without the silence before it.
struct MeasuredSound {
  std::string file;
  double seconds = 0;  // Of the whole file.
  std::vector<float> samples;
};

MeasuredSound read_sound(const std::string& file) {
  constexpr float kOnsetShare = 0.03F;
  constexpr auto kLeadFrames = static_cast<std::ptrdiff_t>(0.01 * kMeasureRate);

  const files::Audio audio = files::read_audio(file);
  for (const std::string& warning : audio.warnings) print_warning_once(warning);
  const std::vector<float> mono = files::mix_to_mono(audio);
  files::refuse_silence(mono, file);
  std::vector<float> samples = files::resample(mono, audio.sample_rate, kMeasureRate);
  const float threshold = kOnsetShare * dsp::peak_of(samples);
  const auto onset = std::ranges::find_if(samples, [&](float sample) { return std::abs(sample) >= threshold; });
  samples.erase(samples.begin(), onset - std::min(kLeadFrames, onset - samples.begin()));
  return {file, audio.seconds(), std::move(samples)};
}

// One fact for each descriptor. The key carries the unit.
std::vector<node::Fact> describe_sound(const MeasuredSound& sound, double subband_centroid,
                                       const tone::Descriptors& timbre) {
  std::vector<node::Fact> facts{{"file", sound.file},
                                {"length_seconds", sound.seconds},
                                {"peak_db", 20 * std::log10(std::max(dsp::peak_of(sound.samples), 1e-10F))},
                                {"subband_centroid", subband_centroid},
                                {"pitch_hz", timbre.pitch_hz},
                                {"log_attack_time", timbre.log_attack_time}};
  for (std::size_t i = 0; i < tone::Shape::kNames.size(); ++i)
    facts.push_back({tone::Shape::kNames[i], timbre.shape.values()[i]});
  return facts;
}

void add_shape_departures(std::span<const tone::Shape> shapes, std::vector<node::Fact>& facts) {
  for (std::size_t i = 0; i < tone::Shape::kNames.size(); ++i) {
    std::vector<double> values(shapes.size());
    std::ranges::transform(shapes, values.begin(), [&](const tone::Shape& shape) { return shape.values()[i]; });
    facts.push_back({fmt::format("{}_departure", tone::Shape::kNames[i]), departure_from_line(values)});
  }
}

std::vector<node::Fact> describe_series(std::span<const MelImage> images, std::span<const double> centroids) {
  std::vector<node::Fact> facts{{"distance", std::string(kDistanceDescription)},
                                {"ends_db", distance_db(images.front(), images.back())}};
  if (images.size() < 3) return facts;
  facts.push_back({"steps_db", steps_db(images)});
  facts.push_back({"subband_centroid_departure", departure_from_line(centroids)});
  if (const auto criteria = series_criteria(images)) {
    facts.insert(facts.end(), {{"continuity_mean", criteria->continuity_mean},
                               {"continuity_deviation", criteria->continuity_deviation},
                               {"intermediateness", criteria->intermediateness}});
  } else {
    print_warning("the first and last sounds are alike, so continuity and intermediateness have no scale");
  }
  return facts;
}

}  // namespace

Measurements measure_files(const std::vector<std::string>& files) {
  Measurements result;
  analysis::SubbandCentroid centroid_of;
  std::vector<double> centroids;
  std::vector<MelImage> images;
  std::vector<tone::Shape> shapes;
  for (const std::string& file : files) {
    const MeasuredSound sound = read_sound(file);
    centroids.push_back(centroid_of(sound.samples));
    images.push_back(mel_image(sound.samples));
    const tone::Descriptors timbre = tone::describe_sound(sound.samples, kMeasureRate);
    shapes.push_back(timbre.shape);
    result.sounds.push_back(describe_sound(sound, centroids.back(), timbre));
  }
  if (files.size() > 1) result.series = describe_series(images, centroids);
  if (files.size() > 2) add_shape_departures(shapes, result.series);
  return result;
}

void print_measurements(const MeasureOptions& options) {
  const Measurements measured = measure_files(options.files);
  print_fact_groups("sounds", measured.sounds, "series", measured.series, options.as_json);
}

}  // namespace morph::cli
