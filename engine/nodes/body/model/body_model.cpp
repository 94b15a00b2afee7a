#include "engine/nodes/body/model/body_model.hpp"

#include <algorithm>

#include "engine/nodes/body/model/impulse_response.hpp"

namespace morph::body {

BodyModel BodyModel::of(const Capture& capture) {
  constexpr double kRumbleHz = 20;
  constexpr double kFloor = 1e-14;
  BodyModel body;
  body.decay = capture.decay;
  body.length_seconds = capture.length_seconds;
  body.taps = capture.taps;
  body.delay_seconds = capture.delay_seconds;

  // Whatever stands out below the audible range is rumble or an offset, and would take poles and headroom.
  Spectrum& spectrum = body.spectrum = capture.spectrum;
  const double above_rumble = spectrum.mean(kRumbleHz, 2 * kRumbleHz);
  for (std::size_t cell = 0; cell < Spectrum::cell_at(kRumbleHz); ++cell) {
    spectrum[cell] = std::min(spectrum[cell], above_rumble);
  }
  const double peak = std::ranges::max(spectrum.density());
  for (std::size_t cell = 0; cell < Spectrum::kCells; ++cell) spectrum[cell] = spectrum[cell] / peak + kFloor;
  return body;
}

std::vector<node::Fact> BodyModel::describe() const {
  const auto list = [](const auto& values) { return std::vector<double>(values.begin(), values.end()); };
  const std::vector<double> response = impulse_response({this}, {});
  const bool recorded = length_seconds > 0;

  std::vector<node::Fact> facts{{"source", !recorded ? "synthetic" : taps > 0 ? "tap" : "pickup and microphone"}};
  if (taps > 0) facts.push_back({"taps", static_cast<double>(taps)});
  if (recorded && taps == 0) facts.push_back({"delay_seconds", delay_seconds});
  if (recorded) facts.push_back({"length_seconds", length_seconds});
  facts.push_back({"order", static_cast<double>(form.order)});
  facts.push_back({"warp", form.warp});
  facts.push_back({"zeros", static_cast<double>(form.zeros)});
  facts.push_back({"parts", static_cast<double>(form.parts)});
  facts.push_back({"reverb", form.reverb ? 1.0 : 0.0});
  facts.push_back({"fit_error_db", third_octave_error_db(Spectrum::of(response, kReferenceRate), spectrum)});

  facts.push_back({"modes", static_cast<double>(modes.size())});
  if (!modes.empty()) {
    std::vector<double> hz, decays;
    for (const Mode& mode : modes) {
      hz.push_back(mode.hz);
      decays.push_back(mode.decay_seconds());
    }
    facts.push_back({"modes_hz", hz});
    facts.push_back({"mode_decay_seconds", decays});
  }
  facts.push_back({"octaves_hz", list(analysis::kOctaveHz)});
  facts.push_back({"decay_seconds", list(analysis::measure_decay(response, kReferenceRate).seconds)});
  if (recorded) facts.push_back({"recorded_decay_seconds", list(decay.seconds)});
  return facts;
}

}  // namespace morph::body
