#include "engine/analysis/vibrato.hpp"

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <tuple>

#include "engine/analysis/median.hpp"

namespace morph::analysis {
namespace {

// The ripple's complex amplitude at a fixed rate, row by row.
std::vector<std::complex<float>> demodulate_ripple(const Table& ripple, double cycles_per_row) {
  const auto radius = static_cast<std::size_t>(0.75 / cycles_per_row);
  const auto angle = [&](std::size_t row) { return 2 * std::numbers::pi * cycles_per_row * static_cast<double>(row); };
  const Table real = demodulate(ripple, radius, [&](std::size_t row) { return std::cos(angle(row)); });
  const Table imaginary = demodulate(ripple, radius, [&](std::size_t row) { return -std::sin(angle(row)); });
  std::vector<std::complex<float>> amplitudes(ripple.rows());
  for (std::size_t row = 0; row < amplitudes.size(); ++row) amplitudes[row] = {real[row][0], imaginary[row][0]};
  return amplitudes;
}

float median_size(std::span<const std::complex<float>> values) {
  std::vector<float> sizes(values.size());
  std::ranges::transform(values, sizes.begin(), [](std::complex<float> value) { return std::sqrt(std::norm(value)); });
  return median(sizes);
}

double strongest_rate_hz(const Table& ripple, double hop_seconds) {
  constexpr int kRatesTried = 9;
  double best_hz = kSlowestVibratoHz;
  float best = 0;
  for (int step = 0; step < kRatesTried; ++step) {
    const double hz = kSlowestVibratoHz * std::pow(kFastestVibratoHz / kSlowestVibratoHz, (step + 0.5) / kRatesTried);
    const float size = median_size(demodulate_ripple(ripple, hz * hop_seconds));
    if (size > best) std::tie(best, best_hz) = std::pair(size, hz);
  }
  return best_hz;
}

// The top of each swing above zero, to a fraction of a frame.
std::vector<double> find_tops(const std::vector<float>& swing) {
  std::vector<double> tops;
  const auto is_high = [](float value) { return value > 0; };
  for (auto from = std::ranges::find_if(swing, is_high); from != swing.end();) {
    const auto to = std::find_if_not(from, swing.end(), is_high);
    double moment = 0;
    for (auto at = from; at != to; ++at) moment += *at * static_cast<double>(at - swing.begin());
    if (from != swing.begin() && to != swing.end()) tops.push_back(moment / std::accumulate(from, to, 0.0));
    from = std::find_if(to, swing.end(), is_high);
  }
  return tops;
}

}  // namespace

Vibrato find_vibrato(std::span<const float> log_pitch, double hop_seconds, std::size_t first_frame,
                     std::size_t end_frame) {
  constexpr float kCent = std::numbers::ln2_v<float> / 12 / 100;
  constexpr float kShallowest = 3 * kCent;
  Table pitch(log_pitch.size(), 1);
  for (std::size_t frame = 0; frame < pitch.rows(); ++frame) pitch[frame][0] = log_pitch[frame];
  const auto trend_radius = static_cast<std::size_t>(0.5 / kSlowestVibratoHz / hop_seconds);
  const Table ripple = ripple_of(pitch, first_frame, end_frame, std::min(trend_radius, pitch.rows() - 1));

  Vibrato vibrato{.first_frame = first_frame, .end_frame = end_frame};
  const double rough_hz = strongest_rate_hz(ripple, hop_seconds);
  const auto amplitudes = demodulate_ripple(ripple, rough_hz * hop_seconds);
  if (median_size(amplitudes) < kShallowest) return {};

  vibrato.rates_hz.resize(pitch.rows());
  vibrato.angles.resize(pitch.rows());
  for (std::size_t frame = 0; frame < pitch.rows(); ++frame) {
    const std::size_t row = std::clamp(frame, vibrato.first_frame + 1, vibrato.end_frame - 1) - vibrato.first_frame;
    const double drift_hz =
        std::arg(amplitudes[row] * std::conj(amplitudes[row - 1])) / (2 * std::numbers::pi * hop_seconds);
    vibrato.rates_hz[frame] = static_cast<float>(rough_hz + std::clamp(drift_hz, -0.4 * rough_hz, 0.4 * rough_hz));
    if (frame > 0)
      vibrato.angles[frame] = vibrato.angles[frame - 1] + 2 * std::numbers::pi * hop_seconds * vibrato.rates_hz[frame];
  }
  std::complex<double> sum;
  for (std::size_t row = 0; row < ripple.rows(); ++row) {
    sum += static_cast<double>(ripple[row][0]) * std::polar(1.0, -vibrato.angles[vibrato.first_frame + row]);
  }
  for (double& angle : vibrato.angles) angle += std::arg(sum);
  vibrato.hz = median(std::span(vibrato.rates_hz).subspan(vibrato.first_frame, ripple.rows()));
  vibrato.cents = 2 * std::abs(sum) / static_cast<double>(ripple.rows()) / kCent;
  vibrato.cycle_frames = static_cast<std::size_t>(1 / (vibrato.hz * hop_seconds));
  return vibrato;
}

std::vector<VibratoCycle> find_vibrato_cycles(std::span<const float> octaves, double hop_seconds) {
  constexpr double kShallowest = 3.0 / 1200;
  constexpr double kDeepest = 200.0 / 1200;
  const std::vector<float> smooth = running_mean(octaves, 0.02 / hop_seconds);
  const std::vector<float> trend = running_mean(running_mean(octaves, 0.2 / hop_seconds), 0.15 / hop_seconds);
  std::vector<float> swing(octaves.size());
  std::ranges::transform(smooth, trend, swing.begin(), std::minus());
  const std::vector<double> tops = find_tops(swing);

  std::vector<VibratoCycle> cycles;
  std::size_t run = 0;
  const auto end_run = [&] {
    if (run < 3) cycles.resize(cycles.size() - run);
    run = 0;
  };
  for (std::size_t i = 1; i < tops.size(); ++i) {
    const auto [low, high] =
        std::minmax_element(swing.begin() + std::lround(tops[i - 1]), swing.begin() + std::lround(tops[i]) + 1);
    const VibratoCycle cycle{tops[i - 1] * hop_seconds, tops[i] * hop_seconds, (*high - *low) / 2};
    const double hz = 1 / (cycle.end - cycle.begin);
    if (hz < 3.5 || hz > 12 || cycle.depth_octaves < kShallowest || cycle.depth_octaves > kDeepest) {
      end_run();
    } else {
      cycles.push_back(cycle);
      ++run;
    }
  }
  end_run();
  return cycles;
}

}  // namespace morph::analysis
