#pragma once

#include <span>

#include "engine/modulation/time.hpp"

namespace morph::modulation {

// Something that moves a parameter. Made on the control thread; audio thread from then on.
class Mover {
 public:
  virtual ~Mover() = default;

  // Takes over at frame `now` from the value `present`. `previous` is the mover that it replaces, if one was running.
  virtual void start(float present, Frame now, const Mover* previous) noexcept = 0;

  // Gives the value at each frame from `first` on. Returns false once the last of them is where it will stay.
  virtual bool fill(Frame first, std::span<float> values) noexcept = 0;
};

}  // namespace morph::modulation
