#include "engine/nodes/string/realtime/plate.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

namespace morph::string {
namespace {

constexpr int kMostHalfWaves = 26;  // Enough for a square plate's lowest Plate::kExactModes.
constexpr double kSettleSeconds = 0.02;
constexpr double kLeastHaste = 0.01;
constexpr double kBandsTopHz = 40000;

// With no damping at all, the plate would never fall silent.
constexpr double kLeastDecayPerSecond = 0.5;

}  // namespace

// The modes are chosen as for a square, whatever the shape, so that each stays itself while the shape changes.
Plate::Plate(const Board& board, double sample_rate, std::size_t states)
    : states_(states), sample_rate_(static_cast<float>(sample_rate)) {
  std::vector<std::tuple<int, int, int>> orders;
  for (int m = 1; m <= kMostHalfWaves; ++m) {
    for (int n = 1; n <= kMostHalfWaves; ++n) orders.emplace_back(m * m + n * n, m, n);
  }
  std::ranges::sort(orders);
  for (std::size_t mode = 0; mode < kExactModes; ++mode) {
    along_[mode] = static_cast<float>(std::get<1>(orders[mode]));
    across_[mode] = static_cast<float>(std::get<2>(orders[mode]));
  }
  tune(board);
}

void Plate::tune(const Board& board) noexcept { tune(board, 0); }

void Plate::glide(const Board& board, Frame frames) noexcept {
  if (board == board_ && haste_ == 0) return;
  const double seconds = static_cast<double>(frames) / sample_rate_;
  const double change = std::abs(std::log(board.lowest_mode_hz() / board_.lowest_mode_hz()));
  const double haste = std::max(std::sqrt(change / seconds), haste_ * std::exp(-seconds / kSettleSeconds));
  tune(board, haste < kLeastHaste ? 0 : static_cast<float>(haste));
}

// A mode keeps up with what drives it if its decay is well over the square root of dω/dt.
void Plate::tune(const Board& board, float haste) noexcept {
  if (board == board_ && haste == haste_) return;
  haste_ = haste;
  if (board.bridge_x != board_.bridge_x || board.bridge_y != board_.bridge_y) move_bridge(board);
  board_ = board;
  mean_mobility_ = board.mean_mobility();
  ++revision_;

  const double bending = board.bending_m2_s();
  const double unit = bending * std::numbers::pi * std::numbers::pi;
  const auto per_along = static_cast<float>(unit / (board.length_m * board.length_m));
  const auto per_across = static_cast<float>(unit / (board.width_m * board.width_m));
  const auto weight =
      static_cast<float>(32 * bending / (board.length_m * board.width_m));  // 4 / (mass × mean mobility)
  const auto b1 = static_cast<float>(std::max(board.b1_per_s, kLeastDecayPerSecond));
  const auto b3 = static_cast<float>(board.b3_s);
  for (std::size_t mode = 0; mode < kExactModes; ++mode) {
    const float omega = per_along * along_[mode] * along_[mode] + per_across * across_[mode] * across_[mode];
    modes_.omega[mode] = omega;
    modes_.decay_per_s[mode] = b1 + b3 * omega * omega + 2 * haste * std::sqrt(omega);
    modes_.weight[mode] = weight * at_bridge_[mode];
  }
  lump_high_modes(board);
  modes_.tune(sample_rate_, states_);
  response_.take(modes_);
}

void Plate::move_bridge(const Board& board) noexcept {
  std::array<float, kMostHalfWaves + 1> x{};
  std::array<float, kMostHalfWaves + 1> y{};
  for (int waves = 1; waves <= kMostHalfWaves; ++waves) {
    x[waves] = std::sin(static_cast<float>(std::numbers::pi * waves * board.bridge_x));
    y[waves] = std::sin(static_cast<float>(std::numbers::pi * waves * board.bridge_y));
  }
  for (std::size_t mode = 0; mode < kExactModes; ++mode) {
    const float shape = x[static_cast<std::size_t>(along_[mode])] * y[static_cast<std::size_t>(across_[mode])];
    at_bridge_[mode] = shape * shape;
  }
}

// A plate has the same number of modes in every hertz, and over the mean mobility their weights sum to 2 / π for each
// radian a second. The bands start at the wavenumber under which a plate of this area has kExactModes.
void Plate::lump_high_modes(const Board& board) noexcept {
  double edge = board.bending_m2_s() * 4 * std::numbers::pi * kExactModes / (board.length_m * board.width_m);
  const double widening = std::pow(std::max(2 * std::numbers::pi * kBandsTopHz / edge, 2.0), 1.0 / kBands);
  for (std::size_t band = kExactModes; band < PlateModes::kCount; ++band) {
    const double width = edge * (widening - 1);
    const double omega = edge + width / 2;
    modes_.omega[band] = static_cast<float>(omega);
    modes_.decay_per_s[band] = static_cast<float>(board.b1_per_s + board.b3_s * omega * omega + 0.6 * width);
    modes_.weight[band] = static_cast<float>(width * 2 / std::numbers::pi);
    edge += width;
  }
}

float Plate::stored_energy(std::size_t state) const noexcept {
  const auto& [velocity, position, force, last_force] = states_[state];
  float energy = 0;
  for (std::size_t mode = 0; mode < PlateModes::kCount; ++mode) {
    energy += velocity[mode] * velocity[mode] + position[mode] * position[mode];
  }
  return energy;
}

}  // namespace morph::string
