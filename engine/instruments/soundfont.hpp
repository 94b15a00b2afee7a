// A preset of a SoundFont (SF2 or SF3) as an instrument. Throws Error. Never on the audio thread.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "engine/instruments/instrument.hpp"

namespace morph::instruments {

// What is left out is the first that fits the rest.
struct PresetChoice {
  std::optional<std::string> program;  // A number from 0 to 127, a preset's name, or a `gm-` name.
  std::optional<int> bank;
};

// Its notes are ten keys across the preset's range, each at three velocities.
[[nodiscard]] Source soundfont_source(const std::filesystem::path& file, const PresetChoice& choice,
                                      std::optional<int> channel = {});

inline constexpr std::string_view kSoundFontPackage = "fluidr3mono-gm-soundfont";

// The system's General MIDI SoundFont. If there is none, the Error names the package to install.
[[nodiscard]] std::filesystem::path default_soundfont(const std::filesystem::path& data_folder = "/usr/share");

}  // namespace morph::instruments
