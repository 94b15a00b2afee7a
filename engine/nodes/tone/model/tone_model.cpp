#include "engine/nodes/tone/model/tone_model.hpp"

#include <array>

#include "engine/nodes/tone/model/scales.hpp"
#include "engine/nodes/tone/model/vibrato.hpp"

namespace morph::tone {

float ToneModel::level(std::size_t frame) const noexcept {
  double power = 0;
  for (const float partial : levels[frame]) power += std::exp(2 * partial);
  for (const float band : noise[frame]) power += std::exp(2 * band);
  return static_cast<float>(std::log(power) / 2);
}

std::vector<node::Fact> ToneModel::describe() const {
  constexpr std::array kStructureNames{"harmonic", "inharmonic", "unpitched"};
  constexpr std::size_t kPartialsShown = 8;

  double noise_power = 0;
  double power = 0;
  for (std::size_t frame = 0; frame < frames(); ++frame) {
    for (const float band : noise[frame]) noise_power += std::exp(2 * band);
    power += std::exp(2 * level(frame));
  }
  std::vector<node::Fact> facts{{"structure", kStructureNames[static_cast<std::size_t>(structure)]},
                                {"length_seconds", timing.length},
                                {"attack_seconds", timing.attack_end},
                                {"release_start_seconds", timing.release_start},
                                {"decay_db_per_second", timing.decay_db_per_second},
                                {"noise_db", 10 * std::log10(noise_power / power)}};
  if (structure == Structure::kUnpitched) return facts;

  std::vector<double> lowest;
  for (const float ratio : std::span(ratios).first(std::min(ratios.size(), kPartialsShown))) {
    lowest.push_back(pitch_hz * std::exp(ratio));
  }
  const Vibrato vibrato = find_vibrato(*this);
  const Unsteadiness unsteadiness = measure_unsteadiness(*this);
  facts.insert(facts.end(), {{"pitch_hz", pitch_hz},
                             {"inharmonicity", inharmonicity},
                             {"partials", static_cast<double>(ratios.size())},
                             {"lowest_partials_hz", lowest},
                             {"vibrato_hz", vibrato.hz},
                             {"vibrato_cents", vibrato.cents},
                             {"jitter_cents", unsteadiness.jitter_cents},
                             {"shimmer_db", unsteadiness.shimmer_db}});
  return facts;
}

}  // namespace morph::tone
