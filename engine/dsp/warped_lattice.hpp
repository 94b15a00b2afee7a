#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/dsp/aligned.hpp"
#include "engine/dsp/channel_samples.hpp"
#include "engine/dsp/lattice_shape.hpp"

namespace morph::dsp {

// The filter of ReferenceLattice on the best vector unit that this processor has. It adds no delay, and its output does
// not depend on how the samples are grouped into calls. Its channels share their coefficients and nothing else: each
// gives the very samples that it would give alone. Made on a loader; audio thread from then on.
class WarpedLattice {
 public:
  static constexpr std::size_t kMaxOrder = 512;

  explicit WarpedLattice(std::size_t order, std::size_t channels = 1);

  // `shape` has `order` reflections. The states carry over, so new reflections leave the output continuous. New taps
  // would not, and so they take `glide_frames` to arrive.
  void set(const LatticeShape& shape, int glide_frames = 0) noexcept;
  void process(std::span<const ChannelSamples> channels) noexcept;  // At least one.
  void process(std::span<float> samples) noexcept { process(std::array{ChannelSamples{0, samples}}); }

  void scale_states(float factor) noexcept;
  void reset(std::size_t channel) noexcept;
  [[nodiscard]] float stored_energy(std::size_t channel) const noexcept;

  // The rest is public for the sake of the kernels, which are compiled once for each vector target.
  struct alignas(kVectorBytes) Lanes : std::array<float, kVectorFloats> {};

  // What a unit wave that entered the lane, from below or from above, adds to something.
  struct Response {
    Lanes to_rising, to_falling;
  };

  // Each lane holds a run of neighbouring sections, one in every row. A rising and a falling wave pass each section:
  // a wave leaves it as carry × the wave that came + feed × its state, and weight × the wave goes into its new state.
  // The rising wave's feed is 1, and so is the falling wave's carry in most rows.
  struct Row {
    Lanes up_carry, up_weight;
    Lanes down_carry, down_feed, down_weight;
    Response now, next;  // Of the state, in the same sample and in the one after.
    Lanes reflection, tap, former_tap;
  };

  // The weights that carry each lane's outgoing wave across the lanes that follow.
  struct Scan {
    std::array<Lanes, 3> near;  // From 2 to 4 lanes away.
    std::array<Lanes, 3> far;   // From 4, 8 and 12 lanes away, of the sums above.
  };

  struct Channel {
    std::vector<Lanes> states;  // One for each row, without the response to `rising` and `falling`.
    Lanes rising, falling;      // The waves that entered each lane in the last sample.
  };

  struct Memory {
    std::vector<Row> rows;
    std::vector<Channel> channels;
    Response next_rising, next_falling;  // Of the waves that leave each lane in the next sample.
    Response tapped, formerly_tapped;    // Of the output.
    Scan up, down;
    Lanes entry;     // How much of the input reaches the top of each lane.
    float keep = 0;  // How much of a state stays.
    bool has_taps = false;
    int glide_left = 0;
    float glide_step = 0;
  };

  struct Kernel {
    std::size_t lanes, rows;
    void (*set)(Memory&, const LatticeShape&) noexcept;
    void (*process)(Memory&, std::span<const ChannelSamples>) noexcept;
  };

 private:
  Kernel kernel_;
  Memory memory_{};
};

}  // namespace morph::dsp
