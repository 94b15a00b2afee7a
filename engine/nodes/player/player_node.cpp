#include "engine/nodes/player/player_node.hpp"

#include <algorithm>
#include <cmath>

#include "engine/modulation/curve.hpp"
#include "engine/nodes/player/loop_seam.hpp"

namespace morph::player {
namespace {

constexpr float kOwnPitch = 60;
constexpr double kRestartSeconds = 0.002;  // Long enough to round a step, short enough to leave a drum its attack.

}  // namespace

PlayerNode::PlayerNode(std::shared_ptr<const Sound> sound, double sample_rate)
    : sound_(std::move(sound)), reader_(*sound_), sample_rate_(sample_rate), fade_frames_(kFadeSeconds * sample_rate) {}

void PlayerNode::process(const node::Block& block) noexcept {
  for (std::size_t i = 0; i < block.frames && is_sounding(); ++i) {
    if (playing_.active) {
      steer(block.parameters[kLoopIndex][i] >= 0.5F,
            frames_per_second(playing_, block.parameters[kSpeedIndex][i]) / sample_rate_);
    }
    for (std::size_t v = fading_count_; v-- > 0;) {
      render(fading_[v], block, i);
      if (!fading_[v].active) fading_[v] = fading_[--fading_count_];
    }
    if (playing_.active) render(playing_, block, i);
    if (playing_.frames_left > 0 && --playing_.frames_left == 0) release();
  }
}

// Follows the `loop` switch, which matters only as the end of the sound comes near.
void PlayerNode::steer(bool loop, double stride) noexcept {
  if (loop == playing_.looped) return;
  const auto to_end = static_cast<double>(sound_->frames() - playing_.place.frame() % sound_->frames());
  if (!loop) {
    if (to_end <= fade_frames_ * stride) release();
    return;
  }
  // This close, the looped sound already differs from the plain one, which fades into it in the time left.
  const double seam_reach =
      kSeamSeconds * sound_->audio().sample_rate + SincReader::kZeroCrossings * std::max(stride, 1.0);
  if (playing_.heard && to_end <= seam_reach) {
    const double frames = std::min(to_end / stride, fade_frames_);
    Voice successor = playing_;
    successor.fade = 0;
    successor.fade_step = 1 / frames;
    release_over(frames);
    playing_ = successor;
  }
  playing_.looped = true;
}

void PlayerNode::render(Voice& voice, const node::Block& block, std::size_t index) noexcept {
  const double pace = frames_per_second(voice, block.parameters[kSpeedIndex][index]);
  const auto [left, right] = reader_.read(voice.place, pace / sample_rate_, voice.looped);
  const float gain = voice.level * modulation::smooth_fade(static_cast<float>(voice.fade));
  block.outputs[0][index] += gain * left;
  block.outputs[1][index] += gain * right;

  voice.heard = true;
  ++voice.age;
  voice.place.advance(Playhead::step_for(pace));
  voice.fade = std::min(voice.fade + voice.fade_step, 1.0);
  voice.active = voice.fade > 0 && (voice.looped || voice.place.frame() < sound_->frames());
}

double PlayerNode::frames_per_second(const Voice& voice, float speed) const noexcept {
  return std::min<double>(voice.transposition * speed, kMaxSpeed) * sound_->audio().sample_rate;
}

void PlayerNode::release_note(node::NoteId id, Frame after) noexcept {
  if (!age_of(id)) return;
  playing_.frames_left = after;
  if (after == 0) release();
}

std::optional<Frame> PlayerNode::age_of(node::NoteId id) const noexcept {
  return playing_.active && playing_.id == id ? std::optional(playing_.age) : std::nullopt;
}

void PlayerNode::start_note(const node::Note& note) noexcept {
  release();
  playing_ = {.place = Playhead(sample_rate_, 0), .id = note.id, .active = true};
  if (note.pitch) {
    playing_.transposition = std::exp2((*note.pitch - kOwnPitch) / 12.0);
    playing_.level = note.velocity / 127;
  }
  if (fading_count_ > 0 && sound_->starts_abruptly()) {
    playing_.fade = 0;
    playing_.fade_step = 1 / (kRestartSeconds * sample_rate_);
  }
}

void PlayerNode::release_over(double frames) noexcept {
  if (playing_.active && playing_.heard) {
    Voice& place = fading_count_ < fading_.size() ? fading_[fading_count_++]
                                                  : *std::ranges::min_element(fading_, {}, &Voice::fade);
    place = playing_;
    place.fade_step = -1 / frames;
  }
  playing_ = {};
}

// Carries on at the same time into the new sound. A loop wraps round if that lies past its end.
void PlayerNode::take_over(node::Node& previous) noexcept {
  auto& old = static_cast<PlayerNode&>(previous);
  if (!old.playing_.active) return;
  const Playhead& old_place = old.playing_.place;
  const double position = (static_cast<double>(old_place.frame() % old.sound_->frames()) + old_place.fraction()) *
                          (sound_->audio().sample_rate / old.sound_->audio().sample_rate);
  const auto frame = static_cast<std::int64_t>(position);

  playing_ = old.playing_;
  playing_.place = Playhead(sample_rate_, frame, position - static_cast<double>(frame));
  playing_.active = playing_.looped || frame < sound_->frames();
  if (playing_.heard) {
    playing_.fade = 0;
    playing_.fade_step = 1 / fade_frames_;
  }
  old.release();
}

void PlayerNode::reset() noexcept {
  playing_ = {};
  fading_count_ = 0;
}

int PlayerNode::voices() const noexcept { return static_cast<int>(fading_count_) + (playing_.active ? 1 : 0); }

}  // namespace morph::player
