// The meaning of SFZ, as far as it places a sample. Throws Error. Never on the audio thread.
#pragma once

#include <array>
#include <bitset>
#include <optional>

#include "engine/instruments/sfz_text.hpp"

namespace morph::instruments {

inline constexpr std::size_t kMaxSfzRegions = 131072;

// The opcodes of one region, with those that it inherits. Places in the sample are in frames.
struct SfzRegion {
  SfzPlace place;                                           // Of its `sample`.
  std::shared_ptr<const std::string> sample, default_path;  // Shared, as thousands of regions may inherit them.

  double lokey = 0, hikey = 127;
  double keycenter = 60;
  bool keycenter_from_sample = false;
  double keytrack = 100, transpose = 0, tune = 0;
  double key_offset = 0;  // Of the <control> header.

  double lovel = 0, hivel = 127;
  double fade_in_low = 0, fade_in_high = 0, fade_out_low = 127, fade_out_high = 127;  // By velocity or the mod wheel.

  double volume = 0, group_volume = 0, master_volume = 0, global_volume = 0;
  double amplitude = 100, veltrack = 100;

  double offset = 0;
  std::optional<double> end, loop_start, loop_end;  // Both ends are the last frame played.
  bool may_loop = true;

  double seq_position = 1, lorand = 0;
  std::optional<double> switch_low, switch_high;
  bool is_attack = true;                     // It starts when a key goes down, and not only in legato.
  bool needs_gesture = false;                // A controller's move, or another key.
  std::bitset<128> cc_too_low, cc_too_high;  // Controllers whose initial values silence it.
  std::bitset<4> noise_labels;               // By header.

  // The velocities at which it is the main layer.
  [[nodiscard]] std::array<double, 2> velocities() const;
};

// The regions that sound when a key goes down, with every switch and controller as the file first sets it. Releases and
// noises are left out.
[[nodiscard]] std::vector<SfzRegion> read_sfz_regions(const std::shared_ptr<const SfzFile>& file,
                                                      const SfzIncluder& include, SfzWarnings& warnings);

}  // namespace morph::instruments
