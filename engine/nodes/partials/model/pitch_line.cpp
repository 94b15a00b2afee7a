#include "engine/nodes/partials/model/pitch_line.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace morph::partials {
namespace {

struct VibratoTop {
  double seconds, depth, cycles;
};

// The tops of the cycles, carried on with no depth through the gaps and past both ends of the sound.
std::vector<VibratoTop> count_tops(std::span<const analysis::VibratoCycle> cycles, double seconds) {
  double period = 0;
  for (const analysis::VibratoCycle& cycle : cycles)
    period += (cycle.end - cycle.begin) / static_cast<double>(cycles.size());
  const double lead = std::ceil(cycles.front().begin / period) + 1;
  std::vector<VibratoTop> tops{{cycles.front().begin - lead * period, 0, 0}};
  const auto rest_until = [&](double end, double depth) {
    const VibratoTop from = tops.back();
    const auto count = std::max(1L, std::lround((end - from.seconds) / period));
    for (long i = 1; i <= count; ++i) {
      const auto done = static_cast<double>(i);
      tops.push_back({std::lerp(from.seconds, end, done / static_cast<double>(count)), 0, from.cycles + done});
    }
    tops.back().depth = depth;
  };
  for (const analysis::VibratoCycle& cycle : cycles) {
    if (cycle.begin > tops.back().seconds) rest_until(cycle.begin, cycle.depth_octaves);
    tops.back().depth = (tops.back().depth + cycle.depth_octaves) / 2;
    tops.push_back({cycle.end, cycle.depth_octaves, tops.back().cycles + 1});
  }
  rest_until(seconds + period, 0);
  return tops;
}

}  // namespace

PitchLine::PitchLine(const Tuning& tuning, double hop_seconds) : hop_seconds_(hop_seconds) {
  std::vector<float> octaves;
  for (const float hz : tuning.line_hz) {
    octaves.push_back(static_cast<float>(std::log2(hz / tuning.pitch_hz)));
    moments_.push_back({.drift = octaves.back()});
  }
  vibrato_ = analysis::find_vibrato_cycles(octaves, hop_seconds);
  if (vibrato_.empty()) return;

  const std::vector<VibratoTop> tops = count_tops(vibrato_, static_cast<double>(octaves.size()) * hop_seconds);
  auto top = tops.begin();
  for (std::size_t frame = 0; frame < moments_.size(); ++frame) {
    const double seconds = static_cast<double>(frame) * hop_seconds;
    while (top[1].seconds < seconds) ++top;
    const double part = (seconds - top->seconds) / (top[1].seconds - top->seconds);
    const double depth = std::lerp(top->depth, top[1].depth, part);
    moments_[frame] = {static_cast<float>(octaves[frame] - depth * std::cos(2 * std::numbers::pi * part)),
                       static_cast<float>(depth), top->cycles + part};
  }
}

PitchLine::Moment PitchLine::at(double seconds) const noexcept {
  const double place = std::clamp(seconds / hop_seconds_, 0.0, static_cast<double>(moments_.size() - 1));
  const auto frame = static_cast<std::size_t>(place);
  const Moment& from = moments_[frame];
  const Moment& to = moments_[std::min(frame + 1, moments_.size() - 1)];
  const auto part = static_cast<float>(place - static_cast<double>(frame));
  return {from.drift + part * (to.drift - from.drift), from.depth + part * (to.depth - from.depth),
          from.cycles + part * (to.cycles - from.cycles)};
}

}  // namespace morph::partials
