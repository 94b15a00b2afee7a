// What a note has for itself: as it is given, and as it glides. Any thread.
#pragma once

#include <array>
#include <optional>

#include "engine/modulation/curve.hpp"
#include "engine/modulation/time.hpp"
#include "engine/node/parameter_map.hpp"

namespace morph::node {

// Values by note key, each within its key's range.
class NoteValues {
 public:
  NoteValues& set(std::size_t key, float value) noexcept {
    values_[key] = value;
    given_ |= key_bit(key);
    return *this;
  }

  // Takes those that `other` has.
  void merge(const NoteValues& other) noexcept;

  [[nodiscard]] std::optional<float> operator[](std::size_t key) const noexcept {
    return (given_ & key_bit(key)) != 0 ? std::optional(values_[key]) : std::nullopt;
  }

 private:
  std::array<float, kMaxNoteKeys> values_{};
  KeySet given_ = 0;
};

// The same in a sounding note, read at any frame. A glide may start from, or go back to, what the note would have
// without a value of its own, even while that moves.
class GlidingValues {
 public:
  struct Value {
    float weighted = 0;  // Times `share`.
    float share = 0;     // 1 while the note has its own value, and 0 while it has none.

    [[nodiscard]] float in_place_of(float inherited) const noexcept { return weighted + (1 - share) * inherited; }
  };

  GlidingValues() = default;
  explicit GlidingValues(const NoteValues& values) noexcept;

  // With no `target` the note gives its own value up.
  void glide(std::size_t key, std::optional<float> target, Frame now, Frame length,
             modulation::Curve curve = {}) noexcept;

  [[nodiscard]] Value at(std::size_t key, Frame frame) const noexcept;
  [[nodiscard]] bool is_moving(std::size_t key, Frame frame) const noexcept { return frame < glides_[key].end; }

  // Those that the note has, or has had.
  [[nodiscard]] KeySet keys() const noexcept { return keys_; }

 private:
  struct Glide {
    Value from, to;
    Frame start = 0;
    Frame end = 0;
    modulation::Curve curve;
  };

  KeySet keys_ = 0;
  std::array<Glide, kMaxNoteKeys> glides_;
};

}  // namespace morph::node
