// What was written for a release, or saved by it, goes on sounding as it did.
//
// samples/release-1 has scores that use version 1 of every stored format, each with the first output of its render by
// that release. They are compared by spectrum and level, so tuning passes. A correction that changes a sound renews its
// render, in a commit that says why:
//
//   morphctl render NAME.score --state-dir ../scene-1 --rate 24000 --seconds 1.2 -o NAME.wav
#include <catch2/catch.hpp>

#include <numeric>

#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"
#include "engine/files/audio_file.hpp"
#include "server/offline/render.hpp"
#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

constexpr double kPromiseRate = 24000;
constexpr double kLevelToleranceDb = 1;
constexpr double kBandToleranceDb = 3;

// For each sixth of a second, the power in each third of an octave from 100 Hz up.
std::vector<std::vector<double>> third_octaves(const Samples& sound) {
  dsp::RealFft<float> fft(4096);
  std::vector<std::vector<double>> rows;
  for (std::size_t start = 0; start + fft.size() <= sound.size(); start += fft.size() / 2) {
    Samples piece = dsp::hann_window<float>(fft.size());
    for (std::size_t i = 0; i < piece.size(); ++i) piece[i] *= sound[start + i];
    const auto bins = fft.forward(piece);
    std::vector<double>& row = rows.emplace_back(21);
    for (std::size_t bin = 16; bin < bins.size(); ++bin) {
      const long band = std::lround(3 * std::log2(static_cast<double>(bin) * kPromiseRate / 4096 / 100));
      if (band < std::ssize(row)) row[band] += std::norm(bins[bin]);
    }
  }
  return rows;
}

struct Departure {
  double level_db = 0;
  double band_db = 0;
};

// The worst of any moment and band. What lies 45 dB under the loudest counts for little.
Departure departure_of(const Samples& now, const Samples& promised) {
  const auto a = third_octaves(now);
  const auto b = third_octaves(promised);
  double floor = 0;
  for (const auto& row : b) floor = std::max(floor, 3e-5 * std::ranges::max(row));
  const auto apart_db = [&](double x, double y) { return std::abs(10 * std::log10((x + floor) / (y + floor))); };
  Departure worst;
  for (std::size_t row = 0; row < b.size(); ++row) {
    const auto total = [](const std::vector<double>& bands) { return std::reduce(bands.begin(), bands.end()); };
    worst.level_db = std::max(worst.level_db, apart_db(total(a.at(row)), total(b[row])));
    for (std::size_t band = 0; band < b[row].size(); ++band) {
      worst.band_db = std::max(worst.band_db, apart_db(a[row][band], b[row][band]));
    }
  }
  return worst;
}

}  // namespace

TEST_CASE("scores, models and scenes of the first release sound as they did") {
  const std::string name = GENERATE("body", "string", "tone", "partials", "scene");
  CAPTURE(name);
  const std::filesystem::path samples = source_path("tests/server/samples");
  const Samples promised = files::read_audio(samples / "release-1" / (name + ".flac")).channels.at(0);
  Samples now;
  server::render({.score = server::read_score(samples / "release-1" / (name + ".score")),
                  .state_folder = samples / "scene-1",
                  .sample_rate = kPromiseRate,
                  .seconds = 1.2,
                  .write = [&](std::span<const float> frames) {
                    for (std::size_t i = 0; i < frames.size(); i += 2) now.push_back(frames[i]);
                  }});
  const Departure departure = departure_of(now, promised);
  CHECK(departure.level_db < kLevelToleranceDb);
  CHECK(departure.band_db < kBandToleranceDb);

  // The measure does notice a change of level, or a semitone.
  Samples changed = now;
  for (float& sample : changed) sample *= 1.2F;
  CHECK(departure_of(changed, promised).level_db > kLevelToleranceDb);
  CHECK(departure_of(files::resample(now, kPromiseRate, kPromiseRate * 1.06), promised).band_db > kBandToleranceDb);
}

}  // namespace morph::test
