// Synthetic bodies, so that the node works with no files.
#pragma once

#include <array>
#include <string_view>

#include "engine/nodes/body/model/body_model.hpp"

namespace morph::body {

inline constexpr std::array<std::string_view, 7> kBuiltInNames{"guitar", "small-guitar", "large-guitar", "violin",
                                                               "viola",  "cello",        "bass"};

// Throws Error for any other name.
[[nodiscard]] BodyModel built_in_body(std::string_view name);

}  // namespace morph::body
