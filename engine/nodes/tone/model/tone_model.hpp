#pragma once

#include <string_view>
#include <vector>

#include "engine/files/archive.hpp"
#include "engine/node/model.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {

inline constexpr std::size_t kMaxPartials = 256;

// Envelopes change slowly, so they are kept for one frame in this many.
inline constexpr std::size_t kFramesPerEnvelope = 8;

[[nodiscard]] constexpr std::size_t envelope_rows(std::size_t frames) noexcept {
  return (frames - 1) / kFramesPerEnvelope + 2;
}

enum class Structure { kHarmonic, kInharmonic, kUnpitched };

// In seconds from the note's start.
struct Timing {
  double attack_end = 0;
  double release_start = 0;
  double length = 0;
  double decay_db_per_second = 0;  // 0 for a note that lasts as long as it is held.
};

// A note as partials and noise, frame by frame. Levels are logarithms of peak amplitude, and a noise band's level is
// that of a sine of the same power. A partial's frequency is pitch_hz * exp(ratio + pitch_curve + detune).
struct ToneModel final : node::Model {
  Structure structure = Structure::kHarmonic;
  double pitch_hz = 0;
  double inharmonicity = 0;  // B of a stiff string.
  double top_hz = 0;         // No partial lies above it.
  double hop_seconds = 0;
  Timing timing;

  std::vector<float> ratios;       // By partial.
  std::vector<float> phases;       // By partial: cycles at the start.
  std::vector<float> pitch_curve;  // By frame.
  Table levels, detunes;           // By frame and partial. Like the pitch, a detune holds since the frame before.
  Table noise;                     // By frame and band.
  Foci focus;
  Table envelope, noise_envelope;  // Cepstra of the true envelopes, relative to the frame's level.

  [[nodiscard]] std::size_t frames() const noexcept { return pitch_curve.size(); }

  // Of all partials and noise together.
  [[nodiscard]] float level(std::size_t frame) const noexcept;

  [[nodiscard]] std::vector<node::Fact> describe() const override;
  void save(const std::filesystem::path& file) const override;
  [[nodiscard]] static ToneModel open(const files::Archive& archive);
};

}  // namespace morph::tone
