#pragma once

#include "engine/modulation/curve.hpp"
#include "engine/modulation/mover.hpp"

namespace morph::modulation {

// Goes to one value in a set time.
class Glide final : public Mover {
 public:
  Glide() = default;
  Glide(float target, Frame length, Curve curve) noexcept : target_(target), length_(length), curve_(curve) {}

  void start(float present, Frame now, const Mover* previous) noexcept override;
  bool fill(Frame first, std::span<float> values) noexcept override;

  [[nodiscard]] float target() const noexcept { return target_; }
  [[nodiscard]] Frame length() const noexcept { return length_; }
  [[nodiscard]] Curve curve() const noexcept { return curve_; }

 private:
  float target_ = 0;
  Frame length_ = 0;
  Curve curve_;
  float from_ = 0;
  Frame start_ = 0;
};

}  // namespace morph::modulation
