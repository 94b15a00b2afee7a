#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "engine/modulation/signal.hpp"
#include "engine/modulation/time.hpp"
#include "engine/node/chain.hpp"

namespace morph::node {

inline constexpr std::size_t kMaxNodeOutputs = 2;

// What a node gets for one slice of 1 to kMaxSlice frames.
//
// Slices are cut wherever a period ends or a command lands. For the output not to depend on that, a node does its
// control-rate work where `start + i` is a multiple of its own interval, which should divide kMaxSlice.
struct Block {
  Frame start;
  std::size_t frames;
  std::span<const float> input;                           // Finite. Silence for a type with no input.
  std::array<std::span<float>, kMaxNodeOutputs> outputs;  // As many as the type has; they arrive zeroed.
  std::span<const modulation::Signal> parameters;         // In the order of the type's table.
  const Chain& chain;
};

// Something that a performer does to a node. It lands just before the first frame of the next slice.
struct Event {
  enum class Kind {
    kNoteOn,
    kNoteOff,
    kPlay,  // Once, at the sound's own pitch and length.
    kStop,  // Releases every note.
  };

  Kind kind = Kind::kPlay;
  float pitch = 0;     // MIDI, with fractions.
  float velocity = 0;  // Over 0, up to 127.
  Frame length = 0;    // The note ends by itself after this many frames; 0 waits for its kNoteOff.
};

// The real-time part of a node type, built for one chain of models at one sample rate. A loader builds it, with all
// the memory that it will ever need; every method runs on the audio thread.
class Node {
 public:
  virtual ~Node() = default;

  virtual void process(const Block& block) noexcept = 0;

  virtual void handle(const Event& /*event*/) noexcept {}

  // A change of models builds a new node. The engine fades the input over to it, sends it all new notes, and lets
  // `previous`, a node of the same type, ring out. Override this to carry on what `previous` was playing.
  virtual void take_over(Node& /*previous*/) noexcept {}

  // Ends every voice and tail at once, and clears any state that is not finite.
  virtual void reset() noexcept = 0;

  // Whether anything would still come out if nothing more went in.
  [[nodiscard]] virtual bool is_sounding() const noexcept = 0;

  [[nodiscard]] virtual int voices() const noexcept { return 0; }

  // Under overload: fades out up to `count` voices within a few milliseconds, those that will be missed least first.
  virtual void shed_voices(int /*count*/) noexcept {}
};

}  // namespace morph::node
