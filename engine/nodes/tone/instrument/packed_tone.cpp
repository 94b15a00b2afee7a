#include "engine/nodes/tone/instrument/packed_tone.hpp"

#include <algorithm>
#include <utility>

namespace morph::tone {
namespace {

constexpr float kLevelStep = 1.0F / 1024;
constexpr float kDetuneStep = 1.0F / 32768;
constexpr float kHighestCell = 20;  // Only a forged file has more, whose powers would overflow.

PackedTone::Cells to_cells(const Table& table, float step) {
  PackedTone::Cells cells(table.rows() * table.columns());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::ranges::transform(table[row], &cells[row * table.columns()], [step](float value) {
      return static_cast<std::int16_t>(std::lround(std::clamp(value / step, -32767.0F, 32767.0F)));
    });
  }
  return cells;
}

Table from_cells(std::span<const std::int16_t> cells, std::size_t rows, float step, float offset) {
  Table table(rows, cells.size() / rows);
  for (std::size_t row = 0; row < rows; ++row) {
    std::ranges::transform(
        cells.subspan(row * table.columns(), table.columns()), table[row].begin(),
        [=](std::int16_t cell) { return std::min(static_cast<float>(cell) * step + offset, kHighestCell); });
  }
  return table;
}

}  // namespace

PackedTone pack(ToneModel model) {
  PackedTone packed{.levels = to_cells(std::exchange(model.levels, {}), kLevelStep),
                    .detunes = to_cells(std::exchange(model.detunes, {}), kDetuneStep),
                    .noise = to_cells(std::exchange(model.noise, {}), kLevelStep)};
  packed.outline = std::move(model);
  return packed;
}

ToneModel unpack(const PackedTone& packed, float gain) {
  ToneModel model = packed.outline;
  model.levels = from_cells(packed.levels, model.frames(), kLevelStep, gain);
  model.detunes = from_cells(packed.detunes, model.frames(), kDetuneStep, 0);
  model.noise = from_cells(packed.noise, model.frames(), kLevelStep, gain);
  return model;
}

}  // namespace morph::tone
