#include "engine/nodes/tone/even/excitation.hpp"

#include "engine/nodes/tone/realtime/note_spectrum.hpp"

namespace morph::tone {
namespace {

// A row takes in the time from the row before to the row after, about as long as the ear sums loudness over.
constexpr double kRowSeconds = 0.03;
constexpr std::size_t kFramesPerRow = 2;

// fine_band_at, from a table, since a logarithm for every partial would take most of the time.
float band_at(float cycles_per_sample) {
  constexpr std::size_t kSteps = 512;
  static const auto bands = [] {
    std::array<float, kSteps + 2> made{};
    for (std::size_t step = 0; step < made.size(); ++step) {
      const double hz = static_cast<double>(step) * kAnalysisRate / (2 * kSteps);
      made[step] = static_cast<float>(std::clamp(fine_band_at(hz), 0.0, kFineBands - 1.001));
    }
    return made;
  }();
  const float place = std::min(cycles_per_sample, 0.5F) * (2 * kSteps);
  const auto step = static_cast<int>(place);
  return bands[step] + (place - static_cast<float>(step)) * (bands[step + 1] - bands[step]);
}

// Shares each partial between the two bands that it lies between.
void add_partials(std::span<const float> frequencies, std::span<const float> amplitudes, FinePowers& powers) {
  for (std::size_t k = 0; k < amplitudes.size(); ++k) {
    const float place = band_at(frequencies[k]);
    const auto below = static_cast<int>(place);
    const float power = amplitudes[k] * amplitudes[k];
    const float upper = power * (place - static_cast<float>(below));
    powers[below] += power - upper;
    powers[below + 1] += upper;
  }
}

}  // namespace

const std::array<float, kFineBands>& fine_band_frequencies() {
  static const auto frequencies = [] {
    std::array<float, kFineBands> hz{};
    for (std::size_t band = 0; band < kFineBands; ++band)
      hz[band] = static_cast<float>(noise_band_hz((static_cast<double>(band) - 0.5) / 2));
    return hz;
  }();
  return frequencies;
}

Table excitation_of(const Mix& mix, double seconds) {
  Table excitation(static_cast<std::size_t>(seconds / kRowSeconds) + 2, kFineBands);
  NoteSpectrum note(mix.size, kAnalysisRate);
  note.start({}, 0, mix, 1);
  dsp::AlignedFloats frequencies(kMaxPlayedPartials);
  dsp::AlignedFloats amplitudes(kMaxPlayedPartials);
  VoiceNoise noise;
  const double frame_seconds = kRowSeconds / kFramesPerRow;
  for (std::size_t frame = 0; frame < (excitation.rows() - 1) * kFramesPerRow; ++frame) {
    note.advance(frame == 0 ? frame_seconds / 2 : frame_seconds, mix, 0);
    if (note.is_over(mix)) break;
    const std::size_t count = note.write(mix, {}, frequencies, amplitudes, noise).audible;
    FinePowers powers{};
    for (std::size_t band = 0; band < kFineBands; ++band) powers[band] = noise.powers[band / 2] / 2;
    add_partials(frequencies, std::span(amplitudes).first(count), powers);
    const Between place = excitation.locate((static_cast<double>(frame) + 0.5) / kFramesPerRow);
    for (std::size_t band = 0; band < kFineBands; ++band) {
      excitation[place.row][band] += (1 - place.fraction) * powers[band];
      excitation[place.next][band] += place.fraction * powers[band];
    }
  }
  return excitation;
}

}  // namespace morph::tone
