// A partials model from a recording, an SDIF file or a saved model. Throws Error. Never on the audio thread.
#pragma once

#include <array>
#include <filesystem>
#include <optional>

#include "engine/files/archive.hpp"
#include "engine/files/mono_recording.hpp"
#include "engine/node/model.hpp"
#include "engine/node/sounds.hpp"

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

[[nodiscard]] node::ModelPtr open_saved(const files::Archive& archive);

// Nothing if the file is not SDIF.
[[nodiscard]] std::optional<node::LoadedModel> open_sdif(const std::filesystem::path& file,
                                                         const node::LoadOptions& options);

[[nodiscard]] node::LoadedModel analyse_sounds(const node::Sounds& sounds, const node::LoadOptions& options);

// The one channel that is analysed.
[[nodiscard]] files::MonoRecording read_recording(const files::Recording& source);

}  // namespace morph::partials
