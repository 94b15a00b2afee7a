// mix_rows with one row per lane. Each partial has its own warp, so its cells are fetched one by one. Warping,
// fetching and blending each run over many rows, because row by row each would stand waiting for the one before.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/node/chain.hpp"
#include "engine/nodes/partials/realtime/mixing.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/nodes/partials/realtime/mixing_kernel.cpp"
#include <hwy/foreach_target.h>
// The per-target headers must come after foreach_target.h.
#include <hwy/highway.h>

#include "engine/dsp/lanes-inl.hpp"
#include "engine/nodes/partials/realtime/time_warp-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::partials::HWY_NAMESPACE {
namespace {

using namespace dsp::HWY_NAMESPACE;
using WholeTag = hn::RebindToSigned<Tag>;
using Wholes = hn::Vec<WholeTag>;

HWY_INLINE Wholes all_whole(std::int32_t value) { return hn::Set(WholeTag(), value); }
HWY_INLINE Vector real(Wholes value) { return hn::ConvertTo(Tag(), value); }
HWY_INLINE Vector lerp(Vector from, Vector to, Vector part) { return hn::MulAdd(part, hn::Sub(to, from), from); }

// Taylor's series on the fraction, to 2e-7; exactly 1 at 0, so silence stays silent.
HWY_INLINE Vector power_of_two(Vector exponent) {
  exponent = hn::Min(hn::Max(exponent, all(-60)), all(60));
  const Wholes whole = hn::NearestInt(exponent);
  const Vector x = hn::Mul(hn::Sub(exponent, real(whole)), all(std::numbers::ln2_v<float>));
  Vector sum = all(1.0F / 720);
  for (const float factor : {1.0F / 120, 1.0F / 24, 1.0F / 6, 0.5F, 1.0F, 1.0F}) sum = hn::MulAdd(sum, x, all(factor));
  return hn::BitCast(Tag(), hn::Add(hn::BitCast(WholeTag(), sum), hn::ShiftLeft<23>(whole)));
}

// The series of the inverse hyperbolic tangent on a mantissa near 1, to 2e-6; exactly 0 at 1.
HWY_INLINE Vector level_of(Vector height) {
  const Wholes bits = hn::BitCast(WholeTag(), height);
  const Wholes exponent =
      hn::ShiftRight<23>(hn::Sub(bits, hn::BitCast(WholeTag(), all(std::numbers::sqrt2_v<float> / 2))));
  const Vector mantissa = hn::BitCast(Tag(), hn::Sub(bits, hn::ShiftLeft<23>(exponent)));
  const Vector x = hn::Div(hn::Sub(mantissa, all(1)), hn::Add(mantissa, all(1)));
  const Vector square = hn::Mul(x, x);
  const Vector series = hn::MulAdd(hn::MulAdd(all(0.4F), square, all(2.0F / 3)), square, all(2));
  return hn::MulAdd(real(exponent), all(std::numbers::ln2_v<float>), hn::Mul(x, series));
}

HWY_INLINE Vector amplitude_of(Vector level) {
  return hn::Sub(power_of_two(hn::Mul(level, all(std::numbers::log2e_v<float>))), all(1));
}

// What one term has for one vector of rows.
struct alignas(dsp::kVectorBytes) Reading {
  std::int32_t place[kLanes];                // Of the frame's cell in the term's table,
  std::int32_t opens[kLanes], ends[kLanes];  // and of the sums at either end of the window.
  float part[kLanes];                        // Of the way to the next frame.
  std::int32_t from[kLanes], to[kLanes];
  std::int32_t before[kLanes], after[kLanes];  // The sums of the levels in the two halves of the window.
};

// A term's table, and what is the same for all its rows.
struct Table {
  const std::int32_t* cells;
  const std::int32_t* sums;
  float frames_per_second;
  std::int32_t frames, columns, reach;
};

Table table_of(const MixTerm& term, float window_seconds) {
  const Envelopes& envelopes = term.source->model->envelopes();
  const auto rate = static_cast<float>(1 / term.source->model->analysis().tracks.hop_seconds);
  return {envelopes.cells(),
          envelopes.sums(),
          rate,
          static_cast<std::int32_t>(envelopes.frames()),
          static_cast<std::int32_t>(envelopes.columns()),
          std::max(1, static_cast<std::int32_t>(std::round(window_seconds / 2 * rate)))};
}

struct Run {
  std::size_t first, end;
};

template <std::size_t kKnots>
void warp_rows(const Mix& mix, const Table* tables, Run run, Reading* reading) {
  for (std::size_t row = run.first; row < run.end; row += kLanes) {
    const RowWarp<kKnots> warp(mix, row);
    for (std::size_t i = 0; i < mix.terms.size(); ++i, ++reading) {
      const Table& table = tables[i];
      const MorphPlan::Source& source = *mix.terms[i].source;
      const Vector frames = hn::Mul(warp.seconds_in(source), all(table.frames_per_second));
      const Vector place = hn::Clamp(frames, all(0), all(static_cast<float>(table.frames)));
      const Wholes frame = hn::ConvertTo(WholeTag(), place);
      store(hn::Sub(place, real(frame)), reading->part);

      const Wholes column = hn::LoadU(WholeTag(), source.columns.data() + row);
      const auto locate = [&](Wholes at, std::int32_t* places) {
        hn::Store(hn::Add(hn::Mul(at, all_whole(table.columns)), column), WholeTag(), places);
      };
      locate(frame, reading->place);
      locate(hn::Max(hn::Add(frame, all_whole(1 - table.reach)), all_whole(0)), reading->opens);
      locate(hn::Min(hn::Add(frame, all_whole(1 + table.reach)), all_whole(table.frames + 1)), reading->ends);
    }
  }
}

HWY_INLINE void fetch(const Table table, bool needs_window, Reading& reading) {
  const auto difference = [](std::uint32_t later, std::uint32_t earlier) {
    return static_cast<std::int32_t>(later - earlier);
  };
  const std::int32_t* next_cells = table.cells + table.columns;
  const std::int32_t* next_sums = table.sums + table.columns;
#pragma GCC unroll 4
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const std::int32_t place = reading.place[lane];
    reading.from[lane] = table.cells[place];
    reading.to[lane] = next_cells[place];
    if (!needs_window) continue;
    const std::int32_t middle = next_sums[place];
    reading.before[lane] = difference(middle, table.sums[reading.opens[lane]]);
    reading.after[lane] = difference(table.sums[reading.ends[lane]], middle);
  }
}

void fetch_rows(const Mix& mix, const Table* tables, Run run, Reading* reading) {
  const bool needs_window = mix.method != BlendMethod::kMean;
  for (std::size_t row = run.first; row < run.end; row += kLanes) {
    for (const Table& table : std::span(tables, mix.terms.size())) fetch(table, needs_window, *reading++);
  }
}

struct Cell {
  Vector amplitude, level, detune;
};

HWY_INLINE Vector height_of(Wholes cells) {
  const Wholes excess = hn::ShiftLeft<Envelopes::kDroppedBits>(hn::And(cells, all_whole(Envelopes::kHeightMask)));
  return hn::BitCast(Tag(), hn::Add(excess, all_whole(Envelopes::kBitsOfOne)));
}

HWY_INLINE Cell cell_of(const Reading& reading) {
  const Wholes from = hn::Load(WholeTag(), reading.from);
  const Wholes to = hn::Load(WholeTag(), reading.to);
  const Vector part = load(reading.part);
  const Vector height = lerp(height_of(from), height_of(to), part);
  const Vector steps = lerp(real(hn::ShiftRight<16>(from)), real(hn::ShiftRight<16>(to)), part);
  return {hn::Sub(height, all(1)), level_of(height), hn::Mul(steps, all(Envelopes::kDetuneStep))};
}

// Powers, lane by lane.
struct LanePowers {
  Vector mean, blend, by_level;
  Vector terms[node::kMaxChain];
};

void blend_rows(const Mix& mix, const Table* tables, Run run, const Reading* reading, LanePowers& powers,
                float* HWY_RESTRICT frequencies, float* HWY_RESTRICT amplitudes) {
  float purity = 0;
  for (const MixTerm& term : mix.terms) purity += term.share * term.share;
  const float averaging = std::min(2 * (1 - purity), 1.0F);

  for (std::size_t row = run.first; row < run.end; row += kLanes) {
    Vector octaves = all(mix.octaves);
    Vector level = all(0), detune = all(0), says = all(0);
    Vector shift = all(0), shared = all(0), steep = all(0), steepness = all(0);
    for (std::size_t i = 0; i < mix.terms.size(); ++i, ++reading) {
      const auto& [source, weight, share] = mix.terms[i];
      const Cell cell = cell_of(*reading);
      const Vector say = hn::Mul(all(share), hn::Add(cell.amplitude, all(kLeastSay)));
      powers.terms[i] = hn::MulAdd(cell.amplitude, cell.amplitude, powers.terms[i]);
      level = hn::MulAdd(all(weight), cell.level, level);
      octaves = hn::MulAdd(all(weight), load(source->octaves.data() + row), octaves);
      says = hn::Add(says, say);
      detune = hn::MulAdd(say, cell.detune, detune);
      if (mix.method == BlendMethod::kMean) continue;

      const Vector to_mean = all(Envelopes::kLevelStep / static_cast<float>(tables[i].reach));
      const Vector before = hn::Mul(real(hn::Load(WholeTag(), reading->before)), to_mean);
      const Vector after = hn::Mul(real(hn::Load(WholeTag(), reading->after)), to_mean);
      if (mix.method == BlendMethod::kLocal) {
        shift = hn::MulAdd(all(share * averaging), hn::MulSub(all(0.5F), hn::Add(before, after), cell.level), shift);
        continue;
      }
      const Vector pull = hn::MulAdd(hn::AbsDiff(after, before), all(share * (1 / kDoublingChange)), all(share));
      shared = hn::MulAdd(all(share), cell.level, shared);
      steep = hn::MulAdd(pull, cell.level, steep);
      steepness = hn::Add(steepness, pull);
    }
    if (mix.method == BlendMethod::kGradient) shift = hn::Sub(hn::Div(steep, steepness), shared);
    const Vector mean = amplitude_of(hn::Max(level, all(0)));
    level = hn::Max(hn::Add(level, shift), all(0));
    const Vector amplitude = mix.method == BlendMethod::kMean ? mean : amplitude_of(level);
    const Vector by_level = hn::Mul(amplitude, level);
    powers.mean = hn::MulAdd(mean, mean, powers.mean);
    powers.blend = hn::MulAdd(amplitude, amplitude, powers.blend);
    powers.by_level = hn::MulAdd(by_level, by_level, powers.by_level);
    store(amplitude, amplitudes + row);
    store(power_of_two(hn::Add(octaves, hn::Div(detune, says))), frequencies + row);
  }
}

}  // namespace

void mix_vectors(const Mix& mix, float* frequencies, float* amplitudes) {
  const std::size_t terms = mix.terms.size();
  if (terms == 0) return;
  Table tables[node::kMaxChain];
  LanePowers powers{all(0), all(0), all(0), {}};
  for (std::size_t i = 0; i < terms; ++i) {
    tables[i] = table_of(mix.terms[i], mix.window_seconds);
    powers.terms[i] = all(0);
  }

  const auto warp = mix.knots == 2 ? warp_rows<2> : mix.knots == 3 ? warp_rows<3> : warp_rows<kMostKnots>;
  const std::size_t rows = dsp::padded(mix.rows);
  const std::size_t longest_run = node::kMaxChain / terms * kLanes;
  Reading readings[node::kMaxChain];
  for (std::size_t first = 0; first < rows; first += longest_run) {
    const Run run{first, std::min(first + longest_run, rows)};
    warp(mix, tables, run, readings);
    fetch_rows(mix, tables, run, readings);
    blend_rows(mix, tables, run, readings, powers, frequencies, amplitudes);
  }

  float totals[node::kMaxChain];
  for (std::size_t i = 0; i < terms; ++i) totals[i] = sum_of(powers.terms[i]);
  const auto [gain, lift] =
      make_up(mix, {sum_of(powers.mean), sum_of(powers.blend), sum_of(powers.by_level), {totals, terms}});
  for (std::size_t row = 0; row < rows; row += kLanes) {
    const Vector amplitude = load(amplitudes + row);
    const Vector level = level_of(hn::Add(amplitude, all(1)));
    store(hn::Mul(amplitude, hn::MulAdd(all(lift), level, all(gain))), amplitudes + row);
  }
}

}  // namespace morph::partials::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morph::partials {

HWY_EXPORT(mix_vectors);

void mix_rows(const Mix& mix, float* frequencies, float* amplitudes) noexcept {
  HWY_DYNAMIC_DISPATCH(mix_vectors)(mix, frequencies, amplitudes);
}

}  // namespace morph::partials
#endif
