#include "engine/nodes/tone/model/built_in.hpp"

#include <random>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/dsp/oscillator_bank.hpp"
#include "engine/nodes/tone/analysis/analysis.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

constexpr double kBuiltInHz = 261.6256;
constexpr double kBuiltInSeconds = 2;
constexpr std::size_t kBuiltInPartials = 64;

// The ideal partials of a tuned church bell: hum, prime, tierce, quint, nominal and those above.
constexpr std::array kBellRatios{0.5, 1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.33, 6.67, 8.0};

double resonance(double hz, double centre_hz, double width_hz) {
  return 1 / std::hypot(1.0, 2 * (hz - centre_hz) / width_hz);
}
double roll_off(double hz, double corner_hz, double order) { return 1 / (1 + std::pow(hz / corner_hz, order)); }

// The amplitude of partial `number`, from 1, at its frequency and a time.
using Amplitude = double (*)(double number, double hz, double seconds);

// The upper partials of a brass note come in last.
double brass(double /*number*/, double hz, double seconds) {
  return (0.3 + resonance(hz, 1200, 900)) * roll_off(hz, 600 + 1500 * (1 - std::exp(-seconds / 0.05)), 3.5);
}

// A sawtooth through the air and wood modes of a violin and its bridge hill.
double bowed(double number, double hz, double /*seconds*/) {
  const double body = 0.15 + 0.7 * resonance(hz, 280, 60) + resonance(hz, 500, 120) + 0.8 * resonance(hz, 1100, 200);
  return (body + 2 * resonance(hz, 2600, 1100)) * roll_off(hz, 5000, 3) / number;
}

// A cylinder closed at one end has weak even partials, up to the cut-off of its tone holes.
double reed(double number, double hz, double /*seconds*/) {
  const bool is_odd = std::fmod(number, 2) == 1;
  return (is_odd ? 1 : 1 - 0.96 * roll_off(hz, 1700, 6)) * roll_off(hz, 2500, 4) / std::sqrt(number);
}

double sung_ah(double number, double hz, double /*seconds*/) {
  const double tract = 2 * resonance(hz, 750, 100) + 2 * resonance(hz, 1150, 120) + 1.5 * resonance(hz, 2850, 200);
  return (0.1 + tract) * roll_off(hz, 4000, 5) / number;
}

double pluck(double number, double hz, double seconds) {
  return std::abs(std::sin(0.13 * kPi * number)) / std::pow(number, 1.4) * std::exp(-seconds * (1.5 + hz / 900));
}

double bell(double number, double hz, double seconds) {
  return (number == 4 ? 0.2 : 1) * roll_off(hz, 1200, 2) * std::exp(-seconds * (0.6 + hz / 500));
}

struct ToneSpec {
  Amplitude amplitude;
  double attack_seconds;
  double release_seconds;
  double breath = 0;  // Noise, beside a peak of 1.
  double vibrato_hz = 0;
  double vibrato_cents = 0;
  double stiffness = 0;
  std::span<const double> ratios;  // A string's series if empty.
};

constexpr std::array<ToneSpec, kBuiltInNames.size()> kSpecs{{
    {brass, 0.04, 0.1, 0.002, 4.8, 2},
    {bowed, 0.15, 0.25, 0.008, 5.8, 16},
    {reed, 0.05, 0.08, 0.004},
    {sung_ah, 0.1, 0.15, 0.004, 5.2, 40},
    {.amplitude = pluck, .attack_seconds = 0.002, .release_seconds = 0.05, .stiffness = 5e-5},
    {.amplitude = bell, .attack_seconds = 0.002, .release_seconds = 0.05, .ratios = kBellRatios},
}};

std::vector<float> synthesise(const ToneSpec& spec) {
  constexpr std::size_t kFrame = dsp::OscillatorBank::kMaxFrame;
  constexpr float kPeak = 0.25F;
  const std::size_t partials = spec.ratios.empty() ? kBuiltInPartials : spec.ratios.size();
  const auto loudness = [&](double seconds) {
    return std::clamp(std::min(seconds / spec.attack_seconds, (kBuiltInSeconds - seconds) / spec.release_seconds), 0.0,
                      1.0);
  };
  dsp::OscillatorBank bank(partials);
  std::vector<float> sound(static_cast<std::size_t>(kBuiltInSeconds * kAnalysisRate) / kFrame * kFrame);
  for (std::size_t first = 0; first < sound.size(); first += kFrame) {
    const double seconds = static_cast<double>(first + kFrame) / kAnalysisRate;
    const double cents =
        spec.vibrato_cents * std::min(1.0, 2 * seconds) * std::sin(2 * kPi * spec.vibrato_hz * seconds);
    for (std::size_t k = 0; k < partials; ++k) {
      const auto number = static_cast<double>(k + 1);
      const double ratio =
          spec.ratios.empty() ? number * std::sqrt(1 + spec.stiffness * number * number) : spec.ratios[k];
      const double hz = kBuiltInHz * ratio * std::exp(cents * kCent);
      bank.frequencies()[k] = static_cast<float>(hz / kAnalysisRate);
      bank.amplitudes()[k] = static_cast<float>(loudness(seconds) * spec.amplitude(number, hz, seconds));
    }
    bank.render(partials, std::span(sound).subspan(first, kFrame));
  }

  const auto [low, high] = std::ranges::minmax(sound);
  std::minstd_rand random(1);
  double breath = 0;
  for (std::size_t i = 0; i < sound.size(); ++i) {
    breath = 0.7 * breath + std::uniform_real_distribution(-spec.breath, spec.breath)(random);
    sound[i] = kPeak * (sound[i] / std::max(high, -low) +
                        static_cast<float>(breath * loudness(static_cast<double>(i) / kAnalysisRate)));
  }
  return sound;
}

}  // namespace

ToneModel built_in_tone(std::string_view name) {
  const auto* const found = std::ranges::find(kBuiltInNames, name);
  if (found == kBuiltInNames.end()) {
    throw Error(ErrorCode::kNotFound, "there is no built-in tone {}{}", in_quotes(name), hint(name, kBuiltInNames));
  }
  return analyse(synthesise(kSpecs[found - kBuiltInNames.begin()]), kAnalysisRate, kBuiltInHz).model;
}

}  // namespace morph::tone
