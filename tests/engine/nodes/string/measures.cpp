#include "tests/engine/nodes/string/measures.hpp"

#include <bit>
#include <complex>

#include "engine/dsp/fft.hpp"
#include "engine/nodes/string/model/string_model.hpp"

namespace morph::string {

test::Rig::Setup default_path(Settings settings, double sample_rate) {
  test::Rig::Setup setup{.positions = {kPathPositions.begin(), kPathPositions.end()},
                         .settings = std::move(settings),
                         .sample_rate = sample_rate};
  for (const std::string_view name : node_type().default_models)
    setup.models.push_back(node_type().make_built_in(name));
  return setup;
}

test::Rig::Setup alone(const Physics& physics, double sample_rate) {
  return {.models = {std::make_shared<StringModel>(physics)}, .sample_rate = sample_rate};
}

std::vector<float> play(test::Rig& rig, float pitch, float velocity, double seconds) {
  rig.reset();
  rig.note(pitch, velocity);
  return rig.render(seconds);
}

std::span<const float> between(std::span<const float> sound, double from_s, double to_s, double sample_rate) {
  return sound.first(to_frames(to_s, sample_rate)).subspan(to_frames(from_s, sample_rate));
}

Peak peak_near(std::span<const float> sound, double hz, double sample_rate) {
  static std::map<std::size_t, dsp::RealFft<float>> transforms;
  const std::size_t size = std::bit_ceil(2 * sound.size());
  dsp::RealFft<float>& fft = transforms.try_emplace(size, size).first->second;

  std::vector<float> windowed(sound.size());
  const std::complex step = std::polar(1.0, 2 * M_PI / sound.size());
  std::complex phase = 1.0;
  for (std::size_t n = 0; n < sound.size(); ++n, phase *= step)
    windowed[n] = sound[n] * static_cast<float>(1 - phase.real());
  const auto spectrum = fft.forward(windowed);

  const double bin_hz = sample_rate / size;
  const auto first = spectrum.begin() + std::lround(hz * std::exp2(-50.0 / 1200) / bin_hz);
  const auto last = spectrum.begin() + std::lround(hz * std::exp2(50.0 / 1200) / bin_hz);
  const auto top = std::max_element(first, last + 1, [](auto a, auto b) { return std::abs(a) < std::abs(b); });
  const auto level = [&](int side) { return 20 * std::log10(2.0 * std::abs(top[side]) / sound.size()); };
  const double shift = (level(-1) - level(1)) / (2 * (level(-1) - 2 * level(0) + level(1)));
  return {(top - spectrum.begin() + shift) * bin_hz, level(0) - (level(-1) - level(1)) * shift / 4};
}

double rms_db(std::span<const float> sound) {
  double sum = 0;
  for (const double sample : sound) sum += sample * sample;
  return 10 * std::log10(sum / sound.size());
}

double peak_db(std::span<const float> sound) {
  float peak = 0;
  for (const float sample : sound) peak = std::max(peak, std::abs(sample));
  return 20 * std::log10(peak);
}

// An eighth-order Butterworth high-pass, as four state-variable sections.
std::vector<float> treble_of(std::span<const float> sound) {
  std::vector<float> result(sound.begin(), sound.end());
  const double g = std::tan(M_PI * 6000 / kTestRate);
  for (int section = 0; section < 4; ++section) {
    const double k = 2 * std::sin(M_PI * (2 * section + 1) / 16);
    double first = 0;
    double second = 0;
    for (float& sample : result) {
      const double high = (sample - (k + g) * first - second) / (1 + k * g + g * g);
      second += 2 * g * (first + g * high);
      first += 2 * g * high;
      sample = static_cast<float>(high);
    }
  }
  return result;
}

}  // namespace morph::string
