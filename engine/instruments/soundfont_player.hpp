// Plays single notes of a SoundFont, dry. No other file calls FluidSynth. Throws Error. Never on the audio thread.
#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "engine/files/audio_file.hpp"

namespace morph::instruments {

struct Preset {
  int bank = 0;
  int program = 0;
  std::string name;
};

// Several threads may share one.
class SoundFontPlayer {
 public:
  explicit SoundFontPlayer(const std::filesystem::path& file);
  ~SoundFontPlayer();

  // By bank and then program; at least one.
  [[nodiscard]] const std::vector<Preset>& presets() const noexcept { return presets_; }

  // Reads the samples of that preset alone.
  void select(const Preset& preset);

  [[nodiscard]] bool has_sample(int key, int velocity);

  // In stereo, up to the end of the release. It does not depend on what was played before.
  [[nodiscard]] files::Audio play(int key, int velocity, double hold_seconds);

 private:
  struct Synth;

  std::string name_;
  std::vector<Preset> presets_;
  std::mutex mutex_;
  std::unique_ptr<Synth> synth_;
};

}  // namespace morph::instruments
