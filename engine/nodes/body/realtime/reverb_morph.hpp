#pragma once

#include <span>
#include <vector>

#include "engine/node/chain.hpp"
#include "engine/nodes/body/model/reverb.hpp"
#include "engine/nodes/body/realtime/reverberator.hpp"

namespace morph::body {

// Mixes the bodies' tails: levels as they are, decay times on a logarithmic scale. Past the ends of a chain, a tail
// gets no louder than the loudest body's and at most twice as long as the longest. Made on a loader; audio thread from
// then on.
class ReverbMorph {
 public:
  explicit ReverbMorph(std::span<const Reverb> bodies);

  void move_to(const node::Blend& blend, float size) noexcept;

  [[nodiscard]] const Reverberator::Setting& setting() const noexcept { return setting_; }
  [[nodiscard]] const node::Blend& blend() const noexcept { return blend_; }

 private:
  std::vector<Reverberator::Setting> bodies_;
  Reverberator::Setting most_;
  Reverberator::Setting setting_;
  node::Blend blend_;
};

}  // namespace morph::body
