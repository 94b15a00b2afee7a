#pragma once

#include <bitset>
#include <optional>

#include "engine/graph/midi_message.hpp"

namespace morph::graph {

// What one MIDI channel has been told, whether or not anything listens to it. Audio thread.
struct MidiChannel {
  static constexpr float kCentre = 0.5F;
  static constexpr float kUsualBendRange = 2;

  // Registered parameter numbers.
  static constexpr int kBendRange = 0;
  static constexpr int kMpeConfiguration = 6;
  static constexpr int kNoParameter = 0x3fff;

  // All that Reset All Controllers puts back, by the MIDI Association's RP-015.
  struct Positions {
    float wheel = kCentre;
    std::optional<float> pressure;
    bool had_key_pressure = false;
    std::bitset<128> moved;  // The controllers that it resets, and that are away from rest.
    int parameter = kNoParameter;
    bool is_registered = true;
  };

  [[nodiscard]] static float rest_of(int controller) noexcept { return controller == kExpression ? 1 : 0; }

  void hear(const MidiMessage& message) noexcept;

  // Whether `message` is data for that registered parameter.
  [[nodiscard]] bool is_data_for(int parameter, const MidiMessage& message) const noexcept;

  // The range that such data makes of `present`, in semitones.
  [[nodiscard]] static float entered_bend_range(float present, const MidiMessage& data) noexcept;

  Positions positions;
  std::optional<float> timbre;
  std::optional<float> bend_range;
};

}  // namespace morph::graph
