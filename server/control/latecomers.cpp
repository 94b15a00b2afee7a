#include "server/control/latecomers.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace morph::server {
namespace {

using Kind = graph::NoteEvent::Kind;

long cents_of(float pitch) { return std::lround(100 * pitch); }

}  // namespace

Latecomers::Record* Latecomers::record_of(const NodePtr& node, bool is_needed) {
  if (is_needed || pending_.has_parked()) return &records_[node];
  const auto entry = records_.find(node);
  return entry == records_.end() ? nullptr : &entry->second;
}

bool Latecomers::admit_value(const NodePtr& node, std::size_t parameter, std::uint64_t arrival) {
  Record* const record = record_of(node, /*is_needed=*/false);
  if (record == nullptr) return true;
  std::uint64_t& newest = record->values[parameter];
  newest = std::max(newest, arrival);
  return newest == arrival;
}

bool Latecomers::was_ended(const Record& record, const graph::NoteEvent& note, std::uint64_t arrival) const {
  const auto came_later = [&](const auto& ends, const auto& key) {
    const auto end = ends.find(key);
    return end != ends.end() && arrival < end->second;
  };
  return arrival < record.stop || (note.kind == Kind::kNoteOn && came_later(record.note_offs, cents_of(note.pitch))) ||
         (!note.name.empty() && (came_later(record.named_ends, note.name) ||
                                 came_later(record.named_ends, graph::NoteName(graph::NoteName::kAny))));
}

// A note-off that waited along with its note gives that note a length. Any other finds it over before it began.
void Latecomers::end_late_notes(Record& record, const graph::NoteEvent& end, std::optional<double> time) const {
  const auto is_named = [&](const LateNote& note) { return end.means(note.event); };
  if (!time) {
    std::erase_if(record.late, is_named);
    return;
  }
  for (LateNote& note : record.late) {
    if (is_named(note)) shorten(note.event, *time - note.timing.due);
  }
}

void Latecomers::shorten(graph::NoteEvent& note, double seconds) const {
  const Frame length = std::max<Frame>(1, to_frames(seconds, patch_.engine().format().sample_rate));
  if (note.length == 0 || length < note.length) note.length = length;
}

void Latecomers::heed_early_ends(const NodePtr& node, graph::NoteEvent& event, const Timing& timing) {
  if (!timing.tag || timing.is_repeat) return;
  std::erase_if(early_ends_, [&](const EarlyEnd& end) { return end.tag < timing.due; });
  if (timing.due < *timing.tag && event.ends_notes()) early_ends_.push_back({node, event, *timing.tag});
  if (event.kind != Kind::kNoteOn) return;
  for (const EarlyEnd& end : early_ends_) {
    if (end.event.means(event) && end.tag > *timing.tag && end.node.lock() == node)
      shorten(event, end.tag - *timing.tag);
  }
}

void Latecomers::play(const NodePtr& node, graph::NoteEvent event, std::uint64_t arrival, const Timing& timing) {
  heed_early_ends(node, event, timing);
  const bool is_late = timing.is_repeat || (timing.tag && timing.has_waited);
  Record* const record = record_of(node, /*is_needed=*/is_late);
  if (event.starts_note()) {
    if (arrival < panic_ || (record != nullptr && was_ended(*record, event, arrival))) return;
    if (record != nullptr && is_late) {
      record->late.push_back({event, timing});
      has_late_notes_ = true;
      return;
    }
  } else if (record != nullptr && event.kind == Kind::kChange) {
    for (LateNote& note : record->late) {
      if (event.means(note.event)) note.event.own.merge(event.own);
    }
  } else if (record != nullptr && event.kind == Kind::kStop && event.name.empty()) {
    record->stop = std::max(record->stop, arrival);
    record->late.clear();
  } else if (record != nullptr) {
    std::uint64_t& newest =
        event.name.empty() ? record->note_offs[cents_of(event.pitch)] : record->named_ends[event.name];
    newest = std::max(newest, arrival);
    end_late_notes(*record, event, is_late ? std::optional(timing.due) : std::nullopt);
  }
  patch_.play(*node, event);
}

void Latecomers::panic(std::uint64_t arrival) {
  panic_ = std::max(panic_, arrival);
  for (auto& [node, record] : records_) record.late.clear();
  patch_.panic();
}

void Latecomers::start_late_notes(PatchNode& node, const std::vector<LateNote>& notes, double now) {
  const auto seconds_left = [&](const LateNote& note) {
    if (note.event.kind == Kind::kNoteOn && note.event.length == 0) return std::numeric_limits<double>::infinity();
    // The length of a `play` is not known here, so it counts as over.
    return note.timing.due + static_cast<double>(note.event.length) / patch_.engine().format().sample_rate - now;
  };
  // It has been heard, so a pattern must not stumble over it. A `play` with no tag may be what starts a loop.
  const auto is_spent = [&](const LateNote& note) {
    constexpr double kWorthRepeatingSeconds = 0.25;
    return note.timing.is_repeat && seconds_left(note) < kWorthRepeatingSeconds &&
           (note.event.kind == Kind::kNoteOn || note.timing.tag);
  };
  double latest = -std::numeric_limits<double>::infinity();
  for (const LateNote& note : notes) {
    if (seconds_left(note) <= 0) latest = std::max(latest, note.timing.due);
  }
  for (const LateNote& note : notes) {
    if (is_spent(note) || (seconds_left(note) <= 0 && note.timing.due < latest)) continue;
    graph::NoteEvent event = note.event;
    if (note.timing.is_repeat && event.length > 0 && seconds_left(note) > 0) shorten(event, seconds_left(note));
    patch_.play(node, event);
  }
}

void Latecomers::finish(double now) {
  if (std::exchange(has_late_notes_, false)) {
    for (auto& [key, record] : records_) {
      const std::vector<LateNote> notes = std::exchange(record.late, {});
      if (const NodePtr node = key.lock(); node && patch_.find(node->name) == node) start_late_notes(*node, notes, now);
    }
  }
  if (!pending_.has_parked()) records_.clear();
}

}  // namespace morph::server
