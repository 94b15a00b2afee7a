#include "engine/graph/midi_channel.hpp"

#include <algorithm>
#include <cmath>

namespace morph::graph {

void MidiChannel::hear(const MidiMessage& message) noexcept {
  using Status = MidiMessage::Status;
  if (message.status() == Status::kBend) positions.wheel = message.position();
  if (message.status() == Status::kChannelPressure) positions.pressure = message.position();
  if (message.status() == Status::kKeyPressure) positions.had_key_pressure = true;
  if (message.status() != Status::kControl) return;

  const int controller = message.first();
  if (controller == kTimbre) timbre = message.position();
  if (controller == kModulationWheel || controller == kExpression ||
      (controller >= kSustainPedal && controller <= kSoftPedal)) {
    positions.moved[static_cast<std::size_t>(controller)] = message.position() != rest_of(controller);
  }
  if (controller >= kFineNonRegistered && controller <= kRegistered)
    positions.is_registered = controller >= kFineRegistered;
  if (controller == kRegistered) positions.parameter = message.second() << 7 | (positions.parameter & 0x7f);
  if (controller == kFineRegistered) positions.parameter = (positions.parameter & ~0x7f) | message.second();
}

bool MidiChannel::is_data_for(int parameter, const MidiMessage& message) const noexcept {
  return positions.is_registered && positions.parameter == parameter &&
         (message.is_control(kDataEntry) || message.is_control(kFineDataEntry) || message.is_control(kDataIncrement) ||
          message.is_control(kDataDecrement));
}

// The coarse byte is semitones, and clears the fine one, which is cents. A step is one cent.
float MidiChannel::entered_bend_range(float present, const MidiMessage& data) noexcept {
  auto cents = static_cast<int>(std::lround(100 * present));
  if (data.first() == kDataEntry) cents = 100 * data.second();
  if (data.first() == kFineDataEntry) cents = cents / 100 * 100 + std::min(data.second(), 99);
  if (data.first() == kDataIncrement) ++cents;
  if (data.first() == kDataDecrement) --cents;
  return static_cast<float>(std::clamp(cents, 0, 12799)) / 100;
}

}  // namespace morph::graph
