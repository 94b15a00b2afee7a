// A rough model of what is heard of a note, by which `even` judges a morph. Never on the audio thread.
#pragma once

#include <span>

#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {

inline constexpr std::size_t kHearingBands = 64;

[[nodiscard]] double hearing_band_hz(std::size_t band);

// Power by time and mel band, of `frames` samples at kAnalysisRate from the onset; a shorter sound ends in silence.
[[nodiscard]] Table excitation_of(std::span<const float> samples, std::size_t frames);

// The same in dB over a threshold that lies a fixed distance under the loudest moment, so the note's level plays no
// part. Each band's power is first multiplied by its gain, if there are any.
[[nodiscard]] Table sensation_of(const Table& excitation, std::span<const float> gains = {});

// The RMS difference of two sensations, in dB.
[[nodiscard]] double difference_db(const Table& a, const Table& b);

// The centroid of a sensation, in bands. Unlike that of the envelope it counts quiet partials and noise, as ears do.
[[nodiscard]] double brightness_of(const Table& sensation);

}  // namespace morph::tone
