#include "engine/nodes/tone/realtime/spectrum.hpp"

#include "engine/nodes/tone/analysis/true_envelope.hpp"
#include "engine/nodes/tone/model/scales.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/nodes/tone/realtime/spectrum.cpp"
#include <hwy/foreach_target.h>
// The per-target headers must come after foreach_target.h.
#include <hwy/highway.h>

#include "engine/nodes/tone/realtime/envelope-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::tone::HWY_NAMESPACE {
namespace {

// Adds `weight` times a table's values at `place` to `sums`. Columns past the last vector use that vector again.
HWY_INLINE void add_rows(const Table& table, Between place, float weight, std::span<float> sums) {
  const float* row = table[place.row].data();
  const float* next = table[place.next].data();
  const Vector share = all(weight * (1 - place.fraction));
  const Vector next_share = all(weight * place.fraction);
  const std::size_t last = dsp::padded(table.columns()) - dsp::kVectorFloats;
  for (std::size_t i = 0; i < sums.size(); i += kLanes) {
    const std::size_t column = std::min(i, last + i % dsp::kVectorFloats);
    store(hn::MulAdd(next_share, load(next + column), hn::MulAdd(share, load(row + column), load(&sums[i]))), &sums[i]);
  }
}

HWY_INLINE void clear(std::span<float> values) {
  for (std::size_t i = 0; i < values.size(); i += kLanes) store(all(0), &values[i]);
}

// Turns deviations into amplitudes, under the mixed envelope and the colour.
HWY_INLINE void apply_envelope(const SpectrumRecipe& recipe, Table Source::*envelope, float Reading::*weight,
                               std::span<const float> hz, std::span<float> levels) {
  HWY_ALIGN float room[kMaxCoefficients];
  const std::span coefficients(room, dsp::padded((recipe.readings.front().source->*envelope).columns()));
  clear(coefficients);
  for (const Reading& reading : recipe.readings) {
    add_rows(reading.source->*envelope, reading.envelope_row, reading.*weight, coefficients);
  }
  HWY_ALIGN float gains[kMaxPlayedPartials];
  envelope_gains(recipe.form, coefficients, hz, gains);

  for (std::size_t i = 0; i < levels.size(); i += kLanes) {
    const Vector middle = all(kColourMiddleHz);
    const Vector axis = hn::Div(hn::Sub(load(&hz[i]), middle), hn::Add(load(&hz[i]), middle));
    Vector colour = all(0);
    for (std::size_t n = recipe.colour.size(); n-- > 0;) colour = hn::Mul(axis, hn::Add(colour, all(recipe.colour[n])));
    store(hn::Mul(load(gains + i), bounded_exp(hn::Add(load(&levels[i]), colour))), &levels[i]);
  }
}

HWY_INLINE float total_of(Vector sums) { return sum_of(sums) + 1e-30F; }

HWY_INLINE void add_deviations(const SpectrumRecipe& recipe, const Reading& reading, float weight,
                               std::span<float> levels) {
  const Source& source = *reading.source;
  add_rows(source.deviations.steady, reading.frame, weight, levels);
  if (!source.vibrato_angle) return;
  add_rows(source.deviations.cosine, reading.envelope_row, weight * recipe.vibrato_cosine, levels);
  add_rows(source.deviations.sine, reading.envelope_row, weight * recipe.vibrato_sine, levels);
}

// The shares that go by the partial's number.
HWY_INLINE void mix_deviations(const SpectrumRecipe& recipe, std::span<float> levels) {
  clear(levels);
  for (const Reading& reading : recipe.readings) {
    if (reading.by_frequency < 1)
      add_deviations(recipe, reading, reading.envelope * (1 - reading.by_frequency), levels);
  }
}

HWY_INLINE float value_between(std::span<const float> values, float place) {
  place = std::clamp(place, 0.0F, static_cast<float>(values.size() - 1));
  const std::size_t below = std::min(static_cast<std::size_t>(place), values.size() - 2);
  return values[below] + (place - static_cast<float>(below)) * (values[below + 1] - values[below]);
}

// An envelope is too coarse for a weak formant, which is then left in the deviations. So their trend along a series
// moves with the formants, while what sets a partial apart from its neighbours, such as being odd or even, stays.
void mix_moved_deviations(const SpectrumRecipe& recipe, std::span<float> levels) {
  const auto reach = static_cast<std::size_t>(static_cast<float>(levels.size()) * std::max(recipe.formant_scale, 1.0F));
  const std::size_t count = std::max(std::min(dsp::padded(reach), kMaxPartials), levels.size());
  HWY_ALIGN float plain[kMaxPlayedPartials];
  mix_deviations(recipe, {plain, count});
  float trend[kMaxPlayedPartials];
  for (std::size_t k = 1; k + 1 < count; ++k) trend[k] = (plain[k - 1] + 2 * plain[k] + plain[k + 1]) / 4;
  trend[0] = (plain[0] + plain[1]) / 2;
  trend[count - 1] = trend[count - 2];
  for (std::size_t k = 0; k < levels.size(); ++k) {
    levels[k] =
        plain[k] - trend[k] + value_between({trend, count}, static_cast<float>(k + 1) * recipe.formant_scale - 1);
  }
}

// Gives each partial the deviation that the source has at its frequency. Odd partials read between the source's odd
// ones and even partials between its even ones, so that a clarinet stays hollow.
void add_deviations_by_frequency(const SpectrumRecipe& recipe, const Reading& reading, std::span<const float> hz,
                                 std::span<float> levels) {
  const Source& source = *reading.source;
  const std::size_t count = std::max<std::size_t>(source.partials, 4);
  HWY_ALIGN float own[kMaxPartials];
  HWY_ALIGN float own_hz[kMaxPartials];
  clear({own, dsp::padded(count)});
  add_deviations(recipe, reading, reading.envelope * reading.by_frequency, {own, dsp::padded(count)});
  for (std::size_t i = 0; i < count; i += kLanes)
    store(bounded_exp(hn::Add(load(&source.ratios[i]), all(reading.pitch))), own_hz + i);

  for (const std::size_t parity : {0, 1}) {
    std::size_t k = parity;
    std::size_t below = parity;
    for (; k < levels.size() && hz[k] < own_hz[below]; k += 2) levels[k] += own[below];
    for (; k < levels.size() && below + 2 < count; below += 2) {
      const float slope = (own[below + 2] - own[below]) / std::max(own_hz[below + 2] - own_hz[below], 1e-3F);
      for (; k < levels.size() && hz[k] < own_hz[below + 2]; k += 2)
        levels[k] += own[below] + slope * (hz[k] - own_hz[below]);
    }
    for (; k < levels.size(); k += 2) levels[k] += own[below];
  }
}

// These two give amplitudes up to a constant.
void shape_partials(const SpectrumRecipe& recipe, std::span<const float> hz, std::span<float> amplitudes) {
  const auto is_series = [](const Reading& reading) { return reading.source->is_series; };
  if (recipe.formant_scale != 1 && std::ranges::all_of(recipe.readings, is_series)) {
    mix_moved_deviations(recipe, amplitudes);
  } else {
    mix_deviations(recipe, amplitudes);
  }
  for (const Reading& reading : recipe.readings) {
    if (reading.by_frequency > 0) add_deviations_by_frequency(recipe, reading, hz, amplitudes);
  }
  apply_envelope(recipe, &Source::envelope, &Reading::envelope, hz, amplitudes);
}

void shape_noise(const SpectrumRecipe& recipe, std::span<const float> hz, std::span<float> amplitudes) {
  clear(amplitudes);
  for (const Reading& reading : recipe.readings)
    add_rows(reading.source->noise_deviations, reading.frame, reading.noise, amplitudes);
  if (recipe.formant_scale != 1) {
    float plain[kNoiseBands];
    std::ranges::copy(amplitudes, plain);
    const std::span<const float> bands = noise_band_frequencies();
    for (std::size_t band = 0, below = 0; band < kNoiseBands; ++band) {
      while (below + 2 < kNoiseBands && bands[below + 1] < hz[band]) ++below;
      amplitudes[band] = value_between(
          plain, static_cast<float>(below) + (hz[band] - bands[below]) / (bands[below + 1] - bands[below]));
    }
  }
  apply_envelope(recipe, &Source::noise_envelope, &Reading::noise, hz, amplitudes);
}

// Turns amplitudes into levels under their total.
void to_shares(std::span<float> values) {
  Vector squares = all(0);
  for (std::size_t i = 0; i < values.size(); i += kLanes)
    squares = hn::MulAdd(load(&values[i]), load(&values[i]), squares);
  const Vector scale = all(1 / std::sqrt(total_of(squares)));
  for (std::size_t i = 0; i < values.size(); i += kLanes) {
    store(hn::Log(Tag(), hn::MulAdd(load(&values[i]), scale, all(1e-15F))), &values[i]);
  }
}

// Takes the amplitudes at an end of the morph past it. This works on levels, because an envelope's extrapolated
// coefficients cross, and make resonances that neither sound has. The excess follows slowly, since the difference
// between two sounds' flutter is only roughness.
void extrapolate(const SpectrumRecipe& recipe, decltype(&shape_noise) shape, float Reading::*beyond,
                 std::span<const float> hz, std::span<float> excess, std::span<float> amplitudes) {
  constexpr float kMostExcess = 12 * kDecibel;
  constexpr float kMostLift = 6 * kDecibel;  // Over the largest share that any of the sounds has there.
  const std::size_t count = amplitudes.size();
  HWY_ALIGN float own[kMaxPlayedPartials];
  HWY_ALIGN float wanted[kMaxPlayedPartials];
  HWY_ALIGN float highest[kMaxPlayedPartials];
  to_shares(amplitudes);
  clear({wanted, count});
  std::ranges::copy(amplitudes, highest);
  for (const Reading& reading : recipe.readings) {
    if (reading.*beyond == 0) continue;
    Reading whole = reading;
    whole.envelope = whole.noise = 1;
    SpectrumRecipe alone = recipe;
    alone.readings = {&whole, 1};
    shape(alone, hz, {own, count});
    to_shares({own, count});
    for (std::size_t i = 0; i < count; i += kLanes) {
      store(hn::MulAdd(all(reading.*beyond), load(own + i), load(wanted + i)), wanted + i);
      store(hn::Max(load(own + i), load(highest + i)), highest + i);
    }
  }
  for (std::size_t i = 0; i < count; i += kLanes) {
    const Vector goal = hn::Clamp(load(wanted + i), all(-kMostExcess), all(kMostExcess));
    const Vector added = hn::MulAdd(all(recipe.excess_step), hn::Sub(goal, load(&excess[i])), load(&excess[i]));
    store(added, &excess[i]);
    const Vector ceiling = hn::Add(load(highest + i), all(kMostLift));
    store(bounded_exp(hn::Min(hn::Add(load(&amplitudes[i]), added), ceiling)), &amplitudes[i]);
  }
}

}  // namespace

std::size_t partials_kernel(const SpectrumRecipe& recipe, float power, float faintest, std::span<float> frequencies,
                            std::span<float> amplitudes) {
  constexpr float kTopFade = 0.01F;
  const std::size_t count = amplitudes.size();
  HWY_ALIGN float ratios[kMaxPlayedPartials];
  HWY_ALIGN float hz[kMaxPlayedPartials];
  clear({ratios, count});
  clear(frequencies);
  for (const Reading& reading : recipe.readings) {
    const Source& source = *reading.source;
    for (std::size_t i = 0; i < count; i += kLanes) {
      store(hn::MulAdd(all(reading.frequency), load(&source.ratios[i]), load(ratios + i)), ratios + i);
    }
    add_rows(source.detunes, reading.frame, reading.jitter,
             frequencies.first(std::min(count, dsp::padded(source.detunes.columns()))));
  }
  for (std::size_t i = 0; i < count; i += kLanes) {
    const Vector ratio = load(ratios + i);
    store(bounded_exp(hn::Add(ratio, all(recipe.steady_pitch))), hz + i);
    store(bounded_exp(hn::Add(hn::Add(ratio, load(&frequencies[i])), all(recipe.played_pitch))), &frequencies[i]);
  }
  shape_partials(recipe, {hz, count}, amplitudes);
  if (recipe.excess) {
    extrapolate(recipe, shape_partials, &Reading::envelope_beyond, {hz, count}, recipe.excess->partials, amplitudes);
  }

  Vector squares = all(0);
  for (std::size_t i = 0; i < count; i += kLanes) {
    const Vector room = hn::Sub(all(recipe.top + kTopFade - recipe.steady_pitch), load(ratios + i));
    const Vector amplitude = hn::Mul(load(&amplitudes[i]), hn::Clamp(hn::Mul(room, all(1 / kTopFade)), all(0), all(1)));
    store(amplitude, &amplitudes[i]);
    squares = hn::MulAdd(amplitude, amplitude, squares);
  }
  const Vector scale = all(std::sqrt(power) / std::sqrt(total_of(squares)));
  std::size_t audible = 0;
  for (std::size_t i = 0; i < count; i += kLanes) {
    const Vector amplitude = hn::Mul(load(&amplitudes[i]), scale);
    store(amplitude, &amplitudes[i]);
    if (!hn::AllFalse(Tag(), hn::Gt(amplitude, all(faintest)))) audible = i + 1;
  }
  return dsp::padded(audible);
}

void noise_kernel(const SpectrumRecipe& recipe, float power, std::span<float> powers) {
  HWY_ALIGN float hz[kNoiseBands];
  for (std::size_t i = 0; i < kNoiseBands; i += kLanes) {
    store(hn::Mul(load(&noise_band_frequencies()[i]), all(recipe.formant_scale)), hz + i);
  }
  shape_noise(recipe, hz, powers);
  if (recipe.excess) extrapolate(recipe, shape_noise, &Reading::noise_beyond, hz, recipe.excess->noise, powers);
  Vector squares = all(0);
  for (std::size_t i = 0; i < kNoiseBands; i += kLanes)
    squares = hn::MulAdd(load(&powers[i]), load(&powers[i]), squares);
  const Vector scale = all(std::sqrt(power) / std::sqrt(total_of(squares)));
  for (std::size_t i = 0; i < kNoiseBands; i += kLanes) {
    const Vector amplitude = hn::Mul(load(&powers[i]), scale);
    store(hn::Mul(amplitude, amplitude), &powers[i]);
  }
}

void tilt_kernel(float exponent, float sample_rate, std::span<const float> frequencies, std::span<float> amplitudes,
                 std::span<float> noise_powers) {
  const auto gain_at = [&](const float* frequency, float lowest) HWY_ATTR {
    const Vector ratio = hn::Max(hn::Mul(load(frequency), all(1 / lowest)), all(1));
    return bounded_exp(hn::Mul(hn::Log(Tag(), ratio), all(exponent)));
  };
  Vector before = all(0);
  Vector after = all(0);
  for (std::size_t i = 0; i < amplitudes.size(); i += kLanes) {
    const Vector plain = load(&amplitudes[i]);
    const Vector tilted = hn::Mul(plain, gain_at(&frequencies[i], frequencies.front()));
    store(tilted, &amplitudes[i]);
    before = hn::MulAdd(plain, plain, before);
    after = hn::MulAdd(tilted, tilted, after);
  }
  for (std::size_t i = 0; i < kNoiseBands; i += kLanes) {
    const Vector gain = gain_at(&noise_band_frequencies()[i], frequencies.front() * sample_rate);
    const Vector tilted = hn::Mul(load(&noise_powers[i]), hn::Mul(gain, gain));
    before = hn::Add(before, load(&noise_powers[i]));
    after = hn::Add(after, tilted);
    store(tilted, &noise_powers[i]);
  }
  const float power_scale = sum_of(before) / total_of(after);
  const float scale = std::sqrt(power_scale);
  for (float& amplitude : amplitudes) amplitude *= scale;
  for (float& power : noise_powers) power *= power_scale;
}

void envelope_kernel(Form form, std::span<const float> coefficients, std::span<const float> hz,
                     std::span<float> levels) {
  envelope_gains(form, coefficients, hz, levels.data());
  for (std::size_t i = 0; i < hz.size(); i += kLanes) store(hn::Log(Tag(), load(&levels[i])), &levels[i]);
}

}  // namespace morph::tone::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morph::tone {
namespace {

alignas(dsp::kVectorBytes) const std::array<float, kNoiseBands> kBandFrequencies = [] {
  std::array<float, kNoiseBands> hz{};
  for (std::size_t band = 0; band < kNoiseBands; ++band)
    hz[band] = static_cast<float>(noise_band_hz(static_cast<double>(band)));
  return hz;
}();

}  // namespace

HWY_EXPORT(partials_kernel);
HWY_EXPORT(noise_kernel);
HWY_EXPORT(tilt_kernel);
HWY_EXPORT(envelope_kernel);

std::size_t mix_partials(const SpectrumRecipe& recipe, float power, float faintest, std::span<float> frequencies,
                         std::span<float> amplitudes) noexcept {
  return HWY_DYNAMIC_DISPATCH(partials_kernel)(recipe, power, faintest, frequencies, amplitudes);
}

void mix_noise(const SpectrumRecipe& recipe, float power, std::span<float> powers) noexcept {
  HWY_DYNAMIC_DISPATCH(noise_kernel)(recipe, power, powers);
}

void tilt_spectrum(float db_per_octave, float sample_rate, std::span<const float> frequencies,
                   std::span<float> amplitudes, std::span<float> noise_powers) noexcept {
  const float exponent = db_per_octave * kDecibel / std::numbers::ln2_v<float>;
  HWY_DYNAMIC_DISPATCH(tilt_kernel)(exponent, sample_rate, frequencies, amplitudes, noise_powers);
}

void evaluate_envelope(Form form, std::span<const float> coefficients, std::span<const float> hz,
                       std::span<float> levels) noexcept {
  HWY_DYNAMIC_DISPATCH(envelope_kernel)(form, coefficients, hz, levels);
}

std::span<const float> noise_band_frequencies() noexcept { return kBandFrequencies; }

}  // namespace morph::tone
#endif
