#include "engine/instruments/soundfont_player.hpp"

#include <fluidsynth.h>

#include <algorithm>
#include <array>
#include <new>

#include "engine/base/error.hpp"
#include "engine/base/words.hpp"
#include "engine/files/input_file.hpp"

namespace morph::instruments {
namespace {

constexpr double kPlayerRate = 48000;
constexpr int kBlockFrames = 64;  // FluidSynth's own. Whole blocks leave nothing in its buffers for the next note.
constexpr double kLongestReleaseSeconds = 1.5;

// Left alone, FluidSynth writes to standard error and probes the machine's sound systems.
void quieten_fluidsynth() {
  for (int level = FLUID_PANIC; level < LAST_LOG_LEVEL; ++level) fluid_set_log_function(level, nullptr, nullptr);
  std::array<const char*, 1> no_drivers{nullptr};
  fluid_audio_driver_register(no_drivers.data());
}

// FluidSynth hands a file that it cannot read on to its reader of DLS banks, which prints complaints of its own.
bool is_whole(const std::filesystem::path& path) {
  const files::InputFile file(path);
  std::uint64_t stated = 0;
  for (const unsigned char byte : file.read(4, 4)) stated = stated >> 8U | std::uint64_t{byte} << 24U;
  return stated + 8 == file.size();
}

void fade_out(files::Audio& audio) {
  const std::size_t length = std::min(audio.frames(), static_cast<std::size_t>(0.1 * audio.sample_rate));
  for (std::vector<float>& samples : audio.channels) {
    for (std::size_t i = 0; i < length; ++i) {
      samples[samples.size() - 1 - i] *= static_cast<float>(i) / static_cast<float>(length);
    }
  }
}

}  // namespace

struct SoundFontPlayer::Synth {
  Synth() {
    // FluidSynth sets up its tables on first use, with no lock.
    static std::mutex mutex;
    const std::scoped_lock lock(mutex);
    quieten_fluidsynth();
    settings.reset(new_fluid_settings());
    if (!settings) throw std::bad_alloc();
    fluid_settings_setnum(settings.get(), "synth.sample-rate", kPlayerRate);
    fluid_settings_setnum(settings.get(), "synth.gain", 1);
    fluid_settings_setint(settings.get(), "synth.reverb.active", 0);
    fluid_settings_setint(settings.get(), "synth.chorus.active", 0);
    fluid_settings_setint(settings.get(), "synth.polyphony", 64);
    fluid_settings_setint(settings.get(), "synth.dynamic-sample-loading", 1);
    fluid_settings_setint(settings.get(), "synth.lock-memory", 0);
    fluid_settings_setint(settings.get(), "synth.threadsafe-api", 0);
    fluid.reset(new_fluid_synth(settings.get()));
    if (!fluid) throw std::bad_alloc();
    fluid_synth_set_interp_method(fluid.get(), -1, FLUID_INTERP_HIGHEST);
  }

  [[nodiscard]] bool is_sounding() const { return fluid_synth_get_active_voice_count(fluid.get()) > 0; }

  // Adds at least one block, and stops early once the note has ended.
  void render(double seconds, files::Audio& audio) const {
    const std::size_t end = audio.frames() + static_cast<std::size_t>(seconds * kPlayerRate);
    do {
      const std::size_t first = audio.frames();
      for (std::vector<float>& samples : audio.channels) samples.resize(first + kBlockFrames);
      fluid_synth_write_float(fluid.get(), kBlockFrames, &audio.channels[0][first], 0, 1, &audio.channels[1][first], 0,
                              1);
    } while (audio.frames() < end && is_sounding());
  }

  void silence() const {
    fluid_synth_all_sounds_off(fluid.get(), 0);
    files::Audio unheard{{{}, {}}, kPlayerRate};
    render(1, unheard);
  }

  std::unique_ptr<fluid_settings_t, void (*)(fluid_settings_t*)> settings{nullptr, delete_fluid_settings};
  std::unique_ptr<fluid_synth_t, void (*)(fluid_synth_t*)> fluid{nullptr, delete_fluid_synth};
  int font = FLUID_FAILED;
};

SoundFontPlayer::SoundFontPlayer(const std::filesystem::path& file)
    : name_(files::InputFile(file).name()), synth_(std::make_unique<Synth>()) {
  if (is_whole(file)) synth_->font = fluid_synth_sfload(synth_->fluid.get(), file.c_str(), 0);
  if (synth_->font == FLUID_FAILED) {
    throw Error(ErrorCode::kBadFile, "{} is a SoundFont that is cut off or damaged; fetch it again", name_);
  }
  fluid_sfont_t* font = fluid_synth_get_sfont_by_id(synth_->fluid.get(), synth_->font);
  fluid_sfont_iteration_start(font);
  while (fluid_preset_t* preset = fluid_sfont_iteration_next(font)) {
    std::string name = fluid_preset_get_name(preset);
    name.erase(name.find_last_not_of(' ') + 1);
    presets_.push_back({fluid_preset_get_banknum(preset), fluid_preset_get_num(preset), std::move(name)});
  }
  if (presets_.empty()) throw Error(ErrorCode::kBadFile, "{} is a SoundFont with no presets", name_);
  std::ranges::stable_sort(presets_, {}, [](const Preset& preset) { return std::pair(preset.bank, preset.program); });
}

SoundFontPlayer::~SoundFontPlayer() = default;

void SoundFontPlayer::select(const Preset& preset) {
  const std::scoped_lock lock(mutex_);
  if (fluid_synth_program_select(synth_->fluid.get(), 0, synth_->font, preset.bank, preset.program) != FLUID_OK) {
    throw Error(ErrorCode::kBadFile, "the preset {} of {} is damaged", in_quotes(preset.name), name_);
  }
}

bool SoundFontPlayer::has_sample(int key, int velocity) {
  const std::scoped_lock lock(mutex_);
  synth_->silence();
  fluid_synth_noteon(synth_->fluid.get(), 0, key, velocity);
  return synth_->is_sounding();
}

files::Audio SoundFontPlayer::play(int key, int velocity, double hold_seconds) {
  const std::scoped_lock lock(mutex_);
  synth_->silence();
  files::Audio audio{{{}, {}}, kPlayerRate};
  fluid_synth_noteon(synth_->fluid.get(), 0, key, velocity);
  synth_->render(hold_seconds, audio);
  fluid_synth_noteoff(synth_->fluid.get(), 0, key);
  synth_->render(kLongestReleaseSeconds, audio);
  if (synth_->is_sounding()) fade_out(audio);
  return audio;
}

}  // namespace morph::instruments
