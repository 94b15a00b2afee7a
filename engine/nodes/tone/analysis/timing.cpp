#include "engine/nodes/tone/analysis/timing.hpp"

#include <algorithm>
#include <numeric>

#include "engine/analysis/median.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

constexpr std::size_t kOutlineStep = 24;
constexpr double kOutlineSeconds = kOutlineStep / kAnalysisRate;

// Power in dB at every step, over at least `seconds` around it.
std::vector<float> outline_db(std::span<const float> samples, double seconds) {
  const std::size_t steps = (samples.size() + kOutlineStep - 1) / kOutlineStep;
  std::vector<double> energy(steps + 1);
  for (std::size_t step = 0; step < steps; ++step) {
    const auto part =
        samples.subspan(step * kOutlineStep, std::min(kOutlineStep, samples.size() - step * kOutlineStep));
    energy[step + 1] = energy[step] + std::inner_product(part.begin(), part.end(), part.begin(), 0.0);
  }
  const auto energy_to = [&](double place) {
    const double inside = std::clamp(place, 0.0, static_cast<double>(steps));
    const std::size_t step = std::min(static_cast<std::size_t>(inside), steps - 1);
    return std::lerp(energy[step], energy[step + 1], inside - static_cast<double>(step));
  };
  const double reach = seconds / kOutlineSeconds / 2;
  std::vector<float> outline(steps);
  for (std::size_t step = 0; step < steps; ++step) {
    const auto middle = static_cast<double>(step);
    const double power = (energy_to(middle + reach) - energy_to(middle - reach)) / (2 * reach * kOutlineStep);
    outline[step] = static_cast<float>(10 * std::log10(std::max(power, 1e-20)));
  }
  return outline;
}

std::size_t last_above(std::span<const float> outline, float level_db) {
  std::size_t step = outline.size() - 1;
  while (step > 0 && outline[step] < level_db) --step;
  return step;
}

// The attack is over once the note is loud and will gain little more in as long again. A swell that comes later, or
// that is much slower than the rise before it, belongs to the sustain.
std::size_t find_attack_end(std::span<const float> outline) {
  constexpr float kLoudDb = 14;
  constexpr float kLittleDb = 1;
  constexpr std::size_t kLeastLook = 30;
  constexpr std::size_t kMostLook = 1000;
  const float loud = std::ranges::max(outline) - kLoudDb;
  for (std::size_t step = 0; step < outline.size(); ++step) {
    if (outline[step] < loud) continue;
    const std::size_t look = std::min(std::clamp(step, kLeastLook, kMostLook), outline.size() - step);
    const float limit = outline[step] + kLittleDb;
    if (std::ranges::none_of(outline.subspan(step, look), [&](float later) { return later > limit; })) return step;
  }
  return outline.size() - 1;
}

// A struck or plucked note peaks at once and then keeps falling. Gives its late rate of decay, or 0 for other notes.
double find_decay(std::span<const float> outline, double attack_seconds) {
  constexpr double kSlowestStrike = 0.1;
  constexpr double kSlowestDecay = 3;
  const auto peak = std::ranges::max_element(outline);
  const auto heard = outline.first(last_above(outline, *peak - 40) + 1);
  const std::size_t quarter = heard.size() / 4;
  if (quarter == 0) return 120;
  const auto level = [&](std::size_t part) { return analysis::median(heard.subspan(part * quarter, quarter)); };
  const bool peaks_early = static_cast<std::size_t>(peak - outline.begin()) <= quarter;
  if (attack_seconds > kSlowestStrike || !peaks_early || level(0) - level(2) < 3 || level(0) - level(1) < 1.5) return 0;
  const double seconds = 2 * static_cast<double>(quarter) * kOutlineSeconds;
  return std::clamp((level(1) - level(3)) / seconds, kSlowestDecay, 1000.0);
}

std::size_t find_release_start(std::span<const float> outline) {
  const auto heard = outline.first(last_above(outline, std::ranges::max(outline) - 20) + 1);
  return last_above(outline, analysis::median(heard.subspan(heard.size() / 2)) - 2);
}

}  // namespace

std::span<const float> sounding_part(std::span<const float> samples) {
  constexpr std::size_t kLongestLeadIn = 2400;
  constexpr std::size_t kLeadInStep = 48;
  const auto peak_of = [](std::span<const float> part) {
    return std::abs(std::ranges::max(part, {}, [](float sample) { return std::abs(sample); }));
  };
  const float peak = peak_of(samples);
  const auto above = [&](float share) { return [=](float sample) { return std::abs(sample) >= share * peak; }; };
  const auto onset = static_cast<std::size_t>(std::ranges::find_if(samples, above(0.02F)) - samples.begin());
  const auto end =
      static_cast<std::size_t>(samples.rend() - std::find_if(samples.rbegin(), samples.rend(), above(3e-4F)));

  // A soft start reaches further back than the point where it is plainly there; a background does not count.
  const std::size_t lead_in = std::min(onset, kLongestLeadIn);
  const float background = lead_in < 3 ? 0 : peak_of(samples.subspan(onset - lead_in, lead_in / 3));
  const float quiet = std::max(0.003F * peak, 1.2F * background);
  std::size_t first = onset;
  while (first > 0 && onset - first < kLongestLeadIn) {
    const std::size_t step = std::min(first, kLeadInStep);
    if (peak_of(samples.subspan(first - step, step)) < quiet) break;
    first -= step;
  }
  return samples.subspan(first, end - first);
}

Timing find_timing(std::span<const float> samples, double pitch_hz) {
  constexpr double kDamperSeconds = 0.07;
  const auto whole_periods = [&](double seconds) { return std::ceil(seconds * pitch_hz) / pitch_hz; };
  const std::vector<float> fine = outline_db(samples, whole_periods(0.003));
  const std::vector<float> coarse = outline_db(samples, whole_periods(0.02));

  Timing timing{.length = std::max(static_cast<double>(samples.size()) / kAnalysisRate, 0.004)};
  // The fine outline resolves a sharp attack, but takes the ripple of a slow one for its rise.
  const double roughly = static_cast<double>(find_attack_end(coarse)) * kOutlineSeconds;
  const double attack = roughly > 0.04 ? roughly : static_cast<double>(find_attack_end(fine)) * kOutlineSeconds;
  timing.attack_end = std::clamp(attack, 0.001, 0.8 * timing.length);
  timing.decay_db_per_second = find_decay(coarse, timing.attack_end);
  const double release = timing.decay_db_per_second > 0
                             ? std::max(timing.length - kDamperSeconds, 0.9 * timing.length)
                             : static_cast<double>(find_release_start(coarse)) * kOutlineSeconds;
  const double room = timing.length - timing.attack_end;
  timing.release_start = std::clamp(release, timing.attack_end + 0.1 * room, timing.length - std::min(0.01, room / 2));
  return timing;
}

}  // namespace morph::tone
