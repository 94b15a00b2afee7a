// Warnings for a recording that suits another kind of model than the one it is loaded as. Runs on loaders.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace morph::node {

// What a kind of model is made from.
enum class Expected { kTap, kNote };

// Names the recording and the kind that suits it. Nothing if it is what is expected, or if that is in doubt.
[[nodiscard]] std::optional<std::string> wrong_kind_warning(Expected expected, std::string_view name,
                                                            std::span<const float> samples, double sample_rate);

}  // namespace morph::node
