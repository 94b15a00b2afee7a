#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string_view>

namespace morph::node {

// What a parameter means to the engine, which has no other way to tell one row from another.
enum class Role {
  kNone,
  kGain,      // The engine applies it to every output. Every table has one.
  kAlpha,     // The place on the chain. A type that has one is a morph.
  kVoices,    // How many notes may sound at once. Under overload, the engine may end some of them.
  kSustain,   // The pedal.
  kBend,      // What a MIDI bend wheel moves.
  kLoop,      // While it is on, a note never comes to its end.
  kHold,      // While it is on, time stands still in every note.
  kChannels,  // How many outputs there are, and how many channels each input has.
  kPan,       // A type that plays notes places each of them. For any other, the engine turns its outputs.
  kSpread,
  kWidth,
  kMono,
  kGlide,
};
inline constexpr std::size_t kRoles = static_cast<std::size_t>(Role::kGlide) + 1;

// One row of a node type's parameter table. Dispatch, range checks, /list and the reference page all derive from it.
struct ParameterSpec {
  enum class Kind {
    kContinuous,  // Takes every mover.
    kWhole,       // A count or a 0/1 switch.
    kChoice,      // One of `choices`; its value is the index.
  };

  std::string_view name;
  Kind kind = Kind::kContinuous;
  std::string_view unit;
  float min = 0;
  float max = 1;
  float initial = 0;
  float usual_low = 0;  // The span that a follower covers unless it is given one.
  float usual_high = 1;
  std::span<const std::string_view> choices;
  bool rebuilds = false;      // A change builds the node again on a loader: for values that size or fill its tables.
  bool max_is_limit = false;  // More than `max` is refused as a limit, not clamped.
  bool is_smoothed = true;   // A new value glides for a moment. Not so one that is read once, as a note starts or ends.
  bool is_note_key = false;  // A note may have its own value in place of this one. Roles say so for themselves.
  Role role = Role::kNone;
  std::string_view description;
};

inline constexpr std::size_t kMaxParameters = 128;
inline constexpr std::size_t kMaxChannels = 64;

inline constexpr ParameterSpec kGainParameter{.name = "gain",
                                              .unit = "dB",
                                              .min = -120,
                                              .max = 48,
                                              .usual_low = -60,
                                              .usual_high = 0,
                                              .role = Role::kGain,
                                              .description = "Level of the whole output; the minimum is silence"};

// The factor that a value of `gain` stands for.
[[nodiscard]] inline float gain_factor(float db) noexcept {
  return db <= kGainParameter.min ? 0 : std::exp(db * (std::numbers::ln10_v<float> / 20));
}

inline constexpr ParameterSpec kChannelsParameter{
    .name = "channels",
    .kind = ParameterSpec::Kind::kWhole,
    .min = 1,
    .max = kMaxChannels,
    .initial = 1,
    .rebuilds = true,
    .max_is_limit = true,
    .role = Role::kChannels,
    .description = "How many outputs it has: 2 is stereo, and more are a ring"};
inline constexpr ParameterSpec kPanParameter{
    .name = "pan",
    .min = -16,
    .max = 16,
    .usual_low = -1,
    .role = Role::kPan,
    .description = "On two channels -1 is left and 1 right. On a ring 0 is channel 1, and 2 is once round"};

// Rows for the types that play notes.

inline constexpr ParameterSpec kVoicesParameter{
    .name = "voices",
    .kind = ParameterSpec::Kind::kWhole,
    .min = 1,
    .max = 256,
    .initial = 32,
    .rebuilds = true,
    .max_is_limit = true,
    .role = Role::kVoices,
    .description = "How many notes sound at once; one more fades out the oldest, released notes first"};

inline constexpr ParameterSpec kSustainParameter{.name = "sustain",
                                                 .kind = ParameterSpec::Kind::kWhole,
                                                 .role = Role::kSustain,
                                                 .description = "The pedal: at 1, notes that have ended ring on"};

inline constexpr ParameterSpec kBendParameter{.name = "bend",
                                              .unit = "semitones",
                                              .min = -24,
                                              .max = 24,
                                              .usual_low = -2,
                                              .usual_high = 2,
                                              .role = Role::kBend,
                                              .description = "Added to the pitch of every note"};

inline constexpr ParameterSpec kSpreadParameter{
    .name = "spread", .role = Role::kSpread, .description = "Moves low keys to the left and high keys to the right"};
inline constexpr ParameterSpec kWidthParameter{
    .name = "width", .role = Role::kWidth, .description = "Spreads each note's partials and noise over the channels"};
inline constexpr ParameterSpec kMonoParameter{
    .name = "mono",
    .kind = ParameterSpec::Kind::kWhole,
    .role = Role::kMono,
    .description = "At 1 there is one voice, which a new key moves without a new attack"};
inline constexpr ParameterSpec kGlideParameter{
    .name = "glide",
    .unit = "s",
    .max = 60,
    .usual_high = 0.5F,
    .is_smoothed = false,
    .role = Role::kGlide,
    .description = "The time that a note takes to arrive from the key before, if that is still down"};

inline constexpr ParameterSpec kEvenParameter{
    .name = "even",
    .initial = 1,
    .description = "1 corrects the path so that equal steps of alpha sound equal; 0 is plain interpolation"};

[[nodiscard]] constexpr ParameterSpec alpha_parameter(float min, float max) {
  return {.name = "alpha",
          .min = min,
          .max = max,
          .role = Role::kAlpha,
          .description = "Place on the chain: 0 is the first model and 1 the last; beyond them it extrapolates"};
}

// `name` is alpha_offset_PART. The node reads it with Block::alpha_plus.
[[nodiscard]] constexpr ParameterSpec alpha_offset_parameter(std::string_view name, std::string_view description) {
  return {.name = name, .min = -5, .max = 5, .is_note_key = true, .description = description};
}

[[nodiscard]] constexpr ParameterSpec choice_parameter(std::string_view name, std::span<const std::string_view> choices,
                                                       std::string_view description) {
  return {.name = name,
          .kind = ParameterSpec::Kind::kChoice,
          .max = static_cast<float>(choices.size() - 1),
          .choices = choices,
          .description = description};
}

}  // namespace morph::node
