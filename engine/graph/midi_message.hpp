#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace morph::graph {

// The controllers that mean something by themselves in MIDI 1.0 or in MPE.
enum MidiController : int {
  kModulationWheel = 1,
  kDataEntry = 6,
  kExpression = 11,
  kFineDataEntry = 38,
  kSustainPedal = 64,
  kSostenutoPedal = 66,
  kSoftPedal = 67,
  kTimbre = 74,
  kDataIncrement = 96,
  kDataDecrement = 97,
  kFineNonRegistered = 98,
  kNonRegistered = 99,
  kFineRegistered = 100,
  kRegistered = 101,
  kAllSoundOff = 120,
  kResetAllControllers = 121,
  kAllNotesOff = 123,  // The mode messages after it end all notes too.
};

// A MIDI 1.0 channel message, at a frame of the period. Bytes that it does not use are 0.
struct MidiMessage {
  enum class Status {
    kNoteOff = 0x80,
    kNoteOn = 0x90,
    kKeyPressure = 0xa0,
    kControl = 0xb0,
    kChannelPressure = 0xd0,
    kBend = 0xe0,
  };

  std::size_t offset = 0;
  std::array<std::uint8_t, 3> bytes{};

  [[nodiscard]] Status status() const noexcept { return static_cast<Status>(bytes[0] & 0xf0); }
  [[nodiscard]] int channel() const noexcept { return (bytes[0] & 0x0f) + 1; }
  [[nodiscard]] int first() const noexcept { return bytes[1] & 0x7f; }
  [[nodiscard]] int second() const noexcept { return bytes[2] & 0x7f; }

  [[nodiscard]] bool starts_note() const noexcept { return status() == Status::kNoteOn && second() > 0; }
  [[nodiscard]] bool is_control(int controller) const noexcept {
    return status() == Status::kControl && first() == controller;
  }

  // Of a controller, a pressure or the wheel, from 0 to 1.
  [[nodiscard]] float position() const noexcept {
    if (status() != Status::kBend)
      return static_cast<float>(status() == Status::kChannelPressure ? first() : second()) / 127;
    const int from_centre = (second() << 7 | first()) - 8192;  // The wheel has one step fewer upwards.
    return 0.5F + static_cast<float>(from_centre) / (from_centre > 0 ? 16382.0F : 16384.0F);
  }
};

}  // namespace morph::graph
