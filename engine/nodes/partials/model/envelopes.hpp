#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/nodes/partials/analysis/grouping.hpp"

namespace morph::partials {

// The height and detuning of a sound's partials at every frame, packed so that a voice fetches both in one word.
// Made on a loader; any thread from then on.
//
// A height is 1 + amplitude / floor, and a level is its natural logarithm: decibels for what is heard, yet 0 for
// silence. Detuning is in octaves from the partial's usual place over the fundamental.
class Envelopes {
 public:
  static constexpr float kFloorShare = kFaintestStrand;
  static constexpr float kLevelStep = 8.0F / 65536;
  static constexpr float kDetuneStep = 4.0F / 32768;

  // A height is kept as a short float: the bits by which it exceeds 1.0F, less the lowest so many.
  static constexpr int kDroppedBits = 11;
  static constexpr std::int32_t kBitsOfOne = std::bit_cast<std::int32_t>(1.0F);
  static constexpr std::int32_t kHeightMask = 0xFFFF;

  [[nodiscard]] static float height_of(std::int32_t cell) noexcept {
    return std::bit_cast<float>(kBitsOfOne + ((cell & kHeightMask) << kDroppedBits));
  }

  [[nodiscard]] static float detune_of(std::int32_t cell) noexcept {
    return static_cast<float>(cell >> 16) * kDetuneStep;
  }

  // The column of a partial that never sounds.
  static constexpr std::int32_t kSilence = 0;

  Envelopes(std::span<const Strand> strands, const Tuning& tuning);

  [[nodiscard]] float floor() const noexcept { return floor_; }

  // A cell is at its frame times `columns` plus its column, so what a voice reads at one moment lies close together.
  // After `frames` come two more, which are silent.
  [[nodiscard]] std::size_t frames() const noexcept { return frames_; }
  [[nodiscard]] std::size_t columns() const noexcept { return columns_; }
  [[nodiscard]] static std::int32_t column_of(std::size_t partial) noexcept {
    return static_cast<std::int32_t>(partial + 1);
  }

  // The furthest that a column's partial ever lies under its usual place, in octaves; 0 or less.
  [[nodiscard]] float lowest_detune(std::int32_t column) const noexcept { return lowest_detunes_[column]; }

  // The height in the low half, and the detuning, signed, in the high half.
  [[nodiscard]] const std::int32_t* cells() const noexcept { return cells_.data(); }

  // The sum of the levels of the earlier cells of its column, in steps. It wraps round, which leaves differences exact.
  [[nodiscard]] const std::int32_t* sums() const noexcept { return sums_.data(); }

 private:
  std::size_t frames_, columns_;
  float floor_ = 0;
  std::vector<std::int32_t> cells_, sums_;
  std::vector<float> lowest_detunes_;
};

}  // namespace morph::partials
