// A partials model from a recording, an SDIF file or a saved model. Throws Error. Never on the audio thread.
#pragma once

#include <array>
#include <filesystem>

#include "engine/files/mono_recording.hpp"
#include "engine/node/load_options.hpp"
#include "engine/node/model.hpp"

namespace morph::partials {

inline constexpr std::array kLoadOptions{
    node::channel_option("all, mixed"),
    node::kStartOption,
    node::kEndOption,
    node::OptionSpec{.name = "pitch",
                     .min = 20,
                     .max = 5000,
                     .usual = "measured",
                     .description = "A hint in Hz, within a fourth of the fundamental. An inharmonic sound takes it "
                                    "as the pitch that notes transpose from"},
};

[[nodiscard]] node::LoadedModel load_partials(const std::filesystem::path& file, const node::LoadOptions& options);

// The one channel that `load_partials` analyses.
[[nodiscard]] files::MonoRecording read_recording(const std::filesystem::path& file, const node::LoadOptions& options);

}  // namespace morph::partials
