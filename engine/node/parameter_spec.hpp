#pragma once

#include <span>
#include <string_view>

namespace morph::node {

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
  std::string_view description;
};

// Every table starts with `gain`, which the engine applies. A morph's table goes on with `alpha`.
inline constexpr std::size_t kGainIndex = 0;
inline constexpr std::size_t kAlphaIndex = 1;
inline constexpr std::size_t kMaxParameters = 24;

inline constexpr ParameterSpec kGainParameter{.name = "gain",
                                              .unit = "dB",
                                              .min = -120,
                                              .max = 48,
                                              .usual_low = -60,
                                              .usual_high = 0,
                                              .description = "Level of the whole output; the minimum is silence"};

[[nodiscard]] constexpr ParameterSpec alpha_parameter(float min, float max) {
  return {.name = "alpha",
          .min = min,
          .max = max,
          .description = "Place on the chain: 0 is the first model and 1 the last; beyond them it extrapolates"};
}

// `name` is alpha_offset_PART. The node adds it to alpha and clamps the sum to alpha's range.
[[nodiscard]] constexpr ParameterSpec alpha_offset_parameter(std::string_view name, std::string_view description) {
  return {.name = name, .min = -5, .max = 5, .description = description};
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
