#include "tests/engine/nodes/body/measures.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "engine/dsp/fft.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/nodes/body/body_type.hpp"
#include "tests/support/folders.hpp"

namespace morph::body {
namespace {

struct Bins {
  Bins(const Samples& samples, double rate) {
    const std::size_t size = std::bit_ceil(std::max(samples.size(), static_cast<std::size_t>(rate)));
    power = dsp::power_spectrum(std::vector<double>(samples.begin(), samples.end()), size);
    step_hz = rate / size;
  }

  // The mean of power × hz^slope, times the width.
  [[nodiscard]] double energy(double low_hz, double high_hz, int slope = 0) const {
    double sum = 0;
    for (auto bin = static_cast<std::size_t>(std::lround(low_hz / step_hz)); bin < power.size(); ++bin) {
      const double hz = bin * step_hz;
      const double width = std::min(hz + step_hz / 2, high_hz) - std::max(hz - step_hz / 2, low_hz);
      if (width < 0) break;
      sum += power[bin] * width * (slope == 0 ? 1 : std::pow(hz, slope));
    }
    return sum;
  }

  std::vector<double> power;
  double step_hz;
};

}  // namespace

std::vector<node::ModelPtr> built_ins(std::initializer_list<std::string_view> names) {
  std::vector<node::ModelPtr> models;
  for (const std::string_view name : names) models.push_back(node_type().make_built_in(name));
  return models;
}

node::ModelPtr load_recording(std::string_view name, const node::LoadOptions& options) {
  return node_type().load(test::recording("bodies") / name, options).model;
}

node::LoadedModel load_samples(const Samples& samples, const node::LoadOptions& options, double rate) {
  const test::TempFolder folder;
  files::write_wav(folder / "body.wav", {{samples}, rate});
  return node_type().load(folder / "body.wav", options);
}

std::vector<double> fact(const node::Model& model, std::string_view key) {
  for (const node::Fact& one : model.describe()) {
    if (one.key != key) continue;
    if (const auto* number = std::get_if<double>(&one.value)) return {*number};
    return std::get<std::vector<double>>(one.value);
  }
  return {};
}

Samples white_noise(std::size_t frames, unsigned seed) {
  std::mt19937 random(seed);
  Samples noise(frames);
  for (float& sample : noise) sample = static_cast<float>(random() / 4294967296.0 - 0.5);
  return noise;
}

Samples sine(double hz, double seconds, double rate) {
  Samples tone(static_cast<std::size_t>(seconds * rate));
  for (std::size_t n = 0; n < tone.size(); ++n) tone[n] = 0.25 * std::sin(2 * std::numbers::pi * hz * n / rate);
  return tone;
}

Samples ring_of(test::Rig& rig, double seconds, double rate) {
  rig.reset();
  Samples impulse(static_cast<std::size_t>(seconds * rate));
  impulse[0] = 1;
  return rig.process(impulse);
}

Samples response_of(test::Rig::Setup setup, double seconds) {
  const double rate = setup.sample_rate;
  test::Rig rig(node_type(), std::move(setup));
  return ring_of(rig, seconds, rate);
}

double level_db(std::span<const float> samples) {
  double sum = 1e-300;
  for (const double sample : samples) sum += sample * sample;
  return 10 * std::log10(sum / samples.size());
}

double difference_db(const Samples& a, const Samples& b) {
  Samples difference(a.size());
  std::ranges::transform(a, b, difference.begin(), std::minus{});
  return level_db(difference) - level_db(a);
}

std::vector<double> third_octaves_db(const Samples& response, double rate) {
  const Bins bins(response, rate);
  std::vector<double> levels;
  for (int band = -11; band <= 10; ++band) {
    const double low_hz = 1000 * std::exp2((band - 0.5) / 3);
    const double high_hz = std::min(1000 * std::exp2((band + 0.5) / 3), rate / 2);
    levels.push_back(10 * std::log10(bins.energy(low_hz, high_hz) / (high_hz - low_hz)));
  }
  return levels;
}

double mismatch_db(const std::vector<double>& a, const std::vector<double>& b) {
  double sum = 0, squares = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum += a[i] - b[i];
    squares += std::pow(a[i] - b[i], 2);
  }
  return std::sqrt(std::max(0.0, squares / a.size() - std::pow(sum / a.size(), 2)));
}

double pink_gain_db(const Samples& response, double rate) {
  const double top_hz = std::min(20000.0, rate / 2);
  return 10 * std::log10(Bins(response, rate).energy(20, top_hz, -1) / std::log(top_hz / 20));
}

double share_above_db(const Samples& samples, double hz) {
  Samples windowed = samples;
  for (std::size_t n = 0; n < samples.size(); ++n) {
    windowed[n] *= std::pow(std::sin(std::numbers::pi * n / samples.size()), 2);
  }
  const Bins bins(windowed, kRate);
  return 10 * std::log10(bins.energy(hz, kRate / 2) / bins.energy(0, kRate / 2));
}

double decay_seconds(const Samples& response, double hz, double rate) {
  // A third-order Butterworth band-pass, applied to the spectrum.
  dsp::RealFft<double> fft(std::bit_ceil(2 * response.size()));
  const auto spectrum = fft.forward(std::vector<double>(response.begin(), response.end()));
  spectrum[0] = 0;
  for (std::size_t bin = 1; bin < spectrum.size(); ++bin) {
    const double ratio = bin * rate / fft.size() / hz;
    const std::complex<double> s(0, std::numbers::sqrt2 * (ratio - 1 / ratio));
    spectrum[bin] /= (s + 1.0) * (s * s + s + 1.0);
  }
  const auto band = fft.inverse(spectrum).first(response.size());
  const double total = std::inner_product(band.begin(), band.end(), band.begin(), 0.0);
  double left = total, count = 0, times = 0, levels = 0, squares = 0, products = 0;
  for (std::size_t n = 0; n < band.size() && left > total / 316; left -= band[n] * band[n], ++n) {
    if (left > total / 3.16) continue;
    const double time = n / rate, level = 10 * std::log10(left);
    count += 1, times += time, levels += level, squares += time * time, products += time * level;
  }
  return -60 * (count * squares - times * times) / (count * products - times * levels);
}

Samples burst(double seconds, unsigned seed) {
  Samples samples = white_noise(static_cast<std::size_t>(1.2 * seconds * kRate), seed);
  for (std::size_t n = 0; n < samples.size(); ++n) samples[n] *= std::pow(1000, -(n / kRate) / seconds);
  return samples;
}

std::vector<Peak> low_peaks(const Samples& response, double rate) {
  const Bins bins(response, rate);
  const std::vector<double>& power = bins.power;
  const auto stands_out = [&](std::size_t peak, int direction) {
    for (std::size_t bin = peak + direction; bin > 0 && bin < power.size(); bin += direction) {
      if (power[bin] > power[peak]) return false;
      if (power[bin] < power[peak] / 2) return true;
    }
    return false;
  };
  std::vector<Peak> peaks;
  for (std::size_t bin = 1; bin * bins.step_hz < 1000; ++bin) {
    if (stands_out(bin, -1) && stands_out(bin, 1)) peaks.push_back({bin * bins.step_hz, 10 * std::log10(power[bin])});
  }
  return peaks;
}

}  // namespace morph::body
