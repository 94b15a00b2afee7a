#include "engine/node/voices.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/modulation/curve.hpp"

namespace morph::node {
namespace {

// Enough for a chord of both hands to start on time when every voice is busy.
constexpr std::size_t kSpareSlots = 10;

// A pitch that went through text or another program's arithmetic still finds its note.
constexpr float kSamePitch = 0.002F;

}  // namespace

Voices::Voices(std::size_t limit, double sample_rate)
    : limit_(std::max<std::size_t>(limit, 1)),
      steal_frames_(std::max<Frame>(to_frames(kStealSeconds, sample_rate), 1)),
      taken_(limit_ + std::min(limit_, kSpareSlots)) {
  voices_.reserve(limit_ + slots());
}

void Voices::handle(const Event& event) noexcept {
  if (event.kind == Event::Kind::kNoteOff || event.kind == Event::Kind::kStop) {
    const bool all = event.kind == Event::Kind::kStop;
    for (Voice& voice : voices_) {
      if (all || (voice.note.pitch && std::abs(*voice.note.pitch - event.pitch) < kSamePitch)) voice.key_frames = 0;
      if (all) voice.ignores_pedal = true;
    }
    return;
  }
  if (voices_.size() - stolen_ == limit_) steal();
  Voice& voice = voices_.emplace_back();
  voice.note.velocity = event.velocity > 0 ? event.velocity : kPlayVelocity;
  if (event.kind == Event::Kind::kNoteOn) voice.note.pitch = event.pitch;
  if (event.length > 0) voice.key_frames = event.length;
  may_start_ = true;
}

void Voices::shed(int count) noexcept {
  for (int left = std::min(count, this->count()); left > 0; --left) steal();
}

// Takes the oldest of the notes that will be missed least: released, then held by the pedal alone, then held by a key.
void Voices::steal() noexcept {
  const auto victim = std::ranges::min_element(voices_, {}, [](const Voice& voice) {
    if (voice.fade_frames) return 3;
    if (!voice.slot || voice.key_frames > 0) return 2;
    return voice.released ? 0 : 1;
  });
  if (victim->slot) {
    victim->fade_frames = steal_frames_;
    ++stolen_;
  } else {
    voices_.erase(victim);
  }
}

void Voices::process(Instrument& instrument, const Block& block, const modulation::Signal& sustain,
                     std::span<float> output) noexcept {
  for (std::size_t offset = 0; offset < block.frames && is_sounding();) {
    if (may_start_) start_waiting(instrument, block, offset);
    auto frames = static_cast<Frame>(block.frames - offset);
    if (!voices_.back().slot) frames = std::min(frames, frames_until_a_fade_ends());
    const std::span<float> part = output.subspan(offset, static_cast<std::size_t>(frames));
    for (Voice& voice : voices_) {
      if (voice.slot) play(voice, instrument, block, offset, sustain[offset] >= 0.5F, part);
    }
    remove_finished();
    offset += part.size();
  }
}

void Voices::start_waiting(Instrument& instrument, const Block& block, std::size_t offset) noexcept {
  may_start_ = false;
  for (Voice& voice : voices_) {
    if (voice.slot) continue;
    const auto slot = static_cast<std::size_t>(std::find(taken_.begin(), taken_.end(), false) - taken_.begin());
    if (slot == slots()) return;
    taken_[slot] = true;
    voice.slot = slot;
    instrument.start(slot, voice.note, block, offset);
  }
}

Frame Voices::frames_until_a_fade_ends() const noexcept {
  Frame least = kNever;
  for (const Voice& voice : voices_) least = std::min(least, voice.fade_frames.value_or(kNever));
  return least;
}

void Voices::play(Voice& voice, Instrument& instrument, const Block& block, std::size_t offset, bool pedal,
                  std::span<float> output) const noexcept {
  const std::size_t slot = voice.slot.value_or(0);
  const auto left = static_cast<std::size_t>(voice.fade_frames.value_or(kNever));
  output = output.first(std::min(output.size(), left));
  std::array<float, kMaxSlice> room{};
  const std::span sound(room.data(), output.size());

  for (std::size_t done = 0; done < sound.size() && !voice.silent;) {
    if (voice.key_frames == 0 && !voice.released && (!pedal || voice.ignores_pedal)) {
      voice.released = true;
      instrument.release(slot, block, offset + done);
    }
    auto frames = static_cast<Frame>(sound.size() - done);
    if (voice.key_frames > 0 && voice.key_frames != kNever) {
      frames = std::min(frames, voice.key_frames);
      voice.key_frames -= frames;
    }
    const std::span<float> part = sound.subspan(done, static_cast<std::size_t>(frames));
    voice.silent = !instrument.render(slot, block, offset + done, part);
    done += part.size();
  }
  mix(voice, sound, output);
}

void Voices::mix(Voice& voice, std::span<const float> sound, std::span<float> output) const noexcept {
  if (!voice.fade_frames) {
    for (std::size_t i = 0; i < sound.size(); ++i) output[i] += sound[i];
    return;
  }
  Frame& left = *voice.fade_frames;
  for (std::size_t i = 0; i < sound.size(); ++i) {
    // Level at both ends, since the corners of a straight fade can be heard on a low note.
    const float x = static_cast<float>(left--) / static_cast<float>(steal_frames_);
    output[i] += sound[i] * modulation::smooth_fade(x);
  }
}

// A stolen note keeps its slot to the end of its fade even if it dies sooner: waiting notes count on that frame.
void Voices::remove_finished() noexcept {
  std::erase_if(voices_, [this](const Voice& voice) {
    if (voice.fade_frames ? *voice.fade_frames > 0 : !voice.silent) return false;
    taken_[voice.slot.value_or(0)] = false;
    if (voice.fade_frames) {
      --stolen_;
      may_start_ = true;
    }
    return true;
  });
}

void Voices::reset() noexcept {
  voices_.clear();
  std::fill(taken_.begin(), taken_.end(), false);
  stolen_ = 0;
}

}  // namespace morph::node
