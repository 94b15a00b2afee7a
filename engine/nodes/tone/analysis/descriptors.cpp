#include "engine/nodes/tone/analysis/descriptors.hpp"

#include <bit>
#include <numeric>

#include "engine/dsp/fft.hpp"
#include "engine/dsp/hann.hpp"
#include "engine/nodes/tone/analysis/analysis.hpp"
#include "engine/nodes/tone/analysis/layout.hpp"
#include "engine/nodes/tone/analysis/timing.hpp"
#include "engine/nodes/tone/analysis/true_envelope.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

constexpr double kHeardStepMel = 55;

double heard_point_mel(std::size_t point) { return (static_cast<double>(point) + 1.5) * kHeardStepMel; }

// The power in a band one pitch wide around each harmonic. It needs no peak to be picked, so it changes smoothly
// with the sound, and serves for noise too.
std::vector<float> powers_by_harmonic(std::span<const std::complex<float>> spectrum, double pitch_hz) {
  const double harmonics_per_bin = kAnalysisRate / 2 / static_cast<double>(spectrum.size() - 1) / pitch_hz;
  std::vector<float> powers(static_cast<std::size_t>(kTopHz / pitch_hz));
  for (std::size_t bin = 0; bin < spectrum.size(); ++bin) {
    const auto number =
        static_cast<std::size_t>(static_cast<int>(static_cast<double>(bin) * harmonics_per_bin * 2) + 1) / 2;
    if (number >= 1 && number <= powers.size()) powers[number - 1] += std::norm(spectrum[bin]);
  }
  return powers;
}

void add_true_envelope(std::span<const float> powers, double pitch_hz, HeardEnvelope& sum) {
  static const HeardEnvelope angles = [] {
    HeardEnvelope made{};
    for (std::size_t point = 0; point < kHeardPoints; ++point)
      made[point] = static_cast<float>(envelope_angle(heard_point_hz(point)));
    return made;
  }();
  std::vector<float> hz(powers.size());
  std::vector<float> levels(powers.size());
  for (std::size_t k = 0; k < powers.size(); ++k) {
    hz[k] = static_cast<float>(static_cast<double>(k + 1) * pitch_hz);
    levels[k] = std::log(powers[k] + 1e-20F) / 2;
  }
  const Curve curve = curve_of(true_envelope(hz, levels));
  for (std::size_t point = 0; point < kHeardPoints; ++point) sum[point] += std::exp(curve_at(curve, angles[point]));
}

HeardEnvelope through_mid_ear(HeardEnvelope envelope) {
  for (std::size_t point = 0; point < kHeardPoints; ++point) {
    envelope[point] *= std::exp(static_cast<float>(mid_ear_db(heard_point_hz(point))) * kDecibel);
  }
  const float total = std::accumulate(envelope.begin(), envelope.end(), 1e-30F);
  for (float& point : envelope) point /= total;
  return envelope;
}

}  // namespace

double heard_point_hz(std::size_t point) { return hz_of_mel(heard_point_mel(point)); }

double mid_ear_db(double hz) {
  const double khz = hz / 1000;
  return -3.64 * std::pow(khz, -0.8) + 6.5 * std::exp(-0.6 * (khz - 3.3) * (khz - 3.3)) - 1e-3 * std::pow(khz, 4);
}

HeardEnvelope heard_envelope(std::span<const float> samples, double pitch_hz) {
  constexpr std::size_t kMostFrames = 48;
  pitch_hz = std::clamp(pitch_hz, 25.0, kTopHz / 4);
  dsp::RealFft<float> fft(
      std::max<std::size_t>(2048, std::bit_ceil(static_cast<std::size_t>(4 * kAnalysisRate / pitch_hz))));
  const std::vector<float> window = dsp::hann_window<float>(fft.size());
  std::vector<float> frame(fft.size());
  HeardEnvelope sum{};
  const std::size_t hop = std::max(frame.size() / 2, samples.size() / kMostFrames);
  for (std::size_t middle = std::min(hop, samples.size()) / 2; middle < samples.size(); middle += hop) {
    for (std::size_t i = 0; i < frame.size(); ++i) {
      const std::size_t at = middle + i - frame.size() / 2;  // Wraps round to a huge value before the start.
      frame[i] = at < samples.size() ? samples[at] * window[i] : 0;
    }
    add_true_envelope(powers_by_harmonic(fft.forward(frame), pitch_hz), pitch_hz, sum);
  }
  return through_mid_ear(sum);
}

HeardEnvelope heard_envelope_of_harmonics(std::span<const float> powers, double pitch_hz) {
  HeardEnvelope envelope{};
  add_true_envelope(powers, pitch_hz, envelope);
  return through_mid_ear(envelope);
}

Shape shape_of(const HeardEnvelope& envelope) {
  const double total = std::accumulate(envelope.begin(), envelope.end(), 0.0);
  const double middle_mel = (heard_point_mel(0) + heard_point_mel(kHeardPoints - 1)) / 2;
  Shape shape;
  for (std::size_t point = 0; point < kHeardPoints; ++point)
    shape.centroid_mel += envelope[point] / total * heard_point_mel(point);

  double second = 0, third = 0, fourth = 0, covariance = 0, variance = 0;
  for (std::size_t point = 0; point < kHeardPoints; ++point) {
    const double offset = heard_point_mel(point) - shape.centroid_mel;
    const double square = envelope[point] / total * offset * offset;
    second += square;
    third += square * offset;
    fourth += square * offset * offset;
    const double kilomel = (heard_point_mel(point) - middle_mel) / 1000;
    covariance += kilomel * std::log(envelope[point] + 1e-30F) / kDecibel;
    variance += kilomel * kilomel;
  }
  shape.spread_mel = std::sqrt(second);
  shape.skewness = third / (second * shape.spread_mel);
  shape.kurtosis = fourth / (second * second);
  shape.slope_db_per_kilomel = covariance / variance;
  return shape;
}

Descriptors describe_sound(std::span<const float> samples, double sample_rate) {
  const std::vector<float> sound = prepare_samples(samples, sample_rate);
  const Layout layout = find_layout(sound, highest_partial_hz(sample_rate), {});
  return {.pitch_hz = layout.structure == Structure::kUnpitched ? 0 : layout.pitch_hz,
          .shape = shape_of(heard_envelope(sound, layout.pitch_hz)),
          .log_attack_time = std::log10(find_timing(sound, layout.repeat_hz()).attack_end)};
}

}  // namespace morph::tone
