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

  // A time-tagged note that has waited, or one that is repeated, starts in `finish`.
  void play(const NodePtr& node, graph::NoteEvent event, std::uint64_t arrival, const Timing& timing);

  void panic(std::uint64_t arrival);

  // For when all that has stopped waiting has been run.
  void finish(double now);

 private:
  struct LateNote {
    graph::NoteEvent event;
    Timing timing;
  };

  // A note-off or a stop that left ahead of its tag, and so may have passed a note that did not.
  struct EarlyEnd {
    std::weak_ptr<PatchNode> node;
    graph::NoteEvent event;
    double tag;
  };

  // Of one node. The numbers are the arrivals of the newest messages.
  struct Record {
    std::map<std::size_t, std::uint64_t> values;
    std::map<long, std::uint64_t> note_offs;  // By pitch, in cents.
    std::map<graph::NoteName, std::uint64_t> named_ends;
    std::uint64_t stop = 0;
    std::vector<LateNote> late;
  };

  [[nodiscard]] Record* record_of(const NodePtr& node, bool is_needed);
  [[nodiscard]] bool was_ended(const Record& record, const graph::NoteEvent& note, std::uint64_t arrival) const;
  void end_late_notes(Record& record, const graph::NoteEvent& end, std::optional<double> time) const;
  void heed_early_ends(const NodePtr& node, graph::NoteEvent& event, const Timing& timing);
  void shorten(graph::NoteEvent& note, double seconds) const;
  void start_late_notes(PatchNode& node, const std::vector<LateNote>& notes, double now);

  Patch& patch_;
  const PendingRequests& pending_;
  std::map<std::weak_ptr<PatchNode>, Record, std::owner_less<>> records_;  // Kept only while something waits.
  std::vector<EarlyEnd> early_ends_;
  std::uint64_t panic_ = 0;
  bool has_late_notes_ = false;
};

}  // namespace morph::server
