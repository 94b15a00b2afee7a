#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/node/chain.hpp"
#include "engine/nodes/string/model/fields.hpp"

namespace morph::string {

// The physical values at any point on a chain of models: each is mixed on its field's own scale, and kept within the
// field's range. Made on a loader; any thread from then on.
class StringMorph {
 public:
  StringMorph(std::span<const Physics> models, std::vector<float> positions);

  [[nodiscard]] std::span<const float> positions() const noexcept { return positions_; }

  // Past the ends, a whole chain's length of alpha repeats the end segment once. At that segment's own pace, a short
  // one like plucked to guitar would run out of possible values almost at once.
  [[nodiscard]] node::Place locate(const node::Chain& chain, float alpha) const noexcept;

  // The place on the chain that stands for `blend`. For a blend of neighbours it is their alpha.
  [[nodiscard]] float centre(const node::Blend& blend) const noexcept;

  // Sets one part of `physics`.
  void mix(Part part, const node::Blend& blend, Physics& physics) const noexcept;

  [[nodiscard]] Physics at(float alpha) const;

 private:
  std::vector<std::array<double, kFieldCount>> scaled_;  // By model.
  std::vector<float> positions_;
  double least_plate_b1_;
};

// The board that is `share` of the way from one to another, or `to` itself once the two are all but the same.
[[nodiscard]] Board approach(const Board& from, const Board& to, double share) noexcept;

}  // namespace morph::string
