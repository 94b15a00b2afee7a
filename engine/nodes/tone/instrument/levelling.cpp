#include "engine/nodes/tone/instrument/levelling.hpp"

#include <algorithm>

#include "engine/analysis/median.hpp"
#include "engine/dsp/note.hpp"
#include "engine/node/note.hpp"

namespace morph::tone {
namespace {

// RMS levels of a zone with its gain, before a voice adds what the velocity gives.
struct ZoneLevels {
  float opening = 0;  // Of the first 0.4 s.
  float loudest = 0;  // Of any 0.1 s, over which the ear sums loudness.
};

ZoneLevels levels_of(const Zone& zone) {
  const ToneModel tone = unpack(zone.tone, zone.gain);
  std::vector<double> energy(tone.frames() + 1);
  for (std::size_t frame = 0; frame < tone.frames(); ++frame)
    energy[frame + 1] = energy[frame] + std::exp(2 * tone.level(frame)) / 2;
  const auto level_from = [&](std::size_t first, double seconds) {
    const auto window = static_cast<std::size_t>(std::ceil(seconds / tone.hop_seconds));
    const double sum = energy[std::min(first + window, tone.frames())] - energy[first];
    return static_cast<float>(std::log(sum / static_cast<double>(window) + 1e-30) / 2);
  };
  ZoneLevels levels{level_from(0, 0.4), level_from(0, 0.1)};
  for (std::size_t first = 1; first < tone.frames(); ++first)
    levels.loudest = std::max(levels.loudest, level_from(first, 0.1));
  return levels;
}

std::vector<std::span<Zone>> split_by_key(std::span<Zone> zones) {
  std::vector<std::span<Zone>> keys;
  while (!zones.empty()) {
    const auto end =
        std::ranges::find_if(zones, [&](const Zone& zone) { return zone.place.key != zones[0].place.key; });
    keys.emplace_back(zones.begin(), end);
    zones = {end, zones.end()};
  }
  return keys;
}

}  // namespace

float level_of_velocity(float velocity) noexcept {
  return std::log(dsp::gain_of_velocity(velocity / node::Note::kUsualVelocity));
}

void restore_dynamics(std::span<Zone> zones) {
  constexpr float kLeastStep = 1 * kDecibel;
  for (const std::span<Zone> layers : split_by_key(zones)) {
    if (layers.size() < 2) continue;
    float above = levels_of(layers.back()).loudest;
    for (std::size_t i = layers.size() - 1; i-- > 0;) {
      const float usual_step = level_of_velocity(static_cast<float>(layers[i + 1].place.velocity)) -
                               level_of_velocity(static_cast<float>(layers[i].place.velocity));
      const float level = levels_of(layers[i]).loudest;
      if (above - level + usual_step < std::min(kLeastStep, usual_step)) {
        layers[i].gain += above - level;
      } else {
        above = level;
      }
    }
  }
}

void bring_to_standard_level(std::span<Zone> zones) {
  // At kVelocity. They leave room for a chord, and a sound that swells is held down by its loudest part.
  constexpr int kVelocity = 90;
  constexpr float kUsualLoudest = -20 * kDecibel;
  constexpr float kLeastOpening = -28 * kDecibel;
  constexpr float kMostOpening = -16 * kDecibel;
  const std::vector<std::span<Zone>> keys = split_by_key(zones);
  std::vector<float> openings, loudests;
  for (const std::span<Zone> layers : keys) {
    const auto distance = [](const Zone& zone) { return std::abs(zone.place.velocity - kVelocity); };
    const ZoneLevels levels = levels_of(*std::ranges::min_element(layers, {}, distance));
    openings.push_back(levels.opening + level_of_velocity(kVelocity));
    loudests.push_back(levels.loudest + level_of_velocity(kVelocity));
  }
  const float gain = kUsualLoudest - analysis::median(loudests);
  for (std::size_t key = 0; key < keys.size(); ++key) {
    const float opening = std::clamp(openings[key] + gain, kLeastOpening, kMostOpening);
    for (Zone& zone : keys[key]) zone.gain += opening - openings[key];
  }
}

}  // namespace morph::tone
