#pragma once

#include <cstddef>

namespace morph::modulation {

// One parameter's value at every frame of a slice, always within the parameter's range. Audio thread.
struct Signal {
  const float* values = nullptr;
  bool moving = false;  // If not, every frame has the same value.
  bool jumped = false;  // It was set, with no glide, at the slice's first frame.

  [[nodiscard]] float operator[](std::size_t frame) const noexcept { return values[moving ? frame : 0]; }
};

}  // namespace morph::modulation
