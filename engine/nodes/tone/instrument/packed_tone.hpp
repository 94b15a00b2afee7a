#pragma once

#include <cstdint>
#include <vector>

#include "engine/nodes/tone/model/tone_model.hpp"

namespace morph::tone {

// A tone in under half the memory. Its large tables are in 16 bits, which keep levels to 0.01 dB and frequencies to a
// tenth of a cent.
struct PackedTone {
  using Cells = std::vector<std::int16_t>;  // Row after row.

  ToneModel outline;  // Without these three.
  Cells levels, detunes, noise;
};

[[nodiscard]] PackedTone pack(ToneModel model);

// `gain` is added to every level.
[[nodiscard]] ToneModel unpack(const PackedTone& packed, float gain);

}  // namespace morph::tone
