// Rough models of what is heard of a note, by which `even` judges a morph. Never on the audio thread.
#pragma once

#include <array>

#include "engine/nodes/tone/analysis/descriptors.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {

// The centroid of the levels in mel, and then the values of the Shape.
using Features = std::array<double, 1 + Shape::kNames.size()>;

// The note's own level plays no part in any of these.
struct Sensation {
  Table loudness;  // By time and auditory filter. The strong partials count for most.
  Table level;     // By time and band, in dB over a threshold. Faint partials and noise count as much.
  Features descriptors{};
};

// Of a table from excitation_of.
[[nodiscard]] Sensation sensation_of(const Table& excitation, double pitch_hz);

// How unlike two notes are, in loudness and in level. Either alone misses much that the other hears.
enum Distance : std::size_t { kLoudnessDistance, kLevelDistance, kDistances };
using Distances = std::array<double, kDistances>;
[[nodiscard]] Distances distances_between(const Sensation& a, const Sensation& b);

}  // namespace morph::tone
