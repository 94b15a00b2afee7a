// The five instruments of Hikichi and Osaka (2001, Table 1), and their path from piano to guitar.
#pragma once

#include <array>
#include <string_view>

#include "engine/nodes/string/model/physics.hpp"

namespace morph::string {

inline constexpr std::array<std::string_view, 5> kBuiltInNames{"piano", "struck", "plucked", "guitar", "plucked2"};

// With these, alpha in ninths gives the paper's ten tones (section 3.3).
inline constexpr std::array<std::string_view, 4> kPathNames{"piano", "struck", "plucked", "guitar"};
inline constexpr std::array<float, 4> kPathPositions{0, 3.0F / 9, 8.0F / 9, 1};

// What EvenTable's search finds for that path, kept so that a default node is ready at once. A test repeats the search,
// and prints the new values if the sound has changed.
inline constexpr std::array<double, 19> kPathLogFactors{0,     0,     -0.063, 0.026,  0.316, 0.454, 0.454,
                                                        0.252, 1.073, 1.154,  1.256,  1.333, 0.982, 0.878,
                                                        0.468, 0.375, -0.014, -0.014, 0};

// Throws Error for any other name.
[[nodiscard]] Physics built_in_physics(std::string_view name);

}  // namespace morph::string
