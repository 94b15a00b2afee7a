#include "engine/graph/held_notes.hpp"

#include <algorithm>

namespace morph::graph {
namespace {

// In mono, keys that meet end to start are legato, though a sequencer's rounding or a cable leaves a gap between them.
constexpr double kLegatoSeconds = 0.01;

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

node::Note HeldNotes::Held::note() const noexcept {
  return {.id = id,
          .pitch = start.kind == NoteEvent::Kind::kNoteOn ? std::optional(start.pitch) : std::nullopt,
          .velocity = start.velocity,
          .from = start.from,
          .is_separate = start.is_mpe || !start.name.empty(),
          .own = node::GlidingValues(start.own)};
}

void HeldNotes::handle(const NoteEvent& event, Build& current, const Playing& playing) noexcept {
  if (current.player == nullptr || limit_ == 0) return;
  if (!event.starts_note()) return apply(event, playing);
  if (!event.name.empty()) {
    // The name goes to the new note, so the old one must not be left hanging.
    apply({.kind = NoteEvent::Kind::kNoteOff, .name = event.name}, playing);
    for (Held& held : notes_) held.start.name = held.start.name == event.name ? NoteName() : held.start.name;
  }
  if (!playing.is_mono || !play_legato(event, current, playing)) start(event, current, playing);
}

void HeldNotes::apply(const NoteEvent& event, const Playing& playing) noexcept {
  const Frame now = playing.now;
  const bool stops_all = event.kind == NoteEvent::Kind::kStop && event.name.empty();
  for (Held& held : notes_) {
    // MIDI has no way to name a note whose key is up, and its channel may be another's by now.
    if (!event.means(held.start, type_.plays_like_tape) || (event.reach && held.length == 0 && held.key_up_at <= now))
      continue;
    if (event.kind == NoteEvent::Kind::kChange) {
      held.start.own.merge(event.own);
      node::Note* const note = held.build != nullptr ? held.build->player->find_note(held.id) : nullptr;
      if (note != nullptr) change_values(*note, event, held.age() > 0, playing);
    } else if (!stops_all) {
      held.key_up_at = held.length > 0 ? now : std::min(held.key_up_at, now);
      held.length = 0;
      held.is_stopped = held.is_stopped || event.kind == NoteEvent::Kind::kStop;
      next_key_up_ = now;
    } else if (held.build != nullptr) {
      held.build->player->release_note(held.id, 0);
    }
  }
  covered_.handle(event);
  if (stops_all) clear();
  if (event.ends_notes()) uncover_key(playing);
}

void HeldNotes::clear() noexcept {
  notes_.clear();
  covered_.clear();
  sostenuto_is_down_ = false;
}

void HeldNotes::set_sostenuto(bool is_down, Frame now) noexcept {
  if (std::exchange(sostenuto_is_down_, is_down) == is_down) return;
  for (Held& held : notes_) held.is_latched = is_down && held.key_up_at > now;
  next_key_up_ = now;
}

void HeldNotes::start(const NoteEvent& event, Build& build, const Playing& playing) noexcept {
  const Frame now = playing.now;
  const bool has_key = event.kind == NoteEvent::Kind::kNoteOn;
  const std::optional<float> glides_from = has_key && playing.glide > 0 ? pitch_to_glide_from(now) : std::nullopt;
  while (playing.is_mono && build.player->fade_out_tail()) continue;
  if (!build.player->has_free_voice() && !build.player->fade_out_tail()) {
    if (Held* victim = least_missed(&build, now)) steal(*victim);
  }
  if (notes_.size() == limit_) make_room(now);

  const Frame length = !has_key && (event.length == 0 || type_.plays_like_tape) ? play_frames_ : event.length;
  // In mono the key's time is its own, since the voice may be older than the key.
  Held& held = notes_.emplace_back(Held{event, ++last_id_, &build, length > 0 ? now + length : kNever,
                                        playing.is_mono ? 0 : length,
                                        playing.is_mono ? to_frames(kLegatoSeconds, playing.sample_rate) : 0});
  if (event.velocity == 0) held.start.velocity = node::Note::kUsualVelocity;
  next_key_up_ = std::min(next_key_up_, held.key_up_at);
  node::Note note = held.note();
  if (glides_from) {
    note.slide = modulation::Ramp(*glides_from - event.pitch);
    note.slide.move_to(0, now, playing.glide);
  }
  build.player->start_note(note);
}

// The newest key that is down. One that has yet to sound belongs to the same chord.
std::optional<float> HeldNotes::pitch_to_glide_from(Frame now) const noexcept {
  const auto held = std::find_if(notes_.rbegin(), notes_.rend(), [now](const Held& each) {
    return each.start.kind == NoteEvent::Kind::kNoteOn && each.key_up_at >= now && each.age() > 0;
  });
  return held == notes_.rend() ? std::nullopt : std::optional(held->start.pitch);
}

// Returns whether the sounding voice has taken the new key. If it cannot, it makes way, as do notes from before mono.
bool HeldNotes::play_legato(const NoteEvent& event, const Build& current, const Playing& playing) noexcept {
  const auto held = std::ranges::find_if(notes_, &Held::is_mono);
  const bool are_keys =
      held != notes_.end() && event.kind == NoteEvent::Kind::kNoteOn && held->start.kind == NoteEvent::Kind::kNoteOn;
  if (!are_keys) covered_.clear();
  if (are_keys && held->key_up_at > playing.now) covered_.push({held->start, held->key_up_at});
  if (are_keys && held->build == &current && held->is_held() && held->ends_at() >= playing.now) {
    take_key(*held, {event, event.length > 0 ? playing.now + event.length : kNever}, playing);
    return true;
  }
  std::ranges::for_each(notes_, steal);
  notes_.clear();
  return false;
}

void HeldNotes::uncover_key(const Playing& playing) noexcept {
  if (!has_covered_keys()) return;
  const auto held = std::ranges::find_if(notes_, &Held::is_mono);
  if (held == notes_.end()) return covered_.clear();
  if (held->key_up_at > playing.now) return;
  if (const auto key = covered_.pop(playing.now)) take_key(*held, *key, playing);
}

void HeldNotes::take_key(Held& held, const CoveredKeys::Key& key, const Playing& playing) noexcept {
  if (node::Note* const note = held.build != nullptr ? held.build->player->find_note(held.id) : nullptr) {
    move_to_key(*note, held.start, key.start, held.age() > 0, playing);
  }
  held.start = key.start;
  held.key_up_at = key.up_at;
  held.is_stopped = false;
  next_key_up_ = std::min(next_key_up_, key.up_at);
}

void HeldNotes::release(Frame start, std::size_t frames, bool pedal) noexcept {
  const Frame end = start + static_cast<Frame>(frames);
  pedal_was_down_ = pedal;
  next_key_up_ = kNever;
  for (Held& held : notes_) {
    if (held.length > 0 && held.key_up_at < end) {
      held.key_up_at = start + std::max<Frame>(held.length - held.age().value_or(held.length), 0);
    }
    if (held.ends_at() >= end) {
      next_key_up_ = std::min(next_key_up_, held.ends_at());
      continue;
    }
    has_lengths_ending_ = has_lengths_ending_ || held.length > 0;
    if (!held.is_sustained(pedal) && held.build != nullptr) {
      held.build->player->release_note(held.id, std::max<Frame>(held.ends_at() - start, 0));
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
      held.build->player->release_note(held.id, kNever);
      held.key_up_at = end + held.length - *age;
      next_key_up_ = std::min(next_key_up_, held.key_up_at);
    }
  }
  forget_released(end);
}

void HeldNotes::forget_released(Frame end) noexcept {
  std::erase_if(notes_, [&](const Held& held) {
    return held.length == 0 && held.ends_at() < end && !held.is_sustained(pedal_was_down_);
  });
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
  if (held.build != nullptr) held.build->player->fade_out_note(held.id);
  held.is_stolen = true;
}

void HeldNotes::suspend(Held& held) noexcept {
  held.start.from = held.build->player->progress_of(held.id);
  held.build = nullptr;
  if (held.length > 0) held.key_up_at = held.length = 0;  // Only the pedal made it a drone.
}

void HeldNotes::follow_take_over(const Build& previous, Build& next) noexcept {
  for (Held& held : notes_) {
    if (held.build == &previous && next.player->age_of(held.id)) held.build = &next;
  }
}

void HeldNotes::shed_one(Build& build, const Switches& switches, Frame now) noexcept {
  Held* const victim = build.player->fade_out_tail() ? nullptr : least_missed(&build, now);
  if (victim == nullptr) return;
  if (!is_drone(*victim, switches)) return steal(*victim);
  suspend(*victim);
  build.player->fade_out_note(victim->id);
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
  held->id = ++last_id_;
  held->build = &current;
  current.player->start_note(held->note());
  current.keys_moved = true;
  return true;
}

bool HeldNotes::holds_any_in(const Build& build) const noexcept {
  return std::ranges::any_of(notes_, [&](const Held& held) { return held.build == &build && held.is_held(); });
}

bool HeldNotes::is_drone(const Held& held, const Switches& switches) const noexcept {
  const bool is_held_for_ever = held.key_up_at == kNever ? held.start.channel == 0 : switches.pedal && !held.is_stopped;
  const bool can_last =
      switches.loop || (type_.holds_notes && (held.start.kind == NoteEvent::Kind::kNoteOn || switches.hold));
  return is_held_for_ever && can_last && held.is_held();
}

void HeldNotes::list_drones(const Switches& switches, std::vector<NoteEvent>& events) const noexcept {
  for (const Held& held : notes_) {
    if (!is_drone(held, switches)) continue;
    for (const CoveredKeys::Key& key : held.is_mono() ? covered_.keys() : std::span<const CoveredKeys::Key>()) {
      if (key.up_at == kNever && key.start.channel == 0) events.emplace_back(key.start).from.reset();
    }
    NoteEvent& event = events.emplace_back(held.start);
    event.length = held.key_up_at == kNever ? 0 : 1;
    event.channel = 0;
    // Only while time stands still is a note's progress a part of the set-up.
    if (!switches.hold) event.from.reset();
    if (switches.hold && held.build != nullptr) event.from = held.build->player->progress_of(held.id);
  }
}

}  // namespace morph::graph
