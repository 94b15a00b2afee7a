#include "engine/nodes/string/model/string_morph.hpp"

#include <algorithm>
#include <utility>

namespace morph::string {

StringMorph::StringMorph(std::span<const Physics> models, std::vector<float> positions)
    : scaled_(models.size()), positions_(std::move(positions)), least_plate_b1_(models.front().plate.b1_per_s) {
  for (std::size_t model = 0; model < models.size(); ++model) {
    least_plate_b1_ = std::min(least_plate_b1_, models[model].plate.b1_per_s);
    std::ranges::transform(fields(), scaled_[model].begin(), [&](const Field& field) {
      const double value = field.of(models[model]);
      return field.scale == Field::Scale::kLog ? std::log(value + field.log_floor) : value;
    });
  }
}

node::Place StringMorph::locate(const node::Chain& chain, float alpha) const noexcept {
  node::Place place = chain.locate(alpha);
  const float length = positions_.back() - positions_.front();
  if (place.fraction < 0) place.fraction = (alpha - positions_.front()) / length;
  if (place.fraction > 1) place.fraction = 1 + (alpha - positions_.back()) / length;
  return place;
}

float StringMorph::centre(const node::Blend& blend) const noexcept {
  float sum = 0;
  for (const auto& [model, weight] : blend.terms()) sum += weight * positions_[model];
  return sum;
}

void StringMorph::mix(Part part, const node::Blend& blend, Physics& physics) const noexcept {
  for (std::size_t index = 0; index < kFieldCount; ++index) {
    const Field& field = fields()[index];
    if (field.part != part) continue;
    // Summed as differences, so that a value that the models share stays exactly as it is and nothing is retuned.
    const double base = scaled_[blend.terms().front().source][index];
    double value = base;
    for (const auto& [model, weight] : blend.terms()) value += weight * (scaled_[model][index] - base);
    if (field.scale == Field::Scale::kLog) value = std::exp(value) - field.log_floor;
    field.in(physics) = std::clamp(value, field.min, field.max);
  }
  // A plate that rang ever longer past the ends of the chain would drown the string's pitch in its own.
  if (part == kPlatePart) physics.plate.b1_per_s = std::max(physics.plate.b1_per_s, least_plate_b1_);
}

Physics StringMorph::at(float alpha) const {
  const node::Chain chain(positions_);
  const node::Blend weights = chain.blend(locate(chain, alpha), 0);
  Physics physics;
  for (const Part part : {kExciterPart, kStringPart, kPlatePart}) mix(part, weights, physics);
  return physics;
}

Board approach(const Board& from, const Board& to, double share) noexcept {
  if (from == to) return to;
  Physics moved{.plate = from};
  Physics target{.plate = to};
  bool arrived = true;
  for (const Field& field : fields()) {
    double& value = field.in(moved);
    const double wanted = field.in(target);
    if (value == wanted) continue;
    arrived = arrived && std::abs(value - wanted) < 1e-4 * (std::abs(wanted) + field.log_floor) + 1e-12;
    if (field.scale == Field::Scale::kLog) {
      const double lifted = value + field.log_floor;
      value = lifted * std::pow((wanted + field.log_floor) / lifted, share) - field.log_floor;
    } else {
      value = std::lerp(value, wanted, share);
    }
  }
  return arrived ? to : moved.plate;
}

}  // namespace morph::string
