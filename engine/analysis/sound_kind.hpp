// Whether a recording is a tap on something or music played on it. Runs on loaders.
#pragma once

#include <span>

namespace morph::analysis {

enum class SoundKind {
  kTap,     // Or an impulse response: it is gone before it has much of a pitch.
  kNote,    // Or a bell or a chord: it rings on at steady frequencies.
  kPhrase,  // It lasts, and changes pitch.
  kUnclear  // Such as noise, a hall's response, or a tap that noise covers.
};

// Goes by the loudest event, so silence, a noise floor and further taps make no difference.
[[nodiscard]] SoundKind classify_sound(std::span<const float> samples, double sample_rate);

// Whether that is kTap. It is quick for a note, whose pitch it need not follow.
[[nodiscard]] bool is_tap(std::span<const float> samples, double sample_rate);

}  // namespace morph::analysis
