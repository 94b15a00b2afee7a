#include "engine/graph/held_notes.hpp"

#include <algorithm>
#include <cmath>

namespace morph::graph {
namespace {

// A pitch that went through text or another program's arithmetic still finds its note.
constexpr float kSamePitch = 0.002F;

// One build may use all its voices, with room left for notes that are being stolen.
std::size_t most_held(const node::NodeType& type) {
  constexpr std::size_t kSpare = 16;
  if (!type.plays_notes) return 0;
  const auto voices = type.row_of(node::Role::kVoices);
  return kSpare + (voices ? static_cast<std::size_t>(type.parameters[*voices].max) : 0);
}

}  // namespace

HeldNotes::HeldNotes(const node::NodeType& type, double sample_rate)
    : type_(type), play_frames_(to_frames(type.play_seconds, sample_rate)), limit_(most_held(type)) {
  notes_.reserve(limit_);
}

void HeldNotes::handle(const NoteEvent& event, Build& current, Frame now) noexcept {
  if (current.player == nullptr || limit_ == 0) return;
  if (event.starts_note()) return start(event, current, now);

  for (Held& held : notes_) {
    if (!is_named_by(held, event)) continue;
    if (event.kind == NoteEvent::Kind::kChange) {
      held.note.own = event.own;
      if (held.build != nullptr) held.build->player->change_note(held.note.id, event.own);
    } else if (event.kind == NoteEvent::Kind::kNoteOff) {
      held.length = 0;
      held.key_up_at = next_key_up_ = now;
    } else if (held.build != nullptr) {
      held.build->player->release_note(held.note.id, 0);
    }
  }
  if (event.kind == NoteEvent::Kind::kStop) notes_.clear();
}

bool HeldNotes::lift_midi_keys(Frame now) noexcept {
  bool has_lifted = false;
  for (Held& held : notes_) {
    if (!held.is_midi || held.key_up_at != kNever) continue;
    held.key_up_at = next_key_up_ = now;
    has_lifted = true;
  }
  return has_lifted;
}

bool HeldNotes::is_named_by(const Held& held, const NoteEvent& event) const noexcept {
  if (event.kind == NoteEvent::Kind::kStop) return true;
  if (event.tag != 0 || event.kind == NoteEvent::Kind::kChange) return event.tag != 0 && held.tag == event.tag;
  return held.note.pitch ? std::abs(*held.note.pitch - event.pitch) < kSamePitch : type_.plays_like_tape;
}

void HeldNotes::start(const NoteEvent& event, Build& build, Frame now) noexcept {
  if (!build.player->has_free_voice() && !build.player->fade_out_tail()) {
    if (Held* victim = least_missed(&build, now)) steal(*victim);
  }
  if (notes_.size() == limit_) make_room(now);

  node::Note note{.id = ++last_id_, .own = event.own, .from = event.from};
  if (event.velocity > 0) note.velocity = event.velocity;
  Frame length = event.length;
  if (event.kind == NoteEvent::Kind::kNoteOn) {
    note.pitch = event.pitch;
  } else if (length == 0 || type_.plays_like_tape) {
    length = play_frames_;
  }
  notes_.push_back({note, &build, length > 0 ? now + length : kNever, length, event.tag, event.is_midi});
  next_key_up_ = std::min(next_key_up_, notes_.back().key_up_at);
  build.player->start_note(note);
}

void HeldNotes::release(Frame start, std::size_t frames, bool pedal) noexcept {
  const Frame end = start + static_cast<Frame>(frames);
  pedal_was_down_ = pedal;
  next_key_up_ = kNever;
  for (Held& held : notes_) {
    if (held.length > 0 && held.key_up_at < end) {
      held.key_up_at = start + std::max<Frame>(held.length - held.age().value_or(held.length), 0);
    }
    if (held.key_up_at >= end) {
      next_key_up_ = std::min(next_key_up_, held.key_up_at);
      continue;
    }
    has_lengths_ending_ = has_lengths_ending_ || held.length > 0;
    if (!pedal && held.build != nullptr) {
      held.build->player->release_note(held.note.id, std::max<Frame>(held.key_up_at - start, 0));
    }
  }
  forget_released(end);
}

// A note that had to wait for a voice may not have got to its end. The pedal can still catch it.
void HeldNotes::check_lengths(Frame end) noexcept {
  for (Held& held : notes_) {
    if (held.length == 0 || held.key_up_at >= end) continue;
    const std::optional<Frame> age = held.age();
    if (!age || *age > held.length) {
      held.length = 0;
    } else {
      held.build->player->release_note(held.note.id, kNever);
      held.key_up_at = end + held.length - *age;
      next_key_up_ = std::min(next_key_up_, held.key_up_at);
    }
  }
  forget_released(end);
}

void HeldNotes::forget_released(Frame end) noexcept {
  if (pedal_was_down_) return;
  std::erase_if(notes_, [end](const Held& held) { return held.length == 0 && held.key_up_at < end; });
}

void HeldNotes::make_room(Frame now) noexcept {
  if (std::erase_if(notes_, [](const Held& held) { return !held.age(); }) > 0) return;
  if (std::ranges::none_of(notes_, &Held::is_stolen)) steal(*least_missed(nullptr, now));
  notes_.erase(std::ranges::find_if(notes_, &Held::is_stolen));
}

// The oldest that only the pedal holds, or else the oldest of all.
HeldNotes::Held* HeldNotes::least_missed(const Build* in_build, Frame now) noexcept {
  Held* oldest = nullptr;
  for (Held& held : notes_) {
    const bool may_be_up = held.key_up_at <= now;
    if (held.is_stolen || (in_build != nullptr && held.build != in_build) || (oldest != nullptr && !may_be_up))
      continue;
    const std::optional<Frame> age = held.age();
    if (age && may_be_up && *age >= std::max<Frame>(held.length, 1)) return &held;
    if (age && oldest == nullptr) oldest = &held;
  }
  return oldest;
}

void HeldNotes::steal(Held& held) noexcept {
  if (held.build != nullptr) held.build->player->fade_out_note(held.note.id);
  held.is_stolen = true;
}

void HeldNotes::suspend(Held& held) noexcept {
  held.note.from = held.build->player->progress_of(held.note.id);
  held.build = nullptr;
  if (held.length > 0) held.key_up_at = held.length = 0;  // Only the pedal made it a drone.
}

void HeldNotes::follow_take_over(const Build& previous, Build& next) noexcept {
  for (Held& held : notes_) {
    if (held.build == &previous && next.player->age_of(held.note.id)) held.build = &next;
  }
}

void HeldNotes::shed_one(Build& build, const Switches& switches, Frame now) noexcept {
  Held* const victim = build.player->fade_out_tail() ? nullptr : least_missed(&build, now);
  if (victim == nullptr) return;
  if (!is_drone(*victim, switches)) return steal(*victim);
  suspend(*victim);
  build.player->fade_out_note(victim->note.id);
}

void HeldNotes::evict(const Build& build, const Switches& switches) noexcept {
  for (Held& held : notes_) {
    if (held.build == &build && is_drone(held, switches)) suspend(held);
  }
  std::erase_if(notes_, [&](const Held& held) { return held.build == &build; });
}

bool HeldNotes::resume_one(Build& current) noexcept {
  const auto held = std::ranges::find(notes_, nullptr, &Held::build);
  if (held == notes_.end() || !current.player->has_free_voice()) return false;
  held->note.id = ++last_id_;
  held->build = &current;
  current.player->start_note(held->note);
  current.keys_moved = true;
  return true;
}

bool HeldNotes::holds_any_in(const Build& build) const noexcept {
  return std::ranges::any_of(notes_, [&](const Held& held) { return held.build == &build && held.is_held(); });
}

bool HeldNotes::is_drone(const Held& held, const Switches& switches) const noexcept {
  const bool is_held_for_ever = held.key_up_at == kNever ? !held.is_midi : switches.pedal;
  const bool can_last = switches.loop || (type_.holds_notes && (held.note.pitch || switches.hold));
  return is_held_for_ever && can_last && held.is_held();
}

void HeldNotes::list_drones(const Switches& switches, std::vector<NoteEvent>& events) const noexcept {
  for (const Held& held : notes_) {
    if (!is_drone(held, switches)) continue;
    const node::Note& note = held.note;
    NoteEvent event{.kind = note.pitch ? NoteEvent::Kind::kNoteOn : NoteEvent::Kind::kPlay,
                    .pitch = note.pitch.value_or(0),
                    .velocity = note.velocity,
                    .length = held.key_up_at == kNever ? 0 : 1,
                    .tag = held.tag,
                    .own = note.own};
    // Only while time stands still is a note's progress a part of the set-up.
    if (switches.hold) event.from = held.build != nullptr ? held.build->player->progress_of(note.id) : note.from;
    events.push_back(event);
  }
}

}  // namespace morph::graph
