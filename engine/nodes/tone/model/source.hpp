#pragma once

#include <optional>

#include "engine/nodes/tone/model/envelope_form.hpp"
#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {

// The columns of a source's curves.
enum CurveColumn : std::size_t {
  kLevelCurve,
  kNoisinessCurve,  // The noise's level less that of the partials.
  kPitchCurve,
  kVibratoHzCurve,
  kCurveColumns,
};

// A series that is played far down goes on past kMaxPartials. This many take the piano's lowest note to kTopHz.
inline constexpr std::size_t kMaxPlayedPartials = 736;

// A note that is this far under its peak has died away.
inline constexpr float kDiedAway = 80 * kDecibel;

// A table with its vibrato taken out, to be put back at the voice's own rate.
struct Track {
  Table steady;
  Table cosine, sine;  // At the envelopes' rate; empty without vibrato.
};

// A model in the shape that voices read. Made on a loader, and never changed.
//
// Each level is split into the envelope, which glides in a morph and stays put when the pitch moves, and a deviation
// from it, which belongs to the partial. Their sum is the analysed level, however coarse the envelope's form.
struct Source {
  Source(const ToneModel& model, Form form, const Landmarks& landmarks, const Landmarks& noise_landmarks);

  Timing timing;
  double frames_per_second = 0;
  bool is_pitched = true;
  float pitch = 0;
  float top = 0;
  float peak_level = 0;
  double ring_seconds = 0;             // How long a held note sounds on past the recording; endless if it sustains.
  std::array<float, 4> log_seconds{};  // Of the attack, the release, the whole, and the end of a note let go.
  std::optional<float> vibrato_angle;  // At the start.
  bool is_series = true;               // A harmonic series goes on past its own partials; a bell does not.
  bool is_top_key = false;             // Of an instrument.
  std::size_t partials = 0;            // Its own.

  dsp::AlignedFloats ratios, phases;  // For kMaxPlayedPartials.
  Track curves, deviations;           // Partials past the last vector of a row use that vector again.
  Table detunes, noise_deviations;
  Table envelope, noise_envelope;
  Foci focus;

  [[nodiscard]] bool decays() const noexcept { return timing.decay_db_per_second > 0; }
};

enum Span : std::size_t { kAttackSpan, kReleaseSpan, kWholeSpan, kLetGoSpan };

}  // namespace morph::tone
