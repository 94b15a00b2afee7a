// One table of every number in a model. Files, checks, descriptions and interpolation all derive from it.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string_view>

#include "engine/nodes/string/model/physics.hpp"

namespace morph::string {

enum Part : std::size_t { kExciterPart, kStringPart, kPlatePart };
inline constexpr std::array<std::string_view, 3> kPartNames{"exciter", "string", "plate"};

struct Field {
  enum class Scale {
    kLinear,
    kWhole,  // Linear, but a file gives a whole number.
    kLog,
  };

  Part part;
  std::string_view name;
  double& (*in)(Physics&) noexcept;
  double min;
  double max;
  Scale scale;
  std::string_view description;
  double log_floor = 0;  // Added before the logarithm, for a quantity that may be 0.

  [[nodiscard]] double of(Physics physics) const noexcept { return in(physics); }
};

inline constexpr std::size_t kFieldCount = 25;

// In the order of a saved file.
[[nodiscard]] std::span<const Field, kFieldCount> fields() noexcept;

}  // namespace morph::string
