// Measures of played notes at 48 kHz, which nothing in the product uses.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/node/node_type.hpp"

namespace morph::test {

// The mean difference of two notes' loudness by auditory filter and time, in per cent, over 1.4 s from their onsets.
// Their levels do not count.
[[nodiscard]] double loudness_distance(std::span<const float> a, std::span<const float> b);

// Plays a General MIDI program across its range at velocity 90. Gives a line for each key whose first 0.4 s are not
// between -32 and -12 dBFS, or that is pitched and more than 15 cents out.
[[nodiscard]] std::vector<std::string> faults_of_general_midi(const node::NodeType& type, int program);

}  // namespace morph::test
