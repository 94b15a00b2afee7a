#include "engine/nodes/partials/realtime/oscillator_order.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <numbers>

#include "engine/dsp/strands.hpp"

namespace morph::partials {
namespace {

// 0 if it is a harmonic in none of the models.
int number_of(const MorphPlan& plan, std::size_t row) {
  for (std::size_t model = 0; row < plan.rows.size() && model < plan.sources.size(); ++model) {
    const std::optional<std::size_t> index = plan.rows[row][model];
    if (const int number = index ? plan.sources[model].model->partials()[*index].number : 0; number > 0) return number;
  }
  return 0;
}

// Numbered rows choose first, and the rest take what is left.
void choose_lanes(const MorphPlan& plan, std::size_t first, std::span<std::uint8_t> lanes) {
  std::bitset<dsp::kVectorFloats> taken;
  std::bitset<dsp::kVectorFloats> placed;
  const auto take_one = [&](std::size_t row, std::size_t lane, std::size_t step) {
    while (lane < lanes.size() && taken[lane]) lane += step;
    if (lane >= lanes.size()) return;
    lanes[row] = static_cast<std::uint8_t>(lane);
    taken[lane] = placed[row] = true;
  };
  for (std::size_t row = 0; row < lanes.size(); ++row) {
    const auto number = static_cast<std::size_t>(number_of(plan, first + row));
    if (number > 0) take_one(row, (number - 1) % dsp::kStrands, dsp::kStrands);
  }
  for (std::size_t row = 0; row < lanes.size(); ++row) {
    if (!placed[row]) take_one(row, 0, 1);
  }
}

}  // namespace

OscillatorOrder::OscillatorOrder(const MorphPlan& plan, std::size_t channels)
    : lanes_(channels > 1 ? dsp::padded(plan.rows.size()) : 0), start_phases_(dsp::padded(plan.rows.size())) {
  for (std::size_t first = 0; first < lanes_.size(); first += dsp::kVectorFloats) {
    choose_lanes(plan, first, std::span(lanes_).subspan(first, dsp::kVectorFloats));
  }
  // The distribution has no phases. These keep the partials from adding up to a spike in every period.
  for (std::size_t row = 0; row < start_phases_.size(); ++row) {
    start_phases_[row] = static_cast<float>(std::remainder(std::numbers::phi * static_cast<double>(row * row), 1.0));
  }
  apply(start_phases_);
}

void OscillatorOrder::apply(std::span<float> values) const noexcept {
  for (std::size_t first = 0; first < std::min(values.size(), lanes_.size()); first += dsp::kVectorFloats) {
    std::array<float, dsp::kVectorFloats> by_row;
    std::copy_n(&values[first], by_row.size(), by_row.begin());
    for (std::size_t row = 0; row < by_row.size(); ++row) values[first + lanes_[first + row]] = by_row[row];
  }
}

}  // namespace morph::partials
