#pragma once

#include <span>
#include <string>

namespace morph::node {

// A second base for a Node that cannot always be built as asked. The controller reads it once, before the audio thread
// gets the node, and answers with a /warning for each entry.
class Caveats {
 public:
  virtual ~Caveats() = default;

  [[nodiscard]] virtual std::span<const std::string> warnings() const noexcept = 0;
};

}  // namespace morph::node
