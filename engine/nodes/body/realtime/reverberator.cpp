#include "engine/nodes/body/realtime/reverberator.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <random>

// The lines are kept in an array of vectors, which vectors of unknown size do not allow. Those processors have NEON
// too.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/nodes/body/realtime/reverberator.cpp"
#include <hwy/foreach_target.h>
// Highway's other headers must follow foreach_target.h.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace morph::body::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, analysis::kOctaves>;
using Vector = hn::Vec<Tag>;
constexpr std::size_t kLanes = hn::MaxLanes(Tag());
constexpr std::size_t kLines = Reverberator::kLines;
constexpr float kLog1000 = 3 * std::numbers::ln10_v<float>;

HWY_INLINE Vector all(float value) { return hn::Set(Tag(), value); }

template <std::size_t kHalf, typename Line>
HWY_INLINE void hadamard(Line* lines) {
  if constexpr (kHalf > 1) {
    hadamard<kHalf / 2>(lines);
    hadamard<kHalf / 2>(lines + kHalf);
  }
  for (std::size_t i = 0; i < kHalf; ++i) {
    const Line a = lines[i], b = lines[i + kHalf];
    lines[i] = hn::Add(a, b);
    lines[i + kHalf] = hn::Sub(a, b);
  }
}

using Joints = std::array<float*, kLines + 1>;  // Where one line ends and the next starts.

// Splits the samples into octaves, each at its tail's level.
HWY_INLINE void split(const Reverberator::Network& network, Reverberator::Channel& channel,
                      std::span<const float> samples, float* bands) {
  constexpr std::size_t kSections = Reverberator::kSections;
  const Tag tag;
  for (std::size_t at = 0; at < analysis::kOctaves; at += kLanes) {
    Vector band[kSections], low[kSections];
    for (std::size_t i = 0; i < kSections; ++i) {
      band[i] = hn::Load(tag, &channel.band[i][at]);
      low[i] = hn::Load(tag, &channel.low[i][at]);
    }
    for (std::size_t frame = 0; frame < samples.size(); ++frame) {
      Vector signal = hn::Mul(all(samples[frame]), hn::Load(tag, &network.drive[at]));
      for (std::size_t i = 0; i < kSections; ++i) {
        const Reverberator::Section& section = network.crossover[i];
        signal = hn::MulAdd(hn::Load(tag, &section.cross[at]), hn::Sub(signal, low[i]),
                            hn::Mul(hn::Load(tag, &section.keep[at]), band[i]));
        low[i] = hn::MulAdd(hn::Load(tag, &section.g[at]), signal, low[i]);
        band[i] = hn::MulSub(all(2), signal, band[i]);
      }
      hn::Store(signal, tag, bands + frame * analysis::kOctaves + at);
    }
    for (std::size_t i = 0; i < kSections; ++i) {
      hn::Store(band[i], tag, &channel.band[i][at]);
      hn::Store(low[i], tag, &channel.low[i][at]);
    }
  }
}

// Takes the vector at `at` in `bands` through the networks, and leaves their output in its place.
template <typename Width>
HWY_INLINE void circulate(const Reverberator::Network& network, const Joints& joints, float* bands, std::size_t at) {
  const Width tag;
  const std::size_t octave = at % analysis::kOctaves;
  hn::Vec<Width> lines[kLines];
  for (std::size_t i = 0; i < kLines; ++i) {
    lines[i] = hn::Mul(hn::LoadU(tag, joints[i + 1] + at), hn::Load(tag, &network.losses[i][octave]));
  }
  hadamard<kLines / 2>(lines);
  const auto input = hn::Load(tag, bands + at);
  hn::Store(lines[5], tag, bands + at);
  for (std::size_t i = 0; i < kLines; ++i) {
    // The odd shuffle keeps the matrix from being its own inverse, which would thin out the echoes.
    const auto fed = hn::MulAdd(input, hn::Load(tag, &network.signs[i][octave]), lines[(7 * i + 3) % kLines]);
    hn::StoreU(fed, tag, joints[i] + at);
  }
}

}  // namespace

void tune_network(Reverberator::Network& network, const Reverberator::Setting& setting) {
  const Tag tag;
  const float frames_per_second = network.sample_rate * setting.size;  // A larger body also rings longer.
  for (std::size_t at = 0; at < analysis::kOctaves; at += kLanes) {
    for (Reverberator::Section& section : network.crossover) {
      const Vector g = hn::Div(hn::Load(tag, &section.tangent[at]), all(setting.size));
      const Vector loop = hn::Div(all(1), hn::MulAdd(g, hn::Add(g, hn::Load(tag, &section.damping[at])), all(1)));
      hn::Store(hn::Add(g, g), tag, &section.g[at]);
      hn::Store(loop, tag, &section.keep[at]);
      hn::Store(hn::Mul(g, loop), tag, &section.cross[at]);
    }

    const Vector per_frame =
        hn::Mul(all(kLog1000 / frames_per_second), hn::Exp(tag, hn::Neg(hn::Load(tag, &setting.log_seconds[at]))));
    Vector kept = all(0);
    for (std::size_t line = 0; line < kLines; ++line) {
      const auto length = static_cast<float>(network.starts[line + 1] - network.starts[line]);
      const Vector gain = hn::Exp(tag, hn::Mul(per_frame, all(-length)));
      kept = hn::MulAdd(gain, gain, kept);
      const Vector loss = hn::Mul(gain, all(1 / std::sqrt(float{kLines})));
      for (const std::size_t copy : {at, at + analysis::kOctaves}) hn::Store(loss, tag, &network.losses[line][copy]);
    }
    // Every trip keeps the share `kept` of the energy, and the trips add up to kept / (1 - kept).
    kept = hn::Max(hn::Div(kept, all(kLines)), all(1e-4F));
    const Vector level = hn::Mul(hn::Load(tag, &setting.level[at]), hn::Load(tag, &network.crossover_gain[at]));
    hn::Store(hn::Mul(level, hn::Sqrt(hn::Div(hn::Sub(all(1), kept), kept))), tag, &network.drive[at]);
  }
  const float longest = std::exp(std::ranges::max(setting.log_seconds)) * frames_per_second;
  network.envelope_keep = 1 - 2 * kLog1000 / std::max(longest, static_cast<float>(network.starts.back()));
}

void run_network(const Reverberator::Network& network, Reverberator::Channel& channel, std::span<float> samples) {
  using Wide = hn::CappedTag<float, 2 * analysis::kOctaves>;  // The widest vectors hold two frames.
  constexpr std::size_t kWide = hn::MaxLanes(Wide()), kMostFrames = 64;
  HWY_ALIGN float bands[kMostFrames * analysis::kOctaves];
  const std::size_t ring_frames = channel.ring.size() / analysis::kOctaves;
  while (!samples.empty()) {
    // As far as no joint passes the end of the ring.
    std::size_t frames = std::min(samples.size(), kMostFrames);
    Joints joints;
    for (std::size_t i = 0; i <= kLines; ++i) {
      const std::size_t place = (channel.turn - network.starts[i]) & (ring_frames - 1);
      joints[i] = &channel.ring[place * analysis::kOctaves];
      frames = std::min(frames, ring_frames - place);
    }
    split(network, channel, samples.first(frames), bands);
    std::size_t at = 0;
    for (; at + kWide <= frames * analysis::kOctaves; at += kWide) circulate<Wide>(network, joints, bands, at);
    if (kWide > analysis::kOctaves && at < frames * analysis::kOctaves) circulate<Tag>(network, joints, bands, at);

    float envelope = channel.envelope;
    for (std::size_t frame = 0; frame < frames; ++frame) {
      Vector tail = hn::Load(Tag(), bands + frame * analysis::kOctaves);
      for (at = kLanes; at < analysis::kOctaves; at += kLanes)
        tail = hn::Add(tail, hn::Load(Tag(), bands + frame * analysis::kOctaves + at));
      envelope = envelope * network.envelope_keep + samples[frame] * samples[frame];
      samples[frame] += hn::GetLane(hn::SumOfLanes(Tag(), tail));
    }
    channel.envelope = envelope;
    channel.turn += frames;
    samples = samples.subspan(frames);
  }
}

}  // namespace morph::body::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morph::body {
namespace {

// A little narrower than the octaves, so that a long tail stays out of a neighbour that should have a short one.
constexpr double kBandOctaves = 0.85;

// Primes at 48 kHz, from 0.6 to 27 ms: the short lines make a body's brief tail dense, the long ones a room's smooth.
constexpr std::array<double, Reverberator::kLines> kLineFrames{29,  43,  61,  83,  109, 139, 179,  229,
                                                               283, 353, 439, 547, 677, 839, 1039, 1291};

}  // namespace

HWY_EXPORT(tune_network);
HWY_EXPORT(run_network);

Reverberator::Reverberator(double sample_rate, std::size_t channels) : channels_(channels) {
  network_.sample_rate = static_cast<float>(sample_rate);
  for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
    const analysis::BandPass filter =
        analysis::octave_filter(octave, kBandOctaves, std::ssize(network_.crossover), sample_rate);
    network_.crossover_gain[octave] = static_cast<float>(filter.gain);
    for (std::size_t i = 0; i < network_.crossover.size(); ++i) {
      network_.crossover[i].tangent[octave] = static_cast<float>(filter.sections[i].tangent);
      network_.crossover[i].damping[octave] = static_cast<float>(filter.sections[i].damping);
    }
  }
  // Each octave enters with its own signs, so that neighbours add by power where they overlap.
  std::minstd_rand random;
  for (std::size_t line = 0; line < kLines; ++line) {
    for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
      network_.signs[line][octave] = network_.signs[line][octave + analysis::kOctaves] =
          (random() & 0x100) != 0 ? 1 : -1;
    }
    const auto length = std::max(2L, std::lround(kLineFrames[line] * sample_rate / 48000));
    network_.starts[line + 1] = network_.starts[line] + length;
  }
  for (Channel& channel : channels_)
    channel.ring.resize(analysis::kOctaves * std::bit_ceil(network_.starts.back() + 2));
  tune({});
}

void Reverberator::tune(const Setting& setting) noexcept { HWY_DYNAMIC_DISPATCH(tune_network)(network_, setting); }

void Reverberator::process(std::size_t channel, std::span<float> samples) noexcept {
  HWY_DYNAMIC_DISPATCH(run_network)(network_, channels_[channel], samples);
}

void Reverberator::reset(std::size_t channel) noexcept {
  auto& [band, low, ring, turn, envelope] = channels_[channel];
  if (turn == 0) return;  // It has not run since it was last cleared, and a ring is long.
  std::ranges::fill(ring, 0.0F);
  band = low = {};
  turn = 0;
  envelope = 0;
}

}  // namespace morph::body
#endif
