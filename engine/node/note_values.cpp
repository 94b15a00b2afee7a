#include "engine/node/note_values.hpp"

#include <cmath>

namespace morph::node {

void NoteValues::merge(const NoteValues& other) noexcept {
  for (std::size_t key = 0; key < kMaxNoteKeys; ++key) {
    if (const auto value = other[key]) set(key, *value);
  }
}

GlidingValues::GlidingValues(const NoteValues& values) noexcept {
  for (std::size_t key = 0; key < kMaxNoteKeys; ++key) glide(key, values[key], 0, 0);
}

void GlidingValues::glide(std::size_t key, std::optional<float> target, Frame now, Frame length,
                          modulation::Curve curve) noexcept {
  if (target) keys_ |= key_bit(key);
  glides_[key] = {at(key, now), target ? Value{*target, 1} : Value{}, now, now + length, curve};
}

GlidingValues::Value GlidingValues::at(std::size_t key, Frame frame) const noexcept {
  const auto& [from, to, start, end, curve] = glides_[key];
  if (frame >= end) return to;
  const float progress =
      curve(static_cast<float>(static_cast<double>(frame - start) / static_cast<double>(end - start)));
  return {std::lerp(from.weighted, to.weighted, progress), std::lerp(from.share, to.share, progress)};
}

}  // namespace morph::node
