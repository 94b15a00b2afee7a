#include "engine/nodes/body/analysis/tap.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "engine/analysis/median.hpp"
#include "engine/analysis/onsets.hpp"
#include "engine/dsp/hann.hpp"
#include "engine/dsp/peak.hpp"
#include "engine/nodes/body/analysis/echoes.hpp"
#include "engine/nodes/body/analysis/noise.hpp"

namespace morph::body {
namespace {

constexpr double kLeadSeconds = 0.003;
constexpr double kShortestTailSeconds = 0.25;  // Low modes ring on under the noise for about this long.
constexpr double kLongestTailSeconds = 5;
constexpr double kLeastGapSeconds = 0.12;  // A strike that comes sooner is a bounce, not a tap.
constexpr double kLeastNoiseSeconds = 0.05;
constexpr double kLeastPaddingSeconds = 0.1;  // Fewer zeros than this may lie between a response's echoes.
constexpr std::size_t kMostTaps = 16;
constexpr double kMostTapDifferenceDb = 5;
constexpr std::string_view kWayOut =
    "choose one tap with start and end, or for ordinary playing give the pickup's recording as pickup";

struct Stretch {
  std::size_t start = 0, end = 0;
};

// What lies between runs of digital silence. An editor or a gate put those there, and they tell nothing of the room.
std::vector<Stretch> find_sounds(std::span<const float> samples, double rate) {
  const auto padding = static_cast<std::size_t>(kLeastPaddingSeconds * rate);
  std::vector<Stretch> sounds;
  for (std::size_t n = 0; n < samples.size(); ++n) {
    if (samples[n] == 0) continue;
    if (sounds.empty() || n - sounds.back().end >= padding) sounds.push_back({n});
    sounds.back().end = n + 1;
  }
  return sounds;
}

struct Recording {
  std::vector<float> samples;
  double rate;
  std::vector<Stretch> sounds = find_sounds(samples, rate);

  [[nodiscard]] std::size_t frames(double seconds) const { return static_cast<std::size_t>(seconds * rate); }
  [[nodiscard]] double seconds(std::size_t frames) const { return static_cast<double>(frames) / rate; }
  [[nodiscard]] std::span<const float> part(std::size_t start, std::size_t end) const {
    return std::span(samples).first(std::min(end, samples.size())).subspan(std::min(start, end));
  }
};

struct Tap {
  std::size_t start = 0;
  std::size_t limit = 0;  // Where the next sound starts.
  std::size_t end = 0;    // Where it has sunk into the noise.
  Stretch sound;          // The one that it lies in.
};

void remove_offset(Recording& recording) {
  const Stretch last = recording.sounds.back();
  const auto tail = recording.part(last.end - (last.end - last.start + 4) / 5, last.end);
  const double mean = std::accumulate(tail.begin(), tail.end(), 0.0) / static_cast<double>(tail.size());
  // The slow wander of a tail is no offset. Nor is the crest of a low resonance, which is all that a short tail may
  // hold: within an angle a of its crest, a wave varies by a^4 / 45 of its power. An offset is flatter than any crest.
  // Past the widest angle, no crest has half of its power in its mean.
  constexpr double kLowestHz = 20;
  constexpr double kWidestAngle = 1.39;
  const double angle = std::numbers::pi * kLowestHz * recording.seconds(tail.size());
  const double most_variation = angle > kWidestAngle ? 0.5 : 0.5 * std::pow(angle, 4) / 45;
  if (tail.size() < 16 || mean * mean < (1 - most_variation) * analysis::mean_power(tail)) return;
  for (const auto [start, end] : recording.sounds) {
    for (std::size_t n = start; n < end; ++n) recording.samples[n] -= static_cast<float>(mean);
  }
}

// Strong onsets are taps. Any onset, however weak, ends the tap before it.
std::vector<Tap> find_taps(const Recording& recording) {
  const std::size_t lead = recording.frames(kLeadSeconds), gap = recording.frames(kLeastGapSeconds);
  const float peak = dsp::peak_of(recording.samples);
  std::vector<std::size_t> onsets = analysis::find_onsets(recording.samples, recording.rate, 3, 0.06);
  if (onsets.empty()) onsets = {0};
  std::vector<Tap> taps;
  for (std::size_t i = 0; i < onsets.size(); ++i) {
    const std::size_t next = i + 1 < onsets.size() ? onsets[i + 1] : recording.samples.size();
    const std::size_t start = onsets[i] - std::min(onsets[i], lead);
    if (!taps.empty() && start < taps.back().start + gap) continue;
    if (!taps.empty()) taps.back().limit = std::min(taps.back().limit, start);
    const float own_peak = dsp::peak_of(recording.part(start, std::min(next, start + gap)));
    if (own_peak >= peak / 5) taps.push_back({start, recording.samples.size()});
  }
  if (taps.empty()) {
    // It swells, and never strikes.
    const auto first = std::ranges::find_if(recording.samples, [&](float x) { return std::abs(x) >= peak / 10; });
    taps.push_back({static_cast<std::size_t>(first - recording.samples.begin()), recording.samples.size()});
  }
  for (Tap& tap : taps) {
    tap.sound = *std::ranges::upper_bound(recording.sounds.begin(), recording.sounds.end() - 1, tap.start + lead, {},
                                          &Stretch::end);
    tap.limit = std::min({tap.limit, tap.sound.end, tap.start + recording.frames(kLongestTailSeconds)});
  }
  return taps;
}

std::size_t find_end(const Recording& recording, const Tap& tap) {
  const std::size_t window = std::max<std::size_t>(recording.frames(0.05), 1);
  std::vector<double> powers;
  for (std::size_t at = tap.start; at + window <= tap.limit; at += window) {
    powers.push_back(analysis::mean_power(recording.part(at, at + window)));
  }
  if (powers.empty()) return tap.limit;
  const double late = analysis::median(std::span(powers).last((powers.size() + 3) / 4));
  const auto sunk = std::ranges::find_if(powers, [&](double power) { return power <= 1.5 * late; });
  const std::size_t length = static_cast<std::size_t>(sunk - powers.begin() + 1) * window * 5 / 4;
  return std::min(tap.limit, tap.start + std::max(length, recording.frames(kShortestTailSeconds)));
}

std::vector<double> response_of(const Recording& recording, const Tap& tap, std::vector<std::string>& warnings) {
  const auto part = recording.part(tap.start, tap.end);
  std::vector<float> samples(part.begin(), part.end());
  if (const auto seconds = remove_echoes(samples, recording.rate)) {
    warnings.push_back(
        fmt::format("a second strike {:.0f} ms into the tap colours the body and its decay; tap again and let it "
                    "spring back, or {}",
                    1000 * *seconds, kWayOut));
  }
  std::vector<double> response(samples.begin(), samples.end());
  if (tap.end < tap.sound.end) {
    const std::size_t fade = response.size() / 16;
    for (std::size_t n = 0; n < fade; ++n) {
      response[response.size() - 1 - n] *= dsp::hann(0.5 * static_cast<double>(n) / static_cast<double>(fade));
    }
  }
  return response;
}

// A stretch without any tap: the quieter of what comes just before the first and what follows its end.
std::vector<double> noise_near(const Recording& recording, const Tap& first) {
  const std::size_t most = recording.frames(1);
  std::span<const float> quietest;
  for (const auto part :
       {recording.part(std::max(first.start - std::min(first.start, most), first.sound.start), first.start),
        recording.part(first.end + (first.limit - first.end) / 2, first.limit)}) {
    if (part.size() < recording.frames(kLeastNoiseSeconds)) continue;
    if (quietest.empty() || analysis::mean_power(part) < analysis::mean_power(quietest))
      quietest = part.last(std::min(part.size(), most));
  }
  return {quietest.begin(), quietest.end()};
}

// Whether it runs into digital silence within 40 dB of its start.
bool is_gated(const Recording& recording, const Tap& tap) {
  if (tap.limit != tap.sound.end || recording.seconds(recording.samples.size() - tap.limit) < kLeastPaddingSeconds) {
    return false;
  }
  const auto whole = recording.part(std::max(tap.start, tap.sound.start), tap.limit);
  const std::size_t window = std::min(recording.frames(0.02), whole.size() / 4);
  return analysis::mean_power(whole.last(window)) > 1e-4 * analysis::mean_power(whole.first(window));
}

void choose_taps(const Recording& recording, std::vector<Tap>& taps, std::vector<std::string>& warnings) {
  const auto clipped = [&](const Tap& tap) { return analysis::is_clipped(recording.part(tap.start, tap.limit)); };
  if (std::ranges::all_of(taps, clipped)) {
    warnings.emplace_back("the tap is clipped, which makes the body too bright; record it again with less gain");
  } else if (const auto count = std::erase_if(taps, clipped); count > 0) {
    warnings.push_back(fmt::format("{} of {} taps were clipped and are left out", count, count + taps.size()));
  }
  const auto length = [](const Tap& tap) { return tap.end - tap.start; };
  const std::size_t longest = length(std::ranges::max(taps, {}, length));
  std::erase_if(taps, [&](const Tap& tap) {
    return length(tap) < std::min(longest / 2, recording.frames(kShortestTailSeconds));
  });
}

float sharpness(std::span<const float> tap) {
  float steepest = 0;
  for (std::size_t n = 1; n < tap.size(); ++n) steepest = std::max(steepest, std::abs(tap[n] - tap[n - 1]));
  return steepest;
}

}  // namespace

Capture capture_taps(std::vector<float> samples, double sample_rate) {
  Recording recording{std::move(samples), sample_rate};
  remove_offset(recording);
  std::vector<Tap> taps = find_taps(recording);
  for (Tap& tap : taps) tap.end = find_end(recording, tap);
  const std::vector<double> noise = noise_near(recording, taps[0]);
  const bool single = taps.size() == 1;
  Capture capture;
  choose_taps(recording, taps, capture.warnings);

  // The sharpest tap is the measure of the others: a thump or a knock on something else is unlike it.
  std::ranges::stable_sort(taps, std::greater{},
                           [&](const Tap& tap) { return sharpness(recording.part(tap.start, tap.end)); });
  taps.resize(std::min(taps.size(), kMostTaps));
  const std::vector<double> best = response_of(recording, taps[0], capture.warnings);
  const Spectrum of_best = capture.spectrum = Spectrum::of(best, sample_rate);
  std::size_t frames = best.size();
  capture.taps = 1;
  for (const Tap& tap : std::span(taps).subspan(1)) {
    std::vector<std::string> doubts;
    const std::vector<double> response = response_of(recording, tap, doubts);
    const Spectrum spectrum = Spectrum::of(response, sample_rate);
    if (!doubts.empty() || third_octave_error_db(spectrum, of_best) > kMostTapDifferenceDb) continue;
    // Powers are summed, not waves: no two taps are alike enough for their high ranges to line up.
    for (std::size_t cell = 0; cell < Spectrum::kCells; ++cell) capture.spectrum[cell] += spectrum[cell];
    frames += response.size();
    ++capture.taps;
  }
  if (const auto left_out = std::ssize(taps) - capture.taps; left_out > 0) {
    capture.warnings.push_back(
        fmt::format("{} of {} strikes sound unlike the sharpest, at {:.2f} s, and are left out; {}", left_out,
                    taps.size(), recording.seconds(taps[0].start), kWayOut));
  }
  capture.decay = analysis::measure_decay(best, sample_rate, noise);
  capture.length_seconds = recording.seconds(best.size());

  const double late_power = analysis::mean_power(std::span(best).last(best.size() / 2));
  if (capture.length_seconds > 0.02 && late_power > 0.25 * analysis::mean_power(best)) {
    capture.warnings.push_back(
        fmt::format("the sound does not die away as a tap does, or noise covers it; {}", kWayOut));
    return capture;
  }
  if (!noise.empty()) {
    remove_noise(capture, noise, frames, sample_rate);
  } else if (is_gated(recording, taps[0])) {
    capture.warnings.emplace_back(
        "digital silence cuts the tap off while it still sounds, so its decay is short and hum may pass for a "
        "resonance; use the recording as it was made, with no gate and with the room's own silence");
  }
  if (single) {
    const auto raw = recording.part(taps[0].start, taps[0].start + recording.frames(1));
    limit_cleaning(capture.spectrum, Spectrum::of(std::vector<double>(raw.begin(), raw.end()), sample_rate));
  }
  return capture;
}

}  // namespace morph::body
