// Signals and measurements for the body's tests. They use nothing of engine/nodes/body but its node type.
#pragma once

#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

#include "engine/node/node_type.hpp"
#include "tests/support/rig.hpp"

namespace morph::body {

inline constexpr double kRate = 48000;
using Samples = std::vector<float>;

[[nodiscard]] std::vector<node::ModelPtr> built_ins(std::initializer_list<std::string_view> names);
[[nodiscard]] node::ModelPtr load_recording(std::string_view name, const node::LoadOptions& options = {});

// By way of a WAV file.
[[nodiscard]] node::LoadedModel load_samples(const Samples& samples, const node::LoadOptions& options = {},
                                             double rate = kRate);
[[nodiscard]] std::vector<double> fact(const node::Model& model, std::string_view key);

[[nodiscard]] Samples white_noise(std::size_t frames, unsigned seed = 1);
[[nodiscard]] Samples sine(double hz, double seconds, double rate = kRate);
[[nodiscard]] Samples response_of(test::Rig::Setup setup, double seconds = 0.6);
[[nodiscard]] Samples ring_of(test::Rig& rig, double seconds = 0.6, double rate = kRate);

[[nodiscard]] double level_db(std::span<const float> samples);
[[nodiscard]] double difference_db(const Samples& a, const Samples& b);  // Relative to a.

// Levels of the 22 third octaves from 80 Hz to 10 kHz.
[[nodiscard]] std::vector<double> third_octaves_db(const Samples& response, double rate = kRate);
[[nodiscard]] double mismatch_db(const std::vector<double>& a, const std::vector<double>& b);  // RMS, mean removed.

// The gain for pink noise from 20 Hz to 20 kHz.
[[nodiscard]] double pink_gain_db(const Samples& response, double rate = kRate);
[[nodiscard]] double share_above_db(const Samples& samples, double hz);

// The time to fall by 60 dB in the octave around `hz`, by a line through the backward integral from -5 to -25 dB.
[[nodiscard]] double decay_seconds(const Samples& response, double hz, double rate = kRate);

// White noise that falls by 60 dB in `seconds`.
[[nodiscard]] Samples burst(double seconds, unsigned seed = 1);

inline const node::LoadOptions kFullestForm{{{"modes", 2.0}, {"zeros", 30.0}, {"parts", 2.0}, {"reverb", 1.0}}};

struct Peak {
  double hz;
  double db;
};

// The maxima under 1 kHz that stand at least 3 dB over the spectrum on both sides.
[[nodiscard]] std::vector<Peak> low_peaks(const Samples& response, double rate = kRate);

}  // namespace morph::body
