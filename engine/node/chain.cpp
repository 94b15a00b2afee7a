#include "engine/node/chain.hpp"

#include <utility>

namespace morph::node {

Chain::Chain(std::vector<float> positions) : positions_(std::move(positions)), weights_(positions_.size()) {}

std::vector<float> Chain::even_positions(std::size_t models) {
  std::vector<float> positions(models);
  for (std::size_t i = 1; i < models; ++i) positions[i] = static_cast<float>(i) / static_cast<float>(models - 1);
  return positions;
}

Place Chain::locate(float alpha) const noexcept {
  if (size() < 2) return {};
  const auto next = std::upper_bound(positions_.begin() + 1, positions_.end() - 1, alpha);
  const float from = *(next - 1);
  return {static_cast<std::size_t>(next - positions_.begin()) - 1, (alpha - from) / (*next - from)};
}

Blend Chain::blend(Place place, Frame frame) const noexcept {
  Blend result;
  const float share = share_.at(frame);
  if (share == 0) {
    result.add(place.first, 1 - place.fraction);
    result.add(place.first + 1, place.fraction);
    return result;
  }
  for (std::size_t model = 0; model < size(); ++model) {
    const float by_alpha = model == place.first ? 1 - place.fraction : model == place.first + 1 ? place.fraction : 0;
    result.add(model, share * weights_[model].at(frame) + (1 - share) * by_alpha);
  }
  return result;
}

void Chain::use_weights(std::span<const float> weights, Frame now, Frame length) noexcept {
  const bool heard = share_.at(now) > 0;
  for (std::size_t model = 0; model < size(); ++model) weights_[model].move_to(weights[model], now, heard ? length : 0);
  share_.move_to(1, now, length);
}

}  // namespace morph::node
