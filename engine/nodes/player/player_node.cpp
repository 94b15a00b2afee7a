#include "engine/nodes/player/player_node.hpp"

#include <algorithm>
#include <cmath>

#include "engine/modulation/curve.hpp"
#include "engine/nodes/player/loop_seam.hpp"

namespace morph::player {
namespace {

constexpr std::size_t kMostPlaying = 16;
constexpr std::size_t kMostFading = 12;
constexpr double kRestartSeconds = 0.002;  // Long enough to round a step, short enough to leave a drum its attack.

}  // namespace

PlayerNode::PlayerNode(std::shared_ptr<const Sound> sound, double sample_rate)
    : sound_(std::move(sound)), reader_(*sound_), sample_rate_(sample_rate), fade_frames_(kFadeSeconds * sample_rate) {
  playing_.reserve(kMostPlaying);
  fading_.reserve(kMostFading + kMostPlaying);
}

void PlayerNode::process(const node::Block& block) noexcept {
  for (std::size_t i = 0; i < block.frames && is_sounding(); ++i) {
    if (i == 0 || (block.start + static_cast<Frame>(i)) % node::kPanStep == 0) {
      for (auto* voices : {&playing_, &fading_}) {
        for (Voice& voice : *voices) read_controls(voice, block, i);
      }
    }
    for (Voice& voice : playing_) {
      steer(voice, block.parameters[kLoopIndex][i] >= 0.5F,
            frames_per_second(voice, block.parameters[kSpeedIndex][i]) / sample_rate_);
    }
    for (std::size_t v = fading_.size(); v-- > 0;) {
      render(fading_[v], block, i);
      if (fading_[v].active) continue;
      fading_[v] = fading_.back();
      fading_.pop_back();
    }
    for (Voice& voice : playing_) {
      if (voice.active) render(voice, block, i);
      if (voice.frames_left > 0 && --voice.frames_left == 0) release(voice);
    }
    forget_ended();
  }
}

void PlayerNode::read_controls(Voice& voice, const node::Block& block, std::size_t index) noexcept {
  const node::NoteControls controls(block, voice.note, index, node::kPanStep / 2);
  if (voice.heard && controls.now() % node::kPanStep != 0 && !controls.starts_to_move()) return;
  if (!voice.heard) voice.placer.start({block, voice.note, index});
  voice.placer.advance(block, voice.note, index, 1);
  const auto& [from, to] = voice.placer.step_at(controls.now());
  for (std::size_t side = 0; side < 2; ++side) {
    voice.from_gains[side] = node::turn_channel(side, from.pan, 2, from.gain).gains[0];
    voice.to_gains[side] = node::turn_channel(side, to.pan, 2, to.gain).gains[0];
  }
  voice.bend = std::exp2(controls.own_bend() / 12.0);
}

// Follows the `loop` switch, which matters only as the end of the sound comes near.
void PlayerNode::steer(Voice& voice, bool loop, double stride) noexcept {
  if (loop == voice.looped) return;
  const auto to_end = static_cast<double>(sound_->frames() - voice.place.frame() % sound_->frames());
  if (!loop) {
    if (to_end <= fade_frames_ * stride) release(voice);
    return;
  }
  // This close, the looped sound already differs from the plain one, which fades into it in the time left.
  const double seam_reach =
      kSeamSeconds * sound_->audio().sample_rate + SincReader::kZeroCrossings * std::max(stride, 1.0);
  if (voice.heard && to_end <= seam_reach) {
    const double frames = std::min(to_end / stride, fade_frames_);
    release_over(voice, frames);
    voice.active = true;
    voice.fade = 0;
    voice.fade_step = 1 / frames;
  }
  voice.looped = true;
}

void PlayerNode::render(Voice& voice, const node::Block& block, std::size_t index) noexcept {
  const double pace = frames_per_second(voice, block.parameters[kSpeedIndex][index]);
  const std::array<float, 2> sides = reader_.read(voice.place, pace / sample_rate_, voice.looped);
  const float gain = voice.level * modulation::smooth_fade(static_cast<float>(voice.fade));
  const float progress =
      static_cast<float>((block.start + static_cast<Frame>(index)) % node::kPanStep) / node::kPanStep;
  for (std::size_t side = 0; side < 2; ++side) {
    const float placed = voice.from_gains[side] + progress * (voice.to_gains[side] - voice.from_gains[side]);
    block.outputs[side][index] += gain * sides[side] * placed;
  }
  voice.heard = true;
  ++voice.age;
  voice.place.advance(Playhead::step_for(pace));
  voice.fade = std::min(voice.fade + voice.fade_step, 1.0);
  voice.active = voice.fade > 0 && (voice.looped || voice.place.frame() < sound_->frames());
}

double PlayerNode::frames_per_second(const Voice& voice, float speed) const noexcept {
  return std::min<double>(voice.transposition * voice.bend * speed, kMaxSpeed) * sound_->audio().sample_rate;
}

std::optional<std::size_t> PlayerNode::find(node::NoteId id) const noexcept {
  const auto found = std::ranges::find(playing_, id, [](const Voice& voice) { return voice.note.id; });
  return found == playing_.end() ? std::nullopt : std::optional<std::size_t>(found - playing_.begin());
}

node::Note* PlayerNode::find_note(node::NoteId id) noexcept {
  const auto place = find(id);
  return place ? &playing_[*place].note : nullptr;
}

void PlayerNode::release_note(node::NoteId id, Frame after) noexcept {
  const auto place = find(id);
  if (!place) return;
  playing_[*place].frames_left = after;
  if (after == 0) release(playing_[*place]);
  forget_ended();
}

void PlayerNode::fade_out_all() noexcept {
  for (Voice& voice : playing_) release(voice);
  playing_.clear();
}

std::optional<Frame> PlayerNode::age_of(node::NoteId id) const noexcept {
  const auto place = find(id);
  return place ? std::optional(playing_[*place].age) : std::nullopt;
}

void PlayerNode::start_note(const node::Note& note) noexcept {
  for (Voice& voice : playing_) {
    if (!note.is_separate && !voice.note.is_separate) release(voice);
  }
  forget_ended();
  if (playing_.size() == kMostPlaying) release_note(playing_.front().note.id, 0);
  Voice& voice = playing_.emplace_back(Voice{.place = Playhead(sample_rate_, 0), .active = true, .note = note});
  if (note.pitch) {
    voice.transposition = std::exp2((*note.pitch - node::Note::kMiddleC) / 12.0);
    voice.level = note.velocity / 127;
  }
  if (!fading_.empty() && sound_->starts_abruptly()) {
    voice.fade = 0;
    voice.fade_step = 1 / (kRestartSeconds * sample_rate_);
  }
}

// In a flood of notes, the faintest of those that are fading gives way. A chord of separate notes always has room.
void PlayerNode::release_over(Voice& voice, double frames) noexcept {
  if (voice.active && voice.heard) {
    const std::size_t room = kMostFading + (voice.note.is_separate ? kMostPlaying : 0);
    Voice& place =
        fading_.size() < room ? fading_.emplace_back() : *std::ranges::min_element(fading_, {}, &Voice::fade);
    place = voice;
    place.fade_step = -1 / frames;
  }
  voice.active = false;
}

void PlayerNode::forget_ended() noexcept {
  std::erase_if(playing_, [](const Voice& voice) { return !voice.active; });
}

// Carries on at the same time into the new sound. A loop wraps round if that lies past its end.
void PlayerNode::take_over(node::Node& previous) noexcept {
  auto& old = static_cast<PlayerNode&>(previous);
  for (const Voice& before : old.playing_) {
    const double position =
        (static_cast<double>(before.place.frame() % old.sound_->frames()) + before.place.fraction()) *
        (sound_->audio().sample_rate / old.sound_->audio().sample_rate);
    const auto frame = static_cast<std::int64_t>(position);
    if (!before.looped && frame >= sound_->frames()) continue;
    Voice& voice = playing_.emplace_back(before);
    voice.place = Playhead(sample_rate_, frame, position - static_cast<double>(frame));
    if (voice.heard) {
      voice.fade = 0;
      voice.fade_step = 1 / fade_frames_;
    }
  }
  old.fade_out_all();
}

void PlayerNode::reset() noexcept {
  playing_.clear();
  fading_.clear();
}

int PlayerNode::voices() const noexcept { return static_cast<int>(fading_.size() + playing_.size()); }

}  // namespace morph::player
