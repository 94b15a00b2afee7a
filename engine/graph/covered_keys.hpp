#pragma once

#include <boost/container/static_vector.hpp>

#include <optional>
#include <span>

#include "engine/graph/note_event.hpp"

namespace morph::graph {

// In mono: the keys that are still down under the one that sounds. When that comes up, the voice goes back to the
// newest of them. Audio thread.
class CoveredKeys {
 public:
  static constexpr std::size_t kMost = 16;  // One more takes the place of the oldest.

  struct Key {
    NoteEvent start;
    Frame up_at;
  };

  void push(const Key& key) noexcept {
    if (keys_.size() == kMost) keys_.erase(keys_.begin());
    keys_.push_back(key);
  }

  // For an event that starts no note.
  void handle(const NoteEvent& event) noexcept {
    for (auto key = keys_.begin(); key != keys_.end();) {
      const bool is_meant = event.means(key->start);
      if (is_meant) key->start.own.merge(event.own);
      key = is_meant && event.ends_notes() ? keys_.erase(key) : key + 1;
    }
  }

  [[nodiscard]] std::optional<Key> pop(Frame now) noexcept {
    while (!keys_.empty()) {
      const Key key = keys_.back();
      keys_.pop_back();
      if (key.up_at > now) return key;
    }
    return std::nullopt;
  }

  void clear() noexcept { keys_.clear(); }
  [[nodiscard]] std::span<const Key> keys() const noexcept { return {keys_.data(), keys_.size()}; }  // Oldest first.

 private:
  boost::container::static_vector<Key, kMost> keys_;
};

}  // namespace morph::graph
