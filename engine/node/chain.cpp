#include "engine/node/chain.hpp"

#include <utility>

namespace morph::node {

Chain::Chain(std::vector<float> positions) : positions_(std::move(positions)), weights_(positions_.size()) {}

std::vector<float> Chain::even_positions(std::size_t sources) {
  std::vector<float> positions(sources);
  for (std::size_t i = 1; i < sources; ++i) positions[i] = static_cast<float>(i) / static_cast<float>(sources - 1);
  return positions;
}

Place Chain::locate(float alpha) const noexcept {
  if (size() < 2) return {};
  const auto next = std::upper_bound(positions_.begin() + 1, positions_.end() - 1, alpha);
  const float from = *(next - 1);
  return {static_cast<std::size_t>(next - positions_.begin()) - 1, (alpha - from) / (*next - from)};
}

Blend Chain::blend(Place place, Frame frame, float insistence) const noexcept {
  Blend result;
  const float share = share_.at(frame) * (1 - insistence);
  if (share == 0) {
    result.add(place.first, 1 - place.fraction);
    result.add(place.first + 1, place.fraction);
    return result;
  }
  for (std::size_t source = 0; source < size(); ++source) {
    const float by_alpha = source == place.first ? 1 - place.fraction : source == place.first + 1 ? place.fraction : 0;
    result.add(source, share * weights_[source].at(frame) + (1 - share) * by_alpha);
  }
  return result;
}

void Chain::use_weights(std::span<const float> weights, Frame now, Frame length) noexcept {
  const bool heard = share_.at(now) > 0;
  for (std::size_t source = 0; source < size(); ++source)
    weights_[source].move_to(weights[source], now, heard ? length : 0);
  share_.move_to(1, now, length);
}

void Chain::use_weights_of(const Chain& other, std::span<const float> weights, Frame now, Frame length) noexcept {
  if (other.size() == size()) return use_weights(weights, now, length);
  std::array<float, kMaxChain + 1> here{};
  for (std::size_t source = 0; source < other.size(); ++source) {
    const Place place = locate(std::clamp(other.positions_[source], positions_.front(), positions_.back()));
    here[place.first] += weights[source] * (1 - place.fraction);
    here[place.first + 1] += weights[source] * place.fraction;
  }
  use_weights(here, now, length);
}

}  // namespace morph::node
