#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/modulation/time.hpp"
#include "engine/nodes/string/model/physics.hpp"
#include "engine/nodes/string/realtime/plate_modes.hpp"
#include "engine/nodes/string/realtime/plate_response.hpp"

namespace morph::string {

// The plate that strings drive: force on the bridge in, velocity of the bridge out. The output
// is divided by the mean mobility, so a light plate is no louder than a heavy one. Made on a loader; audio thread from
// then on.
//
// Its lowest modes are exact. The rest overlap too much to be told apart, and are lumped into broad bands.
class Plate {
 public:
  static constexpr std::size_t kBands = 16;
  static constexpr std::size_t kExactModes = PlateModes::kCount - kBands;

  // It can ring several times over, each with a state of its own.
  Plate(const Board& board, double sample_rate, std::size_t states = 1);

  // For a silent plate. Costs nothing if the board is the same.
  void tune(const Board& board) noexcept;

  // For a plate that rings, `frames` after the last call. A sharp resonance that is dragged through a partial would
  // carry it off as a chirp, so resonances are widened for as long as they move.
  void glide(const Board& board, Frame frames) noexcept;

  // At most kMaxSlice frames.
  void process(std::span<float> signal, std::size_t state = 0) noexcept { modes_.process(states_[state], signal); }

  // As PlateResponse::respond.
  void respond(std::span<const float> turn, std::span<float> real, std::span<float> squared) const noexcept {
    response_.respond(turn, sample_rate_, real, squared);
  }

  void reset(std::size_t state = 0) noexcept { states_[state] = {}; }
  [[nodiscard]] float stored_energy(std::size_t state) const noexcept;
  [[nodiscard]] const Board& board() const noexcept { return board_; }
  [[nodiscard]] double mean_mobility() const noexcept { return mean_mobility_; }

  // Whether its resonances move by more than an octave in a fifth of a second.
  [[nodiscard]] bool is_rushing() const noexcept { return haste_ * haste_ > 3.5F; }

  // Changes whenever the board does.
  [[nodiscard]] std::uint64_t revision() const noexcept { return revision_; }

 private:
  void tune(const Board& board, float haste) noexcept;
  void move_bridge(const Board& board) noexcept;
  void lump_high_modes(const Board& board) noexcept;

  PlateModes modes_;
  std::vector<PlateModes::State> states_;
  PlateResponse response_;
  std::array<float, kExactModes> along_{}, across_{};  // Half waves over the length and the width.
  std::array<float, kExactModes> at_bridge_{};         // The mode's shape there, squared.
  Board board_;
  float haste_ = 0;  // The square root of how fast the frequencies change, in nepers a second.
  float sample_rate_;
  double mean_mobility_ = 0;
  std::uint64_t revision_ = 0;
};

}  // namespace morph::string
