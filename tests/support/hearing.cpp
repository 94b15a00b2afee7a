#include "tests/support/hearing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "engine/dsp/fft.hpp"
#include "engine/dsp/note.hpp"
#include "engine/instruments/general_midi.hpp"
#include "engine/instruments/soundfont.hpp"
#include "tests/support/levels.hpp"
#include "tests/support/rig.hpp"

namespace morph::test {
namespace {

constexpr double kHeardRate = 48000;
constexpr std::size_t kFftSize = 4096;

// Through a Hann window. What lies outside the sound is silence.
std::vector<double> windowed(std::span<const float> sound, std::ptrdiff_t first, std::ptrdiff_t length) {
  std::vector<double> part(length);
  for (std::ptrdiff_t i = std::max<std::ptrdiff_t>(0, -first); i < std::min(length, std::ssize(sound) - first); ++i) {
    const double root = std::sin(std::numbers::pi * static_cast<double>(i) / static_cast<double>(length));
    part[i] = sound[first + i] * root * root;
  }
  return part;
}

// Gammatone filters, at even steps of the ERB scale.
const std::vector<std::vector<double>>& auditory_filters() {
  static const auto filters = [] {
    std::vector<std::vector<double>> made(47, std::vector<double>(kFftSize / 2 + 1));
    for (std::size_t filter = 0; filter < made.size(); ++filter) {
      const double scale = std::pow(10, std::lerp(2.5, 38.0, static_cast<double>(filter) / 46) / 21.4);
      for (std::size_t bin = 0; bin < made[filter].size(); ++bin) {
        const double offset =
            (static_cast<double>(bin) * kHeardRate / kFftSize - (scale - 1) / 0.00437) / (25.17 * scale);
        made[filter][bin] = std::pow(1 + offset * offset, -4);
      }
    }
    return made;
  }();
  return filters;
}

// The cells sum to 100.
std::vector<double> loudness_of(std::span<const float> sound) {
  constexpr std::ptrdiff_t kLength = 67200, kWindow = 3000, kHop = 480;
  constexpr double kThreshold = 1e-7, kExponent = 0.23;
  const float peak = std::abs(std::ranges::max(sound, {}, [](float sample) { return std::abs(sample); }));
  sound = {std::ranges::find_if(sound, [&](float sample) { return std::abs(sample) > 0.02F * peak; }), sound.end()};
  sound = sound.first(std::min<std::size_t>(kLength, sound.size()));

  dsp::RealFft<double> fft(kFftSize);
  std::vector<double> cells, powers(fft.bins());
  for (std::ptrdiff_t middle = 0; middle <= kLength; middle += kHop) {
    std::ranges::transform(fft.forward(windowed(sound, middle - kWindow / 2, kWindow)), powers.begin(),
                           [](auto bin) { return std::norm(bin); });
    for (const auto& filter : auditory_filters())
      cells.push_back(std::transform_reduce(filter.begin(), filter.end(), powers.begin(), 0.0));
  }
  const double strongest = std::ranges::max(cells);
  for (double& cell : cells)
    cell = std::pow(cell / strongest + kThreshold, kExponent) - std::pow(kThreshold, kExponent);
  const double total = std::reduce(cells.begin(), cells.end());
  for (double& cell : cells) cell *= 100 / total;
  return cells;
}

// The centre of the power within a semitone of the first four harmonics, so that a chorus counts by its middle.
double cents_from(double hz, std::span<const float> sound) {
  constexpr std::size_t kSize = 1 << 17;
  const std::vector<double> powers = dsp::power_spectrum(windowed(sound, 0, std::ssize(sound)), kSize);
  double sum = 0;
  double total = 0;
  for (std::size_t bin = 1; bin < powers.size(); ++bin) {
    const double ratio = static_cast<double>(bin) * kHeardRate / kSize / hz;
    const double cents = 1200 * std::log2(ratio / std::clamp(std::round(ratio), 1.0, 4.0));
    if (std::abs(cents) > 100) continue;
    sum += powers[bin] * cents;
    total += powers[bin];
  }
  return sum / total;
}

}  // namespace

double loudness_distance(std::span<const float> a, std::span<const float> b) {
  const std::vector<double> first = loudness_of(a);
  const std::vector<double> second = loudness_of(b);
  return std::transform_reduce(first.begin(), first.end(), second.begin(), 0.0, std::plus{},
                               [](double x, double y) { return std::abs(x - y); });
}

std::vector<std::string> faults_of_general_midi(const node::NodeType& type, int program) {
  constexpr int kKeysTried = 14;
  const instruments::GmProgram& range = instruments::gm_programs()[program];
  const node::ModelPtr model = type.make_general_midi(
      instruments::soundfont_source(instruments::default_soundfont(), {std::string(range.name)}));
  const std::vector<node::Fact> facts = model->describe();
  const double transposition =
      std::get<double>(std::ranges::find(facts, "transposition_semitones", &node::Fact::key)->value);

  std::vector<std::string> faults;
  Rig rig(type, {.models = {model}});
  for (int step = 0; step < kKeysTried; ++step) {
    const int key = range.lowest_key + step * (range.highest_key - range.lowest_key) / (kKeysTried - 1);
    rig.reset();
    rig.render(0.1);
    rig.note(static_cast<float>(key), 90);
    const std::vector<float> sound = rig.render(1);
    const double db = levels::rms_db(levels::between(sound, 0, 0.4));
    const double cents = range.is_pitched ? cents_from(dsp::hz_of_note(key + transposition), sound) : 0;
    const bool is_at_level = db >= -32 && db <= -12;
    if (!is_at_level) faults.push_back(fmt::format("{}, key {}: {:.1f} dBFS", range.name, key, db));
    if (!(std::abs(cents) <= 15)) faults.push_back(fmt::format("{}, key {}: {:+.0f} cents", range.name, key, cents));
  }
  return faults;
}

}  // namespace morph::test
