// Both passes of the reference are first-order linear recurrences along the sections, and the second waits for the
// first. Writing the falling wave as f = P S + F, where P is the share of the rising wave S that the sections above
// send straight back, makes them independent:
//
//     w = g² P_m - h      P_(m-1) = -λ w      F_(m-1) = g F_m + μ w s_m      S_m = g (μ s_m - λ S_(m-1))
//     s_m <- λ s_m + μ (1 + R P_(m-1)) S_(m-1) + μ R F_(m-1)
//
// Each lane runs its own share of the sections as if no wave came in, and a scan across the lanes finds the waves that
// do. Their effect is added a sample late, already carried through that sample's step, so that the sections and the
// scan never wait for each other. S and F are scaled so that passing a section is one multiply-add for each.
#include "engine/dsp/warped_lattice.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

// The states are kept in arrays of vectors, which vectors of unknown size do not allow. Those processors have NEON too.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/warped_lattice.cpp"
#include <hwy/foreach_target.h>

// These must follow foreach_target.h.
#include "engine/dsp/lane_scan-inl.hpp"
#include "engine/dsp/lanes-inl.hpp"
#include "engine/dsp/side_by_side-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace morph::dsp::HWY_NAMESPACE {
namespace {

using Channel = WarpedLattice::Channel;
using Memory = WarpedLattice::Memory;
using Response = WarpedLattice::Response;
using Row = WarpedLattice::Row;

template <std::size_t kChannels>
struct Waves {
  Signal<kChannels> rising, falling;
};

// sum + the response to the waves that entered the lanes.
template <std::size_t kChannels>
HWY_INLINE Signal<kChannels> add_response(Signal<kChannels> sum, const Response& response, Waves<kChannels> entered) {
  return mul_add(load(response.to_falling), entered.falling, mul_add(load(response.to_rising), entered.rising, sum));
}

// Running products start afresh after these rows, which keeps them far inside a float's range.
constexpr bool ends_group(std::size_t row) { return row % 7 == 6; }

#define MORPH_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

// A lattice's memory, seen as kRows rows. With that number known, loops over the rows unroll and a Column stays in
// registers. 0 stands for any number.
template <std::size_t kRows>
class Sections {
 public:
  HWY_INLINE explicit Sections(Memory& memory)
      : memory_(memory), rows_(memory.rows.data()), count_(memory.rows.size()) {}

  HWY_INLINE void set(const LatticeShape& shape) {
    deal(shape.reflections, &Row::reflection);
    for (Channel& channel : memory_.channels) absorb_waves(channel);

    memory_.has_taps = !shape.taps.empty();
    if (memory_.has_taps) {
      upwards([&](std::size_t i) MORPH_INLINE_LAMBDA { store(load(rows_[i].tap), rows_[i].former_tap); });
      deal(shape.taps, &Row::tap);
    }
    memory_.keep = shape.retention * shape.warp;
    solve_loops(shape);
    look_ahead(&Response::to_rising);
    look_ahead(&Response::to_falling);
  }

  // Two channels at a time: more would only crowd the registers.
  template <bool kHasTaps>
  HWY_INLINE void process(std::span<const ChannelSamples> channels) {
    for (; channels.size() >= 2; channels = channels.subspan(2)) process_together<kHasTaps>(channels.first<2>());
    if (!channels.empty()) process_together<kHasTaps>(channels.first<1>());
  }

 private:
  // With few rows the scan is what a sample waits for, and with many it is the step.
  static constexpr bool kScanFirst = kRows > 0 && kRows < 8;

  template <typename Value>
  using Column = Value[kRows == 0 ? WarpedLattice::kMaxOrder / kLanes : kRows];

  [[nodiscard]] HWY_INLINE std::size_t count() const { return kRows == 0 ? count_ : kRows; }

  template <typename Visit>
  HWY_INLINE void upwards(const Visit& visit) const {
    if constexpr (kRows == 0) {
      visit(0);  // There is always one, which the compiler cannot know.
      for (std::size_t i = 1; i < count_; ++i) visit(i);
    } else {
      [&]<std::size_t... kRow>(std::index_sequence<kRow...>)
          MORPH_INLINE_LAMBDA { (visit(kRow), ...); }(std::make_index_sequence<kRows>());
    }
  }

  template <typename Visit>
  HWY_INLINE void downwards(const Visit& visit) const {
    upwards([&](std::size_t i) MORPH_INLINE_LAMBDA { visit(count() - 1 - i); });
  }

  template <bool kHasTaps, std::size_t kChannels>
  HWY_INLINE void process_together(std::span<const ChannelSamples, kChannels> channels) {
    const Vector keep = all(memory_.keep);
    Column<Signal<kChannels>> states;
    Waves<kChannels> entered{Signal<kChannels>(), Signal<kChannels>()};
    std::array<float*, kChannels> samples;
    for (std::size_t c = 0; c < kChannels; ++c) {
      const Channel& channel = memory_.channels[channels[c].channel];
      upwards([&](std::size_t i) MORPH_INLINE_LAMBDA { states[i].of[c] = load(channel.states[i]); });
      entered.rising.of[c] = load(channel.rising);
      entered.falling.of[c] = load(channel.falling);
      samples[c] = channels[c].samples.data();
    }

    for (std::size_t frame = 0, frames = channels[0].samples.size(); frame < frames; ++frame) {
      const Waves before = entered;
      const Waves leaving = step(keep, states, kScanFirst ? nullptr : &before);
      const Signal rising = add_response(leaving.rising, memory_.next_rising, before);
      const Signal falling = add_response(leaving.falling, memory_.next_falling, before);
      for (std::size_t c = 0; c < kChannels; ++c) {
        const Vector input = hn::Mul(load(memory_.entry), all(samples[c][frame]));
        entered.rising.of[c] = run_scan(rising.of[c], kUp, memory_.up);
        entered.falling.of[c] = run_scan(falling.of[c], kDown, memory_.down, input);
      }
      if constexpr (kScanFirst) {
        upwards([&](std::size_t i) MORPH_INLINE_LAMBDA { states[i] = add_response(states[i], rows_[i].next, before); });
      }
      const Signal output = kHasTaps ? tapped(states, entered, memory_.glide_left - static_cast<int>(frame) - 1)
                                     : mul_add(load(rows_[0].now.to_falling), entered.falling, states[0]);
      for (std::size_t c = 0; c < kChannels; ++c) {
        samples[c][frame] = kHasTaps ? sum_of(output.of[c]) : hn::GetLane(output.of[c]);
      }
    }

    for (std::size_t c = 0; c < kChannels; ++c) {
      Channel& channel = memory_.channels[channels[c].channel];
      Lanes* const kept = channel.states.data();
      upwards([&](std::size_t i) MORPH_INLINE_LAMBDA { store(states[i].of[c], kept[i]); });
      store(entered.rising.of[c], channel.rising);
      store(entered.falling.of[c], channel.falling);
    }
  }

  // One sample's step of every lane by itself, in place, with the response to `entered` if that is given. Returns the
  // waves that leave the lanes.
  template <std::size_t kChannels>
  HWY_INLINE Waves<kChannels> step(Vector keep, Column<Signal<kChannels>>& states,
                                   const Waves<kChannels>* entered = nullptr) const {
    Column<Signal<kChannels>> fallen;
    Signal rising = states[0], falling = Signal<kChannels>(all(0));
    downwards([&](std::size_t i) MORPH_INLINE_LAMBDA {
      const bool is_top = i + 1 == count();
      if (ends_group(i) && !is_top) falling = mul(load(rows_[i].down_carry), falling);
      const Vector feed = load(rows_[i].down_feed);
      if (is_top) {
        falling = mul(feed, states[i]);
      } else if (kRows >= 8) {
        falling = add(falling, mul(feed, states[i]));  // The next row waits less for a sum than for both.
      } else {
        falling = mul_add(feed, states[i], falling);
      }
      fallen[i] = falling;
    });
    upwards([&](std::size_t i) MORPH_INLINE_LAMBDA {
      const Signal state = states[i];
      Signal sum = mul(keep, state);
      if (entered != nullptr) sum = add_response(sum, rows_[i].next, *entered);
      sum = mul_add(load(rows_[i].down_weight), fallen[i], sum);
      states[i] = i == 0 ? sum : mul_add(load(rows_[i].up_weight), rising, sum);
      if (i > 0) rising = mul_add(load(rows_[i].up_carry), rising, state);
    });
    return {rising, falling};
  }

  // Each lane's share of the output. The former taps still count while a glide has frames left.
  template <std::size_t kChannels>
  [[nodiscard]] HWY_INLINE Signal<kChannels> tapped(const Column<Signal<kChannels>>& states, Waves<kChannels> entered,
                                                    int glide_left) const {
    const Signal output = add_response(weighted_sum(&Row::tap, states), memory_.tapped, entered);
    if (glide_left < 0) return output;
    const Signal former = add_response(weighted_sum(&Row::former_tap, states), memory_.formerly_tapped, entered);
    return mul_add(all(memory_.glide_step * static_cast<float>(glide_left)), sub(former, output), output);
  }

  // Adds the response to the last waves to the states, since new coefficients would give another.
  HWY_INLINE void absorb_waves(Channel& channel) const {
    const Waves<1> entered{Signal<1>(load(channel.rising)), Signal<1>(load(channel.falling))};
    Lanes* const states = channel.states.data();
    upwards([&](std::size_t i) MORPH_INLINE_LAMBDA {
      store(add_response(Signal<1>(load(states[i])), rows_[i].now, entered).of[0], states[i]);
    });
    store(all(0), channel.rising);
    store(all(0), channel.falling);
  }

  // Section number lane × rows + row goes to that lane of that row.
  // Plain copies, because a gather takes several times as long.
  HWY_INLINE void deal(std::span<const float> values, Lanes Row::*field) {
    const std::size_t full_lanes = values.size() / count(), rest = values.size() % count();
    for (std::size_t lane = 0; lane < full_lanes; ++lane) {
      upwards([&](std::size_t i) MORPH_INLINE_LAMBDA { (rows_[i].*field)[lane] = values[lane * count() + i]; });
    }
    for (std::size_t i = 0; i < rest; ++i) (rows_[i].*field)[full_lanes] = values[full_lanes * count() + i];
  }

  // The reflectance under each lane's first section. A section maps R to (k - λR) / (1 - λkR); such maps compose as
  // matrices (a b; c d), at any scale.
  [[nodiscard]] HWY_INLINE Vector reflectance_below(Vector minus_warp) const {
    Vector a = all(1), b = all(0), c = all(0), d = all(1);
    const auto rescale = [&]() MORPH_INLINE_LAMBDA {
      const Vector scale = hn::ApproximateReciprocal(d);
      a = hn::Mul(a, scale), b = hn::Mul(b, scale), c = hn::Mul(c, scale), d = hn::Mul(d, scale);
    };
    upwards([&](std::size_t i) MORPH_INLINE_LAMBDA {
      const Vector k = load(rows_[i].reflection);
      const Vector ra = hn::Mul(minus_warp, a), rb = hn::Mul(minus_warp, b);
      a = hn::MulAdd(k, c, ra), b = hn::MulAdd(k, d, rb);
      c = hn::MulAdd(k, ra, c), d = hn::MulAdd(k, rb, d);
      if (ends_group(i) || i + 1 == count()) rescale();
    });
#pragma GCC unroll 4
    for (int steps = 1; steps < kWidth; steps *= 2) {
      if (steps == 4) rescale();
      const Vector a0 = shift(a, steps, 1), b0 = shift(b, steps), c0 = shift(c, steps), d0 = shift(d, steps, 1);
      const Vector a1 = a, c1 = c;
      a = hn::MulAdd(a1, a0, hn::Mul(b, c0)), b = hn::MulAdd(a1, b0, hn::Mul(b, d0));
      c = hn::MulAdd(c1, a0, hn::Mul(d, c0)), d = hn::MulAdd(c1, b0, hn::Mul(d, d0));
    }
    return shift(hn::Div(hn::Add(a, b), hn::Add(c, d)), 1, 1);
  }

  // Finds the coefficients of a step and of the scans, and each state's response to entering waves.
  HWY_INLINE void solve_loops(const LatticeShape& shape) {
    const Vector one = all(1), minus_warp = all(-shape.warp);
    const Vector mu = all(std::sqrt((1 - shape.warp) * (1 + shape.warp)));
    const Vector take = hn::Mul(mu, all(shape.retention));

    // R is carried as a fraction, so that no division waits for another.
    Column<Vector> g, h, taken, scale;
    Vector reflectance = reflectance_below(minus_warp), above = reflectance, below = one;
    Vector falling = one, there_and_back = one, returned = all(0), in_group = one;
    upwards([&](std::size_t i) MORPH_INLINE_LAMBDA {
      const Vector k = load(rows_[i].reflection);
      const Vector next_below = hn::MulAdd(hn::Mul(minus_warp, k), above, below), reciprocal = hn::Div(one, next_below);
      const Vector loop = hn::Mul(below, reciprocal);
      above = hn::MulAdd(k, below, hn::Mul(minus_warp, above)), below = next_below;
      g[i] = hn::Mul(hn::Sqrt(hn::Mul(hn::Sub(one, k), hn::Add(one, k))), loop);
      h[i] = hn::Mul(k, loop);
      taken[i] = hn::Mul(take, reflectance);
      reflectance = hn::Mul(above, reciprocal);
      scale[i] = in_group;
      store(hn::Div(taken[i], in_group), rows_[i].down_weight);
      in_group = hn::Mul(in_group, g[i]);
      returned = hn::NegMulAdd(there_and_back, hn::Mul(minus_warp, h[i]), returned);
      there_and_back = hn::Mul(there_and_back, hn::Mul(hn::Mul(minus_warp, g[i]), g[i]));
      if (!ends_group(i) && i + 1 < count()) return;
      store(in_group, rows_[i].down_carry);
      falling = hn::Mul(falling, in_group);
      in_group = below = one, above = reflectance;
    });

    Scan of_returned;
    plan_scan(there_and_back, kDown, of_returned);
    returned = run_scan(returned, kDown, of_returned);
    plan_scan(falling, kDown, memory_.down);
    store(product_above(falling), memory_.entry);

    falling = one;
    const Vector g_under_lane = shift(g[count() - 1], kUp);
    downwards([&](std::size_t i) MORPH_INLINE_LAMBDA {
      const Vector w = hn::MulSub(hn::Mul(g[i], g[i]), returned, h[i]), g_under = i > 0 ? g[i - 1] : g_under_lane;
      returned = hn::Mul(minus_warp, w);
      falling = hn::Mul(falling, g[i]);
      store(hn::Mul(hn::Mul(mu, scale[i]), w), rows_[i].down_feed);
      store(hn::Mul(hn::MulAdd(taken[i], returned, take), hn::Mul(mu, g_under)), rows_[i].up_weight);
      store(hn::Mul(minus_warp, g_under), rows_[i].up_carry);
      store(hn::Mul(taken[i], falling), rows_[i].now.to_falling);
    });
    Vector rising = one;
    upwards([&](std::size_t i) MORPH_INLINE_LAMBDA {
      store(hn::Mul(load(rows_[i].up_weight), rising), rows_[i].now.to_rising);
      rising = hn::Mul(rising, load(rows_[i].up_carry));
    });
    plan_scan(rising, kUp, memory_.up);
  }

  // Carries the response to one of the entering waves through the taps, and through a step.
  HWY_INLINE void look_ahead(Lanes Response::*wave) {
    Column<Signal<1>> states;
    upwards([&](std::size_t i) MORPH_INLINE_LAMBDA { states[i] = Signal<1>(load(rows_[i].now.*wave)); });
    if (memory_.has_taps) {
      store(weighted_sum(&Row::tap, states).of[0], memory_.tapped.*wave);
      store(weighted_sum(&Row::former_tap, states).of[0], memory_.formerly_tapped.*wave);
    }
    const Waves leaving = step(all(memory_.keep), states);
    upwards([&](std::size_t i) MORPH_INLINE_LAMBDA { store(states[i].of[0], rows_[i].next.*wave); });
    store(leaving.rising.of[0], memory_.next_rising.*wave);
    store(leaving.falling.of[0], memory_.next_falling.*wave);
  }

  template <std::size_t kChannels>
  [[nodiscard]] HWY_INLINE Signal<kChannels> weighted_sum(Lanes Row::*weight,
                                                          const Column<Signal<kChannels>>& states) const {
    Signal<kChannels> sum(all(0));
    upwards([&](std::size_t i) MORPH_INLINE_LAMBDA { sum = mul_add(load(rows_[i].*weight), states[i], sum); });
    return sum;
  }

  Memory& memory_;
  Row* rows_;
  std::size_t count_;
};

#undef MORPH_INLINE_LAMBDA

template <std::size_t kRows>
void set_shape(Memory& memory, const LatticeShape& shape) noexcept {
  Sections<kRows>(memory).set(shape);
}

template <std::size_t kRows>
void process_samples(Memory& memory, std::span<const ChannelSamples> channels) noexcept {
  if (memory.has_taps) return Sections<kRows>(memory).template process<true>(channels);
  Sections<kRows>(memory).template process<false>(channels);
}

}  // namespace

WarpedLattice::Kernel lattice_kernel(std::size_t order) {
  // Sections with k = 0 fill the last lanes: they pass the input straight down.
  const std::size_t rows = std::max<std::size_t>(1, (order + kLanes - 1) / kLanes);
  if constexpr (kLanes >= 8) {
    // Orders 50 and 100, and those near them.
    constexpr std::size_t kHalf = (50 + kLanes - 1) / kLanes, kUsual = (100 + kLanes - 1) / kLanes;
    if (rows <= kHalf) return {kLanes, kHalf, set_shape<kHalf>, process_samples<kHalf>};
    if (rows <= kUsual) return {kLanes, kUsual, set_shape<kUsual>, process_samples<kUsual>};
  }
  return {kLanes, rows, set_shape<0>, process_samples<0>};
}

}  // namespace morph::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace morph::dsp {

HWY_EXPORT(lattice_kernel);

WarpedLattice::WarpedLattice(std::size_t order, std::size_t channels)
    : kernel_(HWY_DYNAMIC_DISPATCH(lattice_kernel)(order)) {
  if (order > kMaxOrder) throw std::length_error("a lattice's order is over its limit");
  memory_.rows.resize(kernel_.rows);
  memory_.channels.assign(channels, {.states = std::vector<Lanes>(kernel_.rows)});
}

void WarpedLattice::set(const LatticeShape& shape, int glide_frames) noexcept {
  kernel_.set(memory_, shape);
  memory_.glide_left = glide_frames;
  memory_.glide_step = 1 / static_cast<float>(std::max(glide_frames, 1));
}

void WarpedLattice::process(std::span<const ChannelSamples> channels) noexcept {
  kernel_.process(memory_, channels);
  memory_.glide_left = std::max(0, memory_.glide_left - static_cast<int>(channels[0].samples.size()));
}

void WarpedLattice::scale_states(float factor) noexcept {
  const auto scale = [factor](Lanes& lanes) {
    for (float& value : lanes) value *= factor;
  };
  for (Channel& channel : memory_.channels) {
    std::ranges::for_each(channel.states, scale);
    scale(channel.rising);
    scale(channel.falling);
  }
}

void WarpedLattice::reset(std::size_t channel) noexcept {
  auto& [states, rising, falling] = memory_.channels[channel];
  std::ranges::fill(states, Lanes{});
  rising = falling = {};
}

float WarpedLattice::stored_energy(std::size_t channel) const noexcept {
  const auto& [states, rising, falling] = memory_.channels[channel];
  float energy = 0;
  for (std::size_t row = 0; row < states.size(); ++row) {
    const Response& now = memory_.rows[row].now;
    for (std::size_t lane = 0; lane < kernel_.lanes; ++lane) {
      const float state = states[row][lane] + now.to_rising[lane] * rising[lane] + now.to_falling[lane] * falling[lane];
      energy += state * state;
    }
  }
  return energy;
}

}  // namespace morph::dsp
#endif
