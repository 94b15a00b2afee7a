#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "server/control/pending_requests.hpp"
#include "server/host/patch.hpp"

namespace morph::server {

// Decides what becomes of notes and values that have had to wait. One that was overtaken by its note-off, by a panic
// or by a newer value is dropped, so the outcome is that of the order of arrival. Of time-tagged notes that would be
// over by now only the latest play, so that they never come in a burst. Control thread.
class Latecomers {
 public:
  Latecomers(Patch& patch, const PendingRequests& pending) : patch_(patch), pending_(pending) {}

  // Whether the parameter is still to be set by the message that arrived as number `arrival`.
  [[nodiscard]] bool admit_value(const NodePtr& node, std::size_t parameter, std::uint64_t arrival);

  // `waited_since` is the time of an event that has one and has had to wait. Such a note starts in `finish`.
  void play(const NodePtr& node, const graph::NoteEvent& event, std::uint64_t arrival,
            std::optional<double> waited_since);

  void panic(std::uint64_t arrival);

  // For when all that has stopped waiting has been run.
  void finish(double now);

 private:
  struct LateNote {
    graph::NoteEvent event;
    std::uint64_t arrival;
    double time;
  };

  // Of one node. The numbers are the arrivals of the newest messages.
  struct Record {
    std::map<std::size_t, std::uint64_t> values;
    std::map<long, std::uint64_t> note_offs;  // By pitch, in cents.
    std::uint64_t stop = 0;
    std::vector<LateNote> late;
  };

  [[nodiscard]] Record* record_of(const NodePtr& node, bool is_needed);
  [[nodiscard]] bool was_ended(const Record& record, const graph::NoteEvent& note, std::uint64_t arrival) const;
  void end_late_notes(Record& record, float pitch, std::optional<double> time) const;

  Patch& patch_;
  const PendingRequests& pending_;
  std::map<std::weak_ptr<PatchNode>, Record, std::owner_less<>> records_;  // Kept only while something waits.
  std::uint64_t panic_ = 0;
  bool has_late_notes_ = false;
};

}  // namespace morph::server
