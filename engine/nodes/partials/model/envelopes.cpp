#include "engine/nodes/partials/model/envelopes.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace morph::partials {
namespace {

// A silent cell takes the detuning of the nearest one that sounds, so that a partial does not swoop as it fades.
void pack_strand(const Strand& strand, const Tuning& tuning, float floor, std::span<std::int32_t> cells) {
  std::optional<std::size_t> previous;
  for (std::size_t frame = 0; frame < strand.points.size(); ++frame) {
    const Point& point = strand.points[frame];
    if (point.amplitude == 0) continue;
    const float octaves = std::log2(point.hz / (tuning.line_hz[frame] * static_cast<float>(strand.ratio)));
    const auto detune = std::clamp(std::lround(octaves / Envelopes::kDetuneStep), -32767L, 32767L) * 65536;
    const std::int32_t excess = std::bit_cast<std::int32_t>(1 + point.amplitude / floor) - Envelopes::kBitsOfOne;
    const std::int32_t height = ((excess >> (Envelopes::kDroppedBits - 1)) + 1) / 2;
    const std::size_t middle = previous ? (*previous + frame) / 2 + 1 : 0;
    if (previous) std::fill(&cells[*previous + 1], &cells[middle], cells[*previous] & ~Envelopes::kHeightMask);
    std::fill(&cells[middle], &cells[frame], static_cast<std::int32_t>(detune));
    cells[frame] = static_cast<std::int32_t>(detune + height);
    previous = frame;
  }
  if (previous) std::ranges::fill(cells.subspan(*previous + 1), cells[*previous] & ~Envelopes::kHeightMask);
}

}  // namespace

Envelopes::Envelopes(std::span<const Strand> strands, const Tuning& tuning)
    : frames_(tuning.line_hz.size()),
      columns_(strands.size() + 1),
      cells_(columns_ * (frames_ + 2)),
      sums_(cells_.size()),
      lowest_detunes_(columns_) {
  for (const Strand& strand : strands) {
    for (const Point& point : strand.points) floor_ = std::max(floor_, kFloorShare * point.amplitude);
  }
  for (std::size_t i = 0; i < strands.size(); ++i) {
    std::vector<std::int32_t> column(frames_ + 2);
    pack_strand(strands[i], tuning, floor_, column);
    std::size_t at = column_of(i);
    lowest_detunes_[at] = std::min(detune_of(std::ranges::min(column)), 0.0F);
    std::uint32_t sum = 0;
    for (const std::int32_t cell : column) {
      cells_[at] = cell;
      sums_[at] = static_cast<std::int32_t>(sum);
      sum += static_cast<std::uint32_t>(std::lround(std::log(height_of(cell)) / kLevelStep));
      at += columns_;
    }
  }
}

}  // namespace morph::partials
