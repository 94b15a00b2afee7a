#pragma once

#include <filesystem>
#include <vector>

#include "engine/files/archive.hpp"
#include "engine/node/model.hpp"
#include "engine/nodes/body/analysis/capture.hpp"
#include "engine/nodes/body/model/mode.hpp"
#include "engine/nodes/body/model/reverb.hpp"
#include "engine/nodes/body/model/spectrum.hpp"

namespace morph::body {

inline constexpr std::uint32_t kFormatVersion = 1;  // Of a saved model.

inline constexpr int kMaxOrder = 512;
inline constexpr double kMinWarp = -0.5;  // Under this, a body's whole low range falls into one step of the fit.
inline constexpr double kMaxWarp = 0.98;

// A warp is stated for this rate. At any other it is changed so as to favour the same frequencies.
inline constexpr double kReferenceRate = 48000;

// The kind of filter that stands for a body.
struct Form {
  int order = 100;
  double warp = 0.89;
  int zeros = 0;
  int parts = 1;
  bool reverb = false;
  double crossover_hz = 177;

  bool operator==(const Form&) const = default;
};

// What is known of a body, and the form in which to play it. The filter itself depends on the engine's sample rate and
// on the other bodies of a chain, so it is fitted when a node is built.
struct BodyModel final : node::Model {
  Form form;
  Spectrum spectrum;        // Of the whole response, modes and tail included.
  analysis::Decay decay;    // Likewise.
  std::vector<Mode> modes;  // Rising.
  Reverb reverb;

  // As in Capture; all 0 for a built-in body.
  double length_seconds = 0;
  int taps = 0;
  double delay_seconds = 0;

  // In the plain form.
  [[nodiscard]] static BodyModel of(const Capture& capture);

  [[nodiscard]] std::vector<node::Fact> describe() const override;
  void save(const std::filesystem::path& file) const override;

  // Throws Error.
  [[nodiscard]] static BodyModel open(const files::Archive& archive);
};

}  // namespace morph::body
