#pragma once

#include <optional>
#include <vector>

#include "engine/nodes/body/realtime/lattice_morph.hpp"
#include "engine/nodes/body/realtime/mode_morph.hpp"
#include "engine/nodes/body/realtime/reverb_morph.hpp"

namespace morph::body {

// Where each part of a body stands.
struct Position {
  float modes = 0, low = 0, high = 0, reverb = 0;  // Alphas.
  float size = 1;
  float lar_share = 0;

  [[nodiscard]] static Position at(float alpha, float lar_share) noexcept {
    return {alpha, alpha, alpha, alpha, 1, lar_share};
  }
  bool operator==(const Position&) const = default;
};

// The coefficients of a whole body between the bodies of a chain. Made on a loader; audio thread from then on.
struct BodyMorph {
  explicit BodyMorph(const FittedChain& chain) : modes(chain) {
    for (const FittedPart& part : chain.parts) parts.emplace_back(part, chain.sample_rate);
    if (!chain.reverbs.empty()) reverb.emplace(chain.reverbs);
  }

  void move_to(const Position& position, const node::Chain& chain, Frame frame) noexcept {
    size = position.size;
    lar_share = position.lar_share;
    modes.move_to(chain.blend(position.modes, frame), size);
    if (reverb) reverb->move_to(chain.blend(position.reverb, frame), size);
    parts[0].move_to(chain.blend(position.low, frame), lar_share, size);
    if (parts.size() > 1) parts[1].move_to(chain.blend(position.high, frame), lar_share, size);
  }

  ModeMorph modes;
  std::optional<ReverbMorph> reverb;
  std::vector<LatticeMorph> parts;
  float size = 1;
  float lar_share = 0;
};

}  // namespace morph::body
