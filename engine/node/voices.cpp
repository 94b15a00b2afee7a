#include "engine/node/voices.hpp"

#include <algorithm>
#include <array>

#include "engine/modulation/curve.hpp"

namespace morph::node {
namespace {

// Enough for a chord of both hands to start on time when every voice is busy.
constexpr std::size_t kSpareVoices = 10;

// Level at both ends, since the corners of a straight fade can be heard on a low note.
float fade_at(Frame frame, Frame length) noexcept {
  return modulation::smooth_fade(static_cast<float>(std::min(frame, length)) / static_cast<float>(length));
}

}  // namespace

Voices::Voices(Instrument& instrument, std::size_t limit, double sample_rate)
    : instrument_(instrument),
      limit_(std::max<std::size_t>(limit, 1)),
      fade_in_frames_(std::max<Frame>(to_frames(kFadeSeconds, sample_rate), 1)),
      fade_out_frames_(std::max<Frame>(to_frames(kFadeOutSeconds, sample_rate), 1)),
      taken_(limit_ + std::min(limit_, kSpareVoices)) {
  notes_.reserve(limit_ + capacity());
}

std::optional<std::size_t> Voices::find(NoteId id) const noexcept {
  const auto found = std::ranges::lower_bound(notes_, id, {}, [](const Sounding& each) { return each.note.id; });
  if (found == notes_.end() || found->note.id != id) return std::nullopt;
  return found - notes_.begin();
}

void Voices::start_note(const Note& note) noexcept {
  if (!has_free_voice()) return;
  notes_.push_back({.note = note});
  may_start_ = has_new_notes_ = true;
}

Note* Voices::find_note(NoteId id) noexcept {
  const auto place = find(id);
  return place ? &notes_[*place].note : nullptr;
}

// A note that is being faded out is still released, so that it ends as it would have.
void Voices::release_note(NoteId id, Frame after) noexcept {
  const auto place = find(id);
  if (!place || notes_[*place].released) return;
  notes_[*place].release_age = after == kNever ? kNever : notes_[*place].age + after;
}

void Voices::fade_out_note(NoteId id) noexcept {
  if (const auto place = find(id); place && !notes_[*place].fade_frames) fade_out(*place);
}

bool Voices::fade_out_tail() noexcept {
  enum Rank { kReleased, kAboutToBe, kNoTail };
  const auto rank_of = [](const Sounding& each) {
    return each.fade_frames || each.release_age == kNever ? kNoTail : each.released ? kReleased : kAboutToBe;
  };
  const auto tail = std::ranges::min_element(notes_, {}, rank_of);
  if (tail == notes_.end() || rank_of(*tail) == kNoTail) return false;
  fade_out(tail - notes_.begin());
  return true;
}

void Voices::fade_out_all() noexcept {
  for (std::size_t place = notes_.size(); place-- > 0;) {
    if (!notes_[place].fade_frames) fade_out(place);
  }
  instrument_.fade_out_resonance();
}

void Voices::fade_out(std::size_t place) noexcept {
  if (notes_[place].voice) {
    notes_[place].fade_frames = fade_out_frames_;
    ++fading_;
  } else {
    notes_.erase(notes_.begin() + static_cast<std::ptrdiff_t>(place));
  }
}

std::optional<Frame> Voices::age_of(NoteId id) const noexcept {
  const auto place = find(id);
  return place ? std::optional(notes_[*place].age) : std::nullopt;
}

std::optional<Progress> Voices::progress_of(NoteId id) const noexcept {
  const auto place = find(id);
  if (!place) return std::nullopt;
  const Sounding& sounding = notes_[*place];
  return sounding.voice ? instrument_.progress(*sounding.voice) : sounding.note.from;
}

void Voices::process(const Block& block, std::size_t offset, std::size_t frames) noexcept {
  for (const std::size_t end = offset + frames; offset < end && is_sounding();) {
    if (may_start_) start_waiting(block, offset);
    std::size_t count = end - offset;
    if (!notes_.back().voice) count = std::min(count, static_cast<std::size_t>(frames_until_a_fade_ends()));
    for (Sounding& sounding : notes_) {
      if (sounding.voice) play(sounding, block, offset, count);
    }
    remove_finished();
    offset += count;
  }
}

void Voices::start_waiting(const Block& block, std::size_t offset) noexcept {
  may_start_ = false;
  for (Sounding& sounding : notes_) {
    if (sounding.voice) continue;
    const auto voice = static_cast<std::size_t>(std::find(taken_.begin(), taken_.end(), false) - taken_.begin());
    if (voice == capacity()) return;
    taken_[voice] = true;
    sounding.voice = voice;
    const NoteControls controls(block, sounding.note, offset);
    sounding.placer.start(controls);
    instrument_.start(voice, controls);
  }
}

Frame Voices::frames_until_a_fade_ends() const noexcept {
  Frame least = kNever;
  for (const Sounding& sounding : notes_) least = std::min(least, sounding.fade_frames.value_or(kNever));
  return least;
}

void Voices::play(Sounding& sounding, const Block& block, std::size_t offset, std::size_t frames) const noexcept {
  const std::size_t voice = sounding.voice.value_or(0);
  frames = std::min(frames, static_cast<std::size_t>(sounding.fade_frames.value_or(kNever)));
  sounding.placer.advance(block, sounding.note, offset, frames);
  std::array<float, kMaxSlice> room;
  const float* const fade = fill_fade(sounding, std::span(room).subspan(offset, frames)) ? room.data() : nullptr;
  for (std::size_t done = 0; done < frames && !sounding.silent;) {
    const Frame to_release = sounding.release_age - sounding.age - static_cast<Frame>(done);
    if (to_release <= 0 && !std::exchange(sounding.released, true)) instrument_.release(voice);
    const std::size_t count = std::min(frames - done, to_release > 0 ? static_cast<std::size_t>(to_release) : frames);
    sounding.silent = !instrument_.render(voice, {block, sounding.note, offset + done, count, sounding.placer, fade});
    done += count;
  }
  sounding.age += static_cast<Frame>(frames);
}

// Returns whether the note is fading at all.
bool Voices::fill_fade(Sounding& sounding, std::span<float> fade) const noexcept {
  const bool fades_in = sounding.note.from && sounding.age < fade_in_frames_;
  if (!fades_in && !sounding.fade_frames) return false;
  for (Frame i = 0; i < std::ssize(fade); ++i) {
    fade[i] = fades_in ? fade_at(sounding.age + i, fade_in_frames_) : 1;
    if (sounding.fade_frames) fade[i] *= fade_at((*sounding.fade_frames)--, fade_out_frames_);
  }
  return true;
}

// A note keeps its voice to the end of its fade even if it dies sooner: waiting notes count on that frame.
void Voices::remove_finished() noexcept {
  std::erase_if(notes_, [this](const Sounding& sounding) {
    if (sounding.fade_frames ? *sounding.fade_frames > 0 : !sounding.silent) return false;
    taken_[sounding.voice.value_or(0)] = false;
    if (sounding.fade_frames) {
      --fading_;
      may_start_ = true;
    }
    return true;
  });
}

void Voices::reset() noexcept {
  notes_.clear();
  std::fill(taken_.begin(), taken_.end(), false);
  fading_ = 0;
  has_new_notes_ = false;
}

}  // namespace morph::node
