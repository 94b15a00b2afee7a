#pragma once

#include <cstdint>
#include <vector>

#include "engine/node/panning.hpp"
#include "engine/node/voices.hpp"
#include "engine/nodes/string/realtime/keyboard.hpp"
#include "engine/nodes/string/realtime/plate.hpp"
#include "engine/nodes/string/realtime/string_modes.hpp"

namespace morph::string {

// Ringing notes take up changes at the frames that are multiples of this.
inline constexpr Frame kControlFrames = node::kPanStep;

// The controls of one note at one moment.
struct Setting {
  Exciter exciter;
  Wire string;
  float bend_semitones = 0;
};

// One key's strings, from the hammer to their force on the bridge. That force is scaled so that the note is as loud as
// any other of its velocity once it has gone through the plate. Made on a loader; audio thread from then on.
class StringVoice {
 public:
  explicit StringVoice(double sample_rate);

  void start(const node::Note& note, const Setting& setting, const Plate& plate) noexcept;

  // Lowers the damper.
  void release(const Setting& setting, const Plate& plate) noexcept;

  // Takes up a new string or bend now, and not at the next multiple of kControlFrames.
  void retune(const Setting& setting, const Plate& plate) noexcept;

  // Writes `frames` to one strand, or to dsp::kStrands. They start at `now`, and do not cross a multiple of
  // kControlFrames. Returns false once the note has died away.
  bool render(const Setting& setting, const Plate& plate, Frame now, std::size_t frames,
              std::span<dsp::Strand> strands) noexcept;

 private:
  // The plate's response is worked out for this many partials. Higher ones are many and weak, and get its mean.
  static constexpr std::size_t kTracked = 32;

  [[nodiscard]] KeyString key(const Setting& setting) const noexcept;
  [[nodiscard]] StringModes::Tuning tuning(const KeyString& key, const Setting& setting,
                                           const Plate& plate) const noexcept;
  void sound_out(const Plate& plate) noexcept;
  void follow_plate(const Plate& plate) noexcept;
  void update(const Setting& setting, const Plate& plate) noexcept;
  void ring(std::size_t frames, std::span<dsp::Strand> strands) noexcept;
  [[nodiscard]] StringModes::Swell swell(float gain) const noexcept;
  [[nodiscard]] float heard_power() const noexcept;
  [[nodiscard]] double opening_power() const noexcept;

  StringModes modes_{};
  alignas(64) std::array<float, kTracked> plate_power_{};  // The plate's squared response to each partial.
  std::vector<float> attack_;                              // The force on the bridge while the hammer is on the string.
  std::size_t attack_frames_ = 0;
  std::size_t attack_played_ = 0;

  double sample_rate_;
  std::optional<double> pitch_hz_;  // Before the bend. None: the string's own.
  double strings_ = 1;              // As many as were struck: a ringing key cannot gain or lose any.
  float detune_ = 0;
  bool damped_ = false;
  float first_gain_ = 0;
  float gain_ = 0;
  float wanted_gain_ = 0;
  float silent_amplitude_ = 0;
  float least_power_ = 0;  // Of a partial that is worth computing.
  std::uint64_t updates_ = 0;
  Wire tuned_string_;
  float tuned_bend_ = 0;
  std::size_t frames_in_strands_ = 0;
  std::uint64_t plate_seen_ = 0;
  float turn_seen_ = 0;  // The pitch at which the plate was last looked at.
};

}  // namespace morph::string
