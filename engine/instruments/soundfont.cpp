#include "engine/instruments/soundfont.hpp"

#include <algorithm>
#include <array>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/instruments/fingerprint.hpp"
#include "engine/instruments/general_midi.hpp"
#include "engine/instruments/measurement.hpp"
#include "engine/instruments/note_names.hpp"
#include "engine/instruments/soundfont_player.hpp"

namespace morph::instruments {
namespace {

constexpr std::size_t kKeysPlayed = 10;
constexpr std::array kVelocitiesPlayed{40, kUsualVelocity, 120};
constexpr double kHoldSeconds = 2;

Preset choose_preset(std::vector<Preset> presets, const PresetChoice& choice, const std::string& name) {
  std::string where = name;
  if (choice.bank) {
    const int first_bank = presets.front().bank;
    std::erase_if(presets, [&](const Preset& preset) { return preset.bank != *choice.bank; });
    if (presets.empty()) {
      throw Error(ErrorCode::kNotFound, "{} has no bank {}; its first is {}", name, *choice.bank, first_bank);
    }
    where = fmt::format("bank {} of {}", *choice.bank, name);
  }
  if (!choice.program) return presets.front();

  const std::string& wanted = *choice.program;
  std::optional<int> number = whole_number(wanted);
  if (!number) number = find_gm_program(wanted);
  std::vector<std::string_view> names;
  for (const Preset& preset : presets) {
    // A number means nothing outside its bank, but a name does.
    if (number ? preset.program == *number && preset.bank == presets.front().bank : same_word(preset.name, wanted)) {
      return preset;
    }
    names.emplace_back(preset.name);
  }
  if (!number) {
    throw Error(ErrorCode::kNotFound, "{} has no preset called {}{}", where, in_quotes(wanted), hint(wanted, names));
  }
  throw Error(ErrorCode::kNotFound, "{} has no program {}; programs count from 0 to 127, and its first is {}, {}",
              where, *number, presets.front().program, in_quotes(presets.front().name));
}

// Only in a SoundFont with a whole first bank does a program's number tell the instrument.
GmProgram usual_range(std::span<const Preset> presets, const Preset& preset) {
  constexpr int kDrumBank = 128;
  if (preset.bank == kDrumBank) return {.lowest_key = 35, .highest_key = 81, .is_pitched = false};
  const auto programs = std::ssize(gm_programs());
  if (std::ranges::count(presets, 0, &Preset::bank) >= programs && preset.program >= 0 && preset.program < programs) {
    return gm_programs()[preset.program];
  }
  return {.lowest_key = 21, .highest_key = 108};
}

std::vector<int> keys_to_play(SoundFontPlayer& player, const GmProgram& range) {
  const auto sounding = [&](int lowest, int highest) {
    std::vector<int> keys;
    for (int key = lowest; key <= highest; ++key) {
      if (std::ranges::any_of(kVelocitiesPlayed, [&](int velocity) { return player.has_sample(key, velocity); })) {
        keys.push_back(key);
      }
    }
    return keys;
  };
  std::vector<int> all = sounding(range.lowest_key, range.highest_key);
  if (all.empty()) all = sounding(0, 127);
  if (all.size() <= kKeysPlayed) return all;
  std::vector<int> keys(kKeysPlayed);
  for (std::size_t i = 0; i < kKeysPlayed; ++i) keys[i] = all[i * (all.size() - 1) / (kKeysPlayed - 1)];
  return keys;
}

Instrument open_preset(const std::filesystem::path& file, const PresetChoice& choice, std::optional<int> channel,
                       const Progress& progress) {
  const auto player = std::make_shared<SoundFontPlayer>(file);
  const Preset preset = choose_preset(player->presets(), choice, in_quotes(file.string()));
  player->select(preset);
  const GmProgram range = usual_range(player->presets(), preset);

  Instrument instrument;
  for (const int key : keys_to_play(*player, range)) {
    for (const int velocity : kVelocitiesPlayed) {
      if (!player->has_sample(key, velocity)) continue;
      const std::string name = fmt::format("{}, key {}, velocity {}", preset.name, key, velocity);
      const auto play = [=] {
        return files::Recording(name, std::make_shared<files::Audio>(player->play(key, velocity, kHoldSeconds)),
                                {.channel = channel});
      };
      instrument.notes.push_back({.name = in_quotes(name),
                                  .key = key,
                                  .velocity = velocity,
                                  .pitch = static_cast<double>(key),
                                  .is_pitched = range.is_pitched,
                                  .release_seconds = kHoldSeconds,
                                  .recording = play});
    }
  }
  measure_mapped_notes(instrument, Noises::kKeep, progress);
  finish(instrument, fmt::format("the preset {} of {}", in_quotes(preset.name), in_quotes(file.string())));
  return instrument;
}

}  // namespace

Source soundfont_source(const std::filesystem::path& file, const PresetChoice& choice, std::optional<int> channel) {
  return {.name = in_quotes(file.string()),
          .fingerprint = fmt::format("soundfont, program {}, bank {}, channel {}\n{}", choice.program.value_or(""),
                                     choice.bank.value_or(-1), channel.value_or(0), fingerprint_of(file)),
          .open = [=](const Progress& progress) { return open_preset(file, choice, channel, progress); }};
}

std::filesystem::path default_soundfont(const std::filesystem::path& data_folder) {
  // Debian points the first at the best SoundFont of either format. Other systems use the last.
  for (const char* name : {"sounds/sf3/default-GM.sf3", "sounds/sf2/default-GM.sf2", "soundfonts/default.sf2"}) {
    std::error_code ignored;
    if (std::filesystem::is_regular_file(data_folder / name, ignored)) return data_folder / name;
  }
  throw Error(ErrorCode::kNotFound, "there is no General MIDI SoundFont in {}; install the Debian package {}",
              in_quotes((data_folder / "sounds").string()), kSoundFontPackage);
}

}  // namespace morph::instruments
