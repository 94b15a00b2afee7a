// Ways to play the string node and to measure what comes out.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "engine/nodes/string/model/built_in.hpp"
#include "engine/nodes/string/string_type.hpp"
#include "tests/support/rig.hpp"

namespace morph::string {

inline constexpr double kTestRate = 48000;

using Settings = std::map<std::string_view, float>;

[[nodiscard]] test::Rig::Setup default_path(Settings settings = {}, double sample_rate = kTestRate);
[[nodiscard]] test::Rig::Setup alone(const Physics& physics, double sample_rate = kTestRate);

// One held note on a silent node.
[[nodiscard]] std::vector<float> play(test::Rig& rig, float pitch, float velocity, double seconds);

[[nodiscard]] std::span<const float> between(std::span<const float> sound, double from_s, double to_s,
                                             double sample_rate = kTestRate);

struct Peak {
  double hz;
  double db;  // Of its amplitude.
};

// The highest point of the Hann-windowed spectrum within 50 cents of `hz`.
[[nodiscard]] Peak peak_near(std::span<const float> sound, double hz, double sample_rate = kTestRate);

[[nodiscard]] double rms_db(std::span<const float> sound);
[[nodiscard]] double peak_db(std::span<const float> sound);

// What is left above about 6 kHz: a click shows here when a dull note does not.
[[nodiscard]] std::vector<float> treble_of(std::span<const float> sound);

[[nodiscard]] inline double cents(double hz, double from_hz) { return 1200 * std::log2(hz / from_hz); }
[[nodiscard]] inline double hz_of(double pitch) { return 440 * std::exp2((pitch - 69) / 12); }

// Where theory puts a partial of Table 1's string.
[[nodiscard]] inline double partial_hz(int n, double pitch_hz = 329.667) {
  constexpr double kB = 2.38e-4;
  return n * pitch_hz * std::sqrt((1 + kB * n * n) / (1 + kB));
}

}  // namespace morph::string
