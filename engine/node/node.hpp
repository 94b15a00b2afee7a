#pragma once

#include <span>
#include <string>

#include "engine/node/block.hpp"

namespace morph::node {

// The real-time part of a node type, built for one chain at one sample rate. A loader builds it, with all the memory
// that it will ever need; every method but `warnings` runs on the audio thread.
class Node {
 public:
  virtual ~Node() = default;

  virtual void process(const Block& block) noexcept = 0;

  // Null for a node that plays no notes.
  [[nodiscard]] virtual NotePlayer* note_player() noexcept { return nullptr; }

  // A change of models builds a new node. The engine fades the input over to it, sends it all new notes, and lets
  // `previous`, a node of the same type, ring out. Override this to carry on what `previous` was playing.
  virtual void take_over(Node& /*previous*/) noexcept {}

  // Ends every voice and tail at once, and clears any state that is not finite.
  virtual void reset() noexcept = 0;

  // Whether anything would still come out if nothing more went in.
  [[nodiscard]] virtual bool is_sounding() const noexcept = 0;

  [[nodiscard]] virtual int voices() const noexcept { return 0; }

  // Where it could not be built as asked. Read once, before the audio thread gets the node; each becomes a /warning.
  [[nodiscard]] virtual std::span<const std::string> warnings() const noexcept { return {}; }
};

}  // namespace morph::node
