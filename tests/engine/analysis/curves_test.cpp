#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "engine/analysis/mel.hpp"
#include "engine/analysis/vibrato.hpp"

namespace morph::analysis {

TEST_CASE("a mel spectrogram puts a sine's power in its band, when it sounds") {
  CHECK(mel_of(1000) == Approx(1000).margin(0.1));  // The scale's own anchor.
  const MelBands bands{.count = 20, .lowest_mel = 200, .step_mel = 100};
  std::vector<float> sound(20 * kMelHop);
  for (std::size_t i = 10 * kMelHop; i < sound.size(); ++i) {
    sound[i] = static_cast<float>(std::sin(2 * std::numbers::pi * 1000 * static_cast<double>(i) / 48000));
  }
  const Table powers = mel_spectrogram(sound, 48000, bands, 20);
  CHECK(std::ranges::max(powers[8]) == 0);
  const auto row = powers[15];
  CHECK(std::ranges::max_element(row) - row.begin() == 8);
  // By Parseval: half the spectrum of N samples, of mean square 1/2, through a window of mean square 3/8.
  CHECK(std::reduce(row.begin(), row.end()) == Approx(kMelWindow * kMelWindow * 3.0 / 32).epsilon(0.001));
}

TEST_CASE("a vibrato on a rising pitch has its rate and depth, as one oscillation and cycle by cycle") {
  const double hz = GENERATE(4.0, 5.5, 8.0);
  constexpr double kHop = 0.005;
  std::vector<float> octaves;
  std::vector<float> logarithms;
  for (int frame = 0; frame < 600; ++frame) {
    const double cents = 10 * frame * kHop + 30 * std::cos(2 * std::numbers::pi * hz * frame * kHop);
    octaves.push_back(static_cast<float>(cents / 1200));
    logarithms.push_back(octaves.back() * std::numbers::ln2_v<float>);
  }
  const Vibrato vibrato = find_vibrato(logarithms, kHop, 0, logarithms.size());
  CHECK(vibrato.hz == Approx(hz).epsilon(0.02));
  CHECK(vibrato.cents == Approx(30).epsilon(0.1));

  const std::vector<VibratoCycle> cycles = find_vibrato_cycles(octaves, kHop);
  REQUIRE(cycles.size() > 8);
  CHECK(cycles[4].end - cycles[4].begin == Approx(1 / hz).epsilon(0.02));
  CHECK(1200 * cycles[4].depth_octaves == Approx(30).epsilon(0.15));
  CHECK(find_vibrato_cycles(std::vector<float>(600, 1), kHop).empty());
}

}  // namespace morph::analysis
