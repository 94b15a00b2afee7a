#include "engine/nodes/string/realtime/soundboard.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/nodes/string/model/string_morph.hpp"

namespace morph::string {
namespace {

constexpr double kPlateLagSeconds = 0.04;  // A ringing plate that changed at once would click.
constexpr float kFaintPlateEnergy = 1e-6F;
constexpr float kSilentPlateEnergy = 1e-12F;

}  // namespace

Soundboard::Soundboard(Plate plate, std::size_t channels, double sample_rate)
    : plate_(std::move(plate)), channels_(channels), lag_frames_(kPlateLagSeconds * sample_rate) {
  for (Channel& channel : channels_) bridge_.push_back(channel.force.data());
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
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    if (channels_[index].is_ringing) energy += plate_.stored_energy(index);
  }
  if (energy < kFaintPlateEnergy) followed_at_.reset();
}

void Soundboard::process(std::span<float* const> outputs, std::size_t offset, std::size_t frames) noexcept {
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    Channel& channel = channels_[index];
    const std::span<float> signal = std::span(channel.force).subspan(offset, frames);
    if (std::ranges::any_of(signal, [](float force) { return force != 0; }))
      channel.is_ringing = channel.was_driven = true;
    if (!channel.is_ringing) continue;
    plate_.process(signal, index);
    for (std::size_t i = 0; i < frames; ++i) outputs[index][offset + i] += std::exchange(signal[i], 0.0F);
  }
}

void Soundboard::sleep_where_silent() noexcept {
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    Channel& channel = channels_[index];
    if (std::exchange(channel.was_driven, false) || !channel.is_ringing) continue;
    channel.is_ringing = !(plate_.stored_energy(index) < kSilentPlateEnergy);
    if (!channel.is_ringing) plate_.reset(index);
  }
}

void Soundboard::reset() noexcept {
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    if (std::exchange(channels_[index], {}).is_ringing) plate_.reset(index);
  }
  followed_at_.reset();
}

bool Soundboard::is_ringing() const noexcept { return std::ranges::any_of(channels_, &Channel::is_ringing); }

}  // namespace morph::string
