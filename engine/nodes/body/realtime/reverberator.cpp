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
HWY_INLINE void split(Reverberator::Memory& memory, std::span<const float> samples, float* bands) {
  constexpr std::size_t kSections = std::tuple_size_v<decltype(memory.crossover)>;
  const Tag tag;
  for (std::size_t at = 0; at < analysis::kOctaves; at += kLanes) {
    Vector band[kSections], low[kSections];
    for (std::size_t i = 0; i < kSections; ++i) {
      band[i] = hn::Load(tag, &memory.crossover[i].band[at]);
      low[i] = hn::Load(tag, &memory.crossover[i].low[at]);
    }
    for (std::size_t frame = 0; frame < samples.size(); ++frame) {
      Vector signal = hn::Mul(all(samples[frame]), hn::Load(tag, &memory.drive[at]));
      for (std::size_t i = 0; i < kSections; ++i) {
        const Reverberator::Section& section = memory.crossover[i];
        signal = hn::MulAdd(hn::Load(tag, &section.cross[at]), hn::Sub(signal, low[i]),
                            hn::Mul(hn::Load(tag, &section.keep[at]), band[i]));
        low[i] = hn::MulAdd(hn::Load(tag, &section.g[at]), signal, low[i]);
        band[i] = hn::MulSub(all(2), signal, band[i]);
      }
      hn::Store(signal, tag, bands + frame * analysis::kOctaves + at);
    }
    for (std::size_t i = 0; i < kSections; ++i) {
      hn::Store(band[i], tag, &memory.crossover[i].band[at]);
      hn::Store(low[i], tag, &memory.crossover[i].low[at]);
    }
  }
}

// Takes the vector at `at` in `bands` through the networks, and leaves their output in its place.
template <typename Width>
HWY_INLINE void circulate(const Reverberator::Memory& memory, const Joints& joints, float* bands, std::size_t at) {
  const Width tag;
  const std::size_t octave = at % analysis::kOctaves;
  hn::Vec<Width> lines[kLines];
  for (std::size_t i = 0; i < kLines; ++i) {
    lines[i] = hn::Mul(hn::LoadU(tag, joints[i + 1] + at), hn::Load(tag, &memory.losses[i][octave]));
  }
  hadamard<kLines / 2>(lines);
  const auto input = hn::Load(tag, bands + at);
  hn::Store(lines[5], tag, bands + at);
  for (std::size_t i = 0; i < kLines; ++i) {
    // The odd shuffle keeps the matrix from being its own inverse, which would thin out the echoes.
    const auto fed = hn::MulAdd(input, hn::Load(tag, &memory.signs[i][octave]), lines[(7 * i + 3) % kLines]);
    hn::StoreU(fed, tag, joints[i] + at);
  }
}

}  // namespace

void tune_network(Reverberator::Memory& memory, const Reverberator::Setting& setting) {
  const Tag tag;
  const float frames_per_second = memory.sample_rate * setting.size;  // A larger body also rings longer.
  for (std::size_t at = 0; at < analysis::kOctaves; at += kLanes) {
    for (Reverberator::Section& section : memory.crossover) {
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
      const auto length = static_cast<float>(memory.starts[line + 1] - memory.starts[line]);
      const Vector gain = hn::Exp(tag, hn::Mul(per_frame, all(-length)));
      kept = hn::MulAdd(gain, gain, kept);
      const Vector loss = hn::Mul(gain, all(1 / std::sqrt(float{kLines})));
      for (const std::size_t copy : {at, at + analysis::kOctaves}) hn::Store(loss, tag, &memory.losses[line][copy]);
    }
    // Every trip keeps the share `kept` of the energy, and the trips add up to kept / (1 - kept).
    kept = hn::Max(hn::Div(kept, all(kLines)), all(1e-4F));
    const Vector level = hn::Mul(hn::Load(tag, &setting.level[at]), hn::Load(tag, &memory.crossover_gain[at]));
    hn::Store(hn::Mul(level, hn::Sqrt(hn::Div(hn::Sub(all(1), kept), kept))), tag, &memory.drive[at]);
  }
  const float longest = std::exp(std::ranges::max(setting.log_seconds)) * frames_per_second;
  memory.envelope_keep = 1 - 2 * kLog1000 / std::max(longest, static_cast<float>(memory.starts.back()));
}

void run_network(Reverberator::Memory& memory, std::span<float> samples) {
  using Wide = hn::CappedTag<float, 2 * analysis::kOctaves>;  // The widest vectors hold two frames.
  constexpr std::size_t kWide = hn::MaxLanes(Wide()), kMostFrames = 64;
  HWY_ALIGN float bands[kMostFrames * analysis::kOctaves];
  const std::size_t ring_frames = memory.ring.size() / analysis::kOctaves;
  while (!samples.empty()) {
    // As far as no joint passes the end of the ring.
    std::size_t frames = std::min(samples.size(), kMostFrames);
    Joints joints;
    for (std::size_t i = 0; i <= kLines; ++i) {
      const std::size_t place = (memory.turn - memory.starts[i]) & (ring_frames - 1);
      joints[i] = &memory.ring[place * analysis::kOctaves];
      frames = std::min(frames, ring_frames - place);
    }
    split(memory, samples.first(frames), bands);
    std::size_t at = 0;
    for (; at + kWide <= frames * analysis::kOctaves; at += kWide) circulate<Wide>(memory, joints, bands, at);
    if (kWide > analysis::kOctaves && at < frames * analysis::kOctaves) circulate<Tag>(memory, joints, bands, at);

    float envelope = memory.envelope;
    for (std::size_t frame = 0; frame < frames; ++frame) {
      Vector tail = hn::Load(Tag(), bands + frame * analysis::kOctaves);
      for (at = kLanes; at < analysis::kOctaves; at += kLanes)
        tail = hn::Add(tail, hn::Load(Tag(), bands + frame * analysis::kOctaves + at));
      envelope = envelope * memory.envelope_keep + samples[frame] * samples[frame];
      samples[frame] += hn::GetLane(hn::SumOfLanes(Tag(), tail));
    }
    memory.envelope = envelope;
    memory.turn += frames;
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

Reverberator::Reverberator(double sample_rate) {
  memory_.sample_rate = static_cast<float>(sample_rate);
  for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
    const analysis::BandPass filter =
        analysis::octave_filter(octave, kBandOctaves, std::ssize(memory_.crossover), sample_rate);
    memory_.crossover_gain[octave] = static_cast<float>(filter.gain);
    for (std::size_t i = 0; i < memory_.crossover.size(); ++i) {
      memory_.crossover[i].tangent[octave] = static_cast<float>(filter.sections[i].tangent);
      memory_.crossover[i].damping[octave] = static_cast<float>(filter.sections[i].damping);
    }
  }
  // Each octave enters with its own signs, so that neighbours add by power where they overlap.
  std::minstd_rand random;
  for (std::size_t line = 0; line < kLines; ++line) {
    for (std::size_t octave = 0; octave < analysis::kOctaves; ++octave) {
      memory_.signs[line][octave] = memory_.signs[line][octave + analysis::kOctaves] = (random() & 0x100) != 0 ? 1 : -1;
    }
    const auto length = std::max(2L, std::lround(kLineFrames[line] * sample_rate / 48000));
    memory_.starts[line + 1] = memory_.starts[line] + length;
  }
  memory_.ring.resize(analysis::kOctaves * std::bit_ceil(memory_.starts.back() + 2));
  tune({});
}

void Reverberator::tune(const Setting& setting) noexcept { HWY_DYNAMIC_DISPATCH(tune_network)(memory_, setting); }
void Reverberator::process(std::span<float> samples) noexcept { HWY_DYNAMIC_DISPATCH(run_network)(memory_, samples); }

void Reverberator::reset() noexcept {
  std::ranges::fill(memory_.ring, 0.0F);
  for (Section& section : memory_.crossover) section.band = section.low = {};
  memory_.envelope = 0;
}

}  // namespace morph::body
#endif
