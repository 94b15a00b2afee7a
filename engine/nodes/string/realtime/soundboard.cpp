#include "engine/nodes/string/realtime/soundboard.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/node/panning.hpp"
#include "engine/nodes/string/model/string_morph.hpp"

namespace morph::string {
namespace {

constexpr double kPlateLagSeconds = 0.04;  // A ringing plate that changed at once would click.
constexpr float kFaintPlateEnergy = 1e-6F;
constexpr float kSilentPlateEnergy = 1e-12F;

std::size_t count_ringings(std::size_t channels) { return channels == 1 ? 1 : 1 + channels; }

}  // namespace

Soundboard::Soundboard(const Board& board, std::size_t channels, double sample_rate)
    : plate_(board, sample_rate, count_ringings(channels)),
      ringings_(count_ringings(channels)),
      lag_frames_(kPlateLagSeconds * sample_rate) {
  for (Ringing& ringing : ringings_) bridges_.push_back(ringing.force.data());
}

void Soundboard::follow(const Board& board, Frame now) noexcept {
  if (!followed_at_) {
    plate_.tune(board);
  } else if (const Frame frames = now - *followed_at_; frames > 0) {
    const double share = -std::expm1(-static_cast<double>(frames) / lag_frames_);
    plate_.glide(approach(plate_.board(), board, share), frames);
  }
  followed_at_ = now;
}

void Soundboard::let_jump_if_faint() noexcept {
  float energy = 0;
  for (std::size_t index = 0; index < ringings_.size(); ++index) {
    if (ringings_[index].is_ringing) energy += plate_.stored_energy(index);
  }
  if (energy < kFaintPlateEnergy) followed_at_.reset();
}

void Soundboard::process(const node::Block& block, std::size_t offset, std::size_t frames) noexcept {
  const Frame now = block.start + static_cast<Frame>(offset);
  if (now % node::kPanStep == 0) from_pan_ = std::exchange(to_pan_, pan_);
  if (!ringings_.front().is_ringing) jump_to(pan_);
  for (std::size_t index = 0; index < ringings_.size(); ++index) {
    Ringing& ringing = ringings_[index];
    const std::span<float> signal = std::span(ringing.force).subspan(offset, frames);
    if (std::ranges::any_of(signal, [](float force) { return force != 0; }))
      ringing.is_ringing = ringing.was_driven = true;
    if (!ringing.is_ringing) continue;
    plate_.process(signal, index);
    const auto panned = [&](float pan) {
      return index == 0 ? node::pan_between(pan, block.outputs.size())
                        : node::turn_channel(index - 1, 0, block.outputs.size());
    };
    node::add_panned(signal, now, panned(from_pan_), panned(to_pan_), block.outputs, offset);
    std::ranges::fill(signal, 0.0F);
  }
}

void Soundboard::sleep_where_silent() noexcept {
  for (std::size_t index = 0; index < ringings_.size(); ++index) {
    Ringing& ringing = ringings_[index];
    if (std::exchange(ringing.was_driven, false) || !ringing.is_ringing) continue;
    ringing.is_ringing = !(plate_.stored_energy(index) < kSilentPlateEnergy);
    if (!ringing.is_ringing) plate_.reset(index);
  }
}

void Soundboard::reset() noexcept {
  for (std::size_t index = 0; index < ringings_.size(); ++index) {
    if (std::exchange(ringings_[index], {}).is_ringing) plate_.reset(index);
  }
  followed_at_.reset();
}

bool Soundboard::is_ringing() const noexcept { return std::ranges::any_of(ringings_, &Ringing::is_ringing); }

}  // namespace morph::string
