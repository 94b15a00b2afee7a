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
  const auto off = note.kind == Kind::kNoteOn ? record.note_offs.find(cents_of(note.pitch)) : record.note_offs.end();
  return arrival < record.stop || (off != record.note_offs.end() && arrival < off->second);
}

// A note-off that waited along with its note gives that note a length. Any other finds it over before it began.
void Latecomers::end_late_notes(Record& record, float pitch, std::optional<double> time) const {
  const auto is_named = [&](const LateNote& note) {
    return note.event.kind == Kind::kNoteOn && cents_of(note.event.pitch) == cents_of(pitch);
  };
  if (!time) {
    std::erase_if(record.late, is_named);
    return;
  }
  for (LateNote& note : record.late) {
    if (!is_named(note)) continue;
    const Frame length = std::max<Frame>(1, to_frames(*time - note.time, patch_.engine().format().sample_rate));
    if (note.event.length == 0 || length < note.event.length) note.event.length = length;
  }
}

void Latecomers::play(const NodePtr& node, const graph::NoteEvent& event, std::uint64_t arrival,
                      std::optional<double> waited_since) {
  Record* const record = record_of(node, /*is_needed=*/waited_since.has_value());
  if (event.starts_note()) {
    if (arrival < panic_ || (record != nullptr && was_ended(*record, event, arrival))) return;
    if (record != nullptr && waited_since) {
      record->late.push_back({event, arrival, *waited_since});
      has_late_notes_ = true;
      return;
    }
  } else if (record != nullptr && event.kind == Kind::kStop) {
    record->stop = std::max(record->stop, arrival);
    record->late.clear();
  } else if (record != nullptr && event.kind == Kind::kNoteOff) {
    std::uint64_t& newest = record->note_offs[cents_of(event.pitch)];
    newest = std::max(newest, arrival);
    end_late_notes(*record, event.pitch, waited_since);
  }
  patch_.play(*node, event);
}

void Latecomers::panic(std::uint64_t arrival) {
  panic_ = std::max(panic_, arrival);
  for (auto& [node, record] : records_) record.late.clear();
  patch_.panic();
}

void Latecomers::finish(double now) {
  const double sample_rate = patch_.engine().format().sample_rate;
  // The length of a `play` is not known here, so it counts as over.
  const auto is_over = [&](const LateNote& note) {
    const bool is_held = note.event.kind == Kind::kNoteOn && note.event.length == 0;
    return !is_held && note.time + static_cast<double>(note.event.length) / sample_rate < now;
  };
  for (auto entry = std::exchange(has_late_notes_, false) ? records_.begin() : records_.end(); entry != records_.end();
       ++entry) {
    const std::vector<LateNote> notes = std::exchange(entry->second.late, {});
    const NodePtr node = entry->first.lock();
    if (!node || patch_.find(node->name) != node) continue;
    double latest = -std::numeric_limits<double>::infinity();
    for (const LateNote& note : notes) latest = is_over(note) ? std::max(latest, note.time) : latest;
    for (const LateNote& note : notes) {
      if (!is_over(note) || note.time == latest) patch_.play(*node, note.event);
    }
  }
  if (!pending_.has_parked()) records_.clear();
}

}  // namespace morph::server
