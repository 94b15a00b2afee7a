#include "sounds.hpp"

#include <complex>
#include <numeric>
#include <random>

#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"
#include "engine/nodes/tone/analysis/analysis.hpp"

namespace morph::tone {

Sound sound_of(const TestTone& tone) {
  Sound sound(static_cast<std::size_t>(tone.seconds * kAnalysisRate));
  std::vector<double> cycles(sound.size()), loudness(sound.size());
  for (std::size_t i = 1; i < sound.size(); ++i) {
    const double seconds = static_cast<double>(i) / kAnalysisRate;
    const double cents = tone.vibrato_cents * std::sin(2 * kPi * tone.vibrato_hz * seconds);
    cycles[i] = cycles[i - 1] + std::exp2(cents / 1200) / kAnalysisRate;
    loudness[i] = std::min({1.0, seconds / tone.attack_seconds, (tone.seconds - seconds) / (0.1 * tone.seconds)}) *
                  std::pow(10, -tone.decay_db_per_second * seconds / 20);
  }
  for (int k = 1; k <= tone.partials; ++k) {
    const double hz = tone.hz * k * std::sqrt((1 + tone.stiffness * k * k) / (1 + tone.stiffness));
    const double amplitude = tone.envelope(hz);
    for (std::size_t i = 0; i < sound.size(); ++i) {
      sound[i] += static_cast<float>(loudness[i] * amplitude * std::sin(2 * kPi * hz * cycles[i] + k * k));
    }
  }
  return sound;
}

Sound white_noise(double seconds, float rms) {
  std::mt19937 random(1);
  std::normal_distribution<float> normal(0, rms);
  Sound sound(static_cast<std::size_t>(seconds * kAnalysisRate));
  for (float& sample : sound) sample = normal(random);
  return sound;
}

Sound operator+(Sound a, const Sound& b) {
  std::ranges::transform(a, b, a.begin(), std::plus{});
  return a;
}

TestTone vowel(double formant_hz) {
  return {.hz = 100, .partials = 60, .envelope = [=](double hz) {
            return 0.01 * formant_hz * formant_hz / std::hypot(formant_hz * formant_hz - hz * hz, 100 * hz);
          }};
}

node::ModelPtr model_of(const Sound& sound) { return std::make_shared<ToneModel>(analyse(sound, kAnalysisRate).model); }

Sound play(test::Rig& rig, double seconds) {
  rig.reset();
  rig.handle({});
  return rig.render(seconds);
}

std::vector<double> critical_band_pattern(const Sound& sound) {
  dsp::RealFft<float> fft(8192);
  const std::vector<float> window = dsp::hann_window<float>(fft.size());
  std::vector<std::size_t> bands(fft.bins());
  for (std::size_t bin = 0; bin < bands.size(); ++bin) {
    const double hz = static_cast<double>(bin) * 48000 / 8192;
    bands[bin] = static_cast<std::size_t>(13 * std::atan(0.00076 * hz) + 3.5 * std::atan(std::pow(hz / 7500, 2)));
  }
  std::vector<float> piece(fft.size());
  std::vector<double> pattern;
  for (std::size_t start = 0; start + fft.size() <= sound.size(); start += fft.size() / 2) {
    std::transform(window.begin(), window.end(), &sound[start], piece.begin(), std::multiplies());
    const auto bins = fft.forward(piece);
    std::array<double, 25> powers{};
    for (std::size_t bin = 0; bin < bins.size(); ++bin) powers.at(bands[bin]) += std::norm(bins[bin]);
    pattern.insert(pattern.end(), powers.begin() + 1, powers.end() - 1);
  }
  const double loudest = std::ranges::max(pattern);
  for (double& cell : pattern) cell = std::pow(cell / loudest + 1e-7, 0.23) - std::pow(1e-7, 0.23);
  return pattern;
}

}  // namespace morph::tone
