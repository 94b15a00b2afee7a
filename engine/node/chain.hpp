#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/modulation/ramp.hpp"

namespace morph::node {

inline constexpr std::size_t kMaxChain = 64;

// A morph runs along a chain of sources, which are its models or its inputs. This is a point between sources `first`
// and `first + 1`. `fraction` leaves 0..1 only past the ends of the chain. In a chain of one source both are 0.
struct Place {
  std::size_t first = 0;
  float fraction = 0;
};

// How much of each source goes into the sound. The weights sum to 1, and sources with none are left out.
class Blend {
 public:
  struct Term {
    std::size_t source;
    float weight;
    bool operator==(const Term&) const = default;
  };

  void add(std::size_t source, float weight) noexcept {
    if (weight != 0) terms_[size_++] = {source, weight};
  }

  [[nodiscard]] std::span<const Term> terms() const noexcept { return {terms_.data(), size_}; }

  [[nodiscard]] bool extrapolates() const noexcept {
    return std::ranges::any_of(terms(), [](const Term& term) { return term.weight < 0; });
  }

  [[nodiscard]] bool operator==(const Blend& other) const noexcept {
    return std::ranges::equal(terms(), other.terms());
  }

 private:
  std::array<Term, kMaxChain> terms_;
  std::size_t size_ = 0;
};

// Turns alpha, or the weights that stand in for it, into a blend of a node's sources. Made on any thread; audio thread
// from then on.
class Chain {
 public:
  // One position per source, rising.
  explicit Chain(std::vector<float> positions);

  [[nodiscard]] static std::vector<float> even_positions(std::size_t sources);

  [[nodiscard]] std::size_t size() const noexcept { return positions_.size(); }
  [[nodiscard]] Place locate(float alpha) const noexcept;

  // The blend at `place`, unless weights are in force at `frame`. A node may move `place` along its segment first.
  // `insistence`, up to 1, is how far `place` counts even then.
  [[nodiscard]] Blend blend(Place place, Frame frame, float insistence = 0) const noexcept;
  [[nodiscard]] Blend blend(float alpha, Frame frame) const noexcept { return blend(locate(alpha), frame); }

  // Glides to `weights`, one per source and summing to 1, in place of alpha.
  void use_weights(std::span<const float> weights, Frame now, Frame length) noexcept;

  // The same with weights that were given for the chain `other`. If that is of another length, each weight goes to
  // what lies at the same alpha here.
  void use_weights_of(const Chain& other, std::span<const float> weights, Frame now, Frame length) noexcept;

  void use_alpha(Frame now, Frame length) noexcept { share_.move_to(0, now, length); }
  [[nodiscard]] bool uses_weights() const noexcept { return share_.target() > 0; }

 private:
  std::vector<float> positions_;
  std::vector<modulation::Ramp> weights_;
  modulation::Ramp share_;  // 0: alpha alone. 1: the weights alone.
};

}  // namespace morph::node
