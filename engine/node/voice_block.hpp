#pragma once

#include "engine/dsp/strands.hpp"
#include "engine/node/note_controls.hpp"
#include "engine/node/panning.hpp"

namespace morph::node {

// Where a note is, and how loud beside its node.
struct Placement {
  float pan = 0;
  float width = 0;
  float gain = 1;
  float room = 1;  // How far its parts may lie to either side. In stereo that shrinks to nothing at the ends.

  [[nodiscard]] static Placement of(const NoteControls& controls) noexcept;

  bool operator==(const Placement&) const = default;
};

// How far from its note's place a part of the sound lies, in units of `pan`.
struct Aside {
  float narrow = 0;  // At a `width` of 0,
  float wide = 0;    // and at 1.

  // Of each of dsp::kStrands. The first, which has the fundamental, stays in the middle.
  [[nodiscard]] static Aside of_strand(std::size_t strand, std::size_t channels) noexcept;

  [[nodiscard]] float pan_at(const Placement& placement) const noexcept {
    return placement.pan + placement.room * (narrow + placement.width * (wide - narrow));
  }
};

// One note's placement through each step of the present slice. Audio thread.
class Placer {
 public:
  struct Step {
    Placement from, to;
  };

  void start(const NoteControls& controls) noexcept;

  // Before those frames of the block are rendered.
  void advance(const Block& block, const Note& note, std::size_t offset, std::size_t frames) noexcept;

  [[nodiscard]] const Step& step_at(Frame frame) const noexcept { return steps_[index_of(frame)]; }

 private:
  [[nodiscard]] static std::size_t index_of(Frame frame) noexcept {
    return static_cast<std::size_t>(frame / kPanStep) % 2;
  }

  static_assert(2 * kPanStep == kMaxSlice);
  std::array<Step, 2> steps_;
};

// The part of a block that one voice is to render. What the voice adds here is faded, scaled and panned as its note
// is. `at` counts frames from the start of that part. Audio thread.
struct VoiceBlock {
  const Block& block;
  const Note& note;
  std::size_t offset;  // Into the block.
  std::size_t frames;
  const Placer& placer;
  const float* fade;  // For each frame of the block, or null for none.

  [[nodiscard]] Frame start() const noexcept { return block.start + static_cast<Frame>(offset); }
  [[nodiscard]] std::size_t channels() const noexcept { return block.outputs.size(); }

  [[nodiscard]] NoteControls controls(std::size_t at = 0, Frame ahead = 0) const noexcept {
    return {block, note, offset + at, ahead};
  }

  [[nodiscard]] const Placer::Step& step(std::size_t at) const noexcept {
    return placer.step_at(start() + static_cast<Frame>(at));
  }

  // Whether the sound is worth rendering in strands.
  [[nodiscard]] bool is_wide(std::size_t at) const noexcept { return step(at).from.width > 0 || step(at).to.width > 0; }

  void add(std::size_t at, std::span<const float> samples, Aside aside = {}) const noexcept {
    add_to(block.outputs, at, samples, aside);
  }

  // The same, into buffers that stand in for the block's outputs.
  void add_to(std::span<float* const> bus, std::size_t at, std::span<const float> samples, Aside aside) const noexcept;
};

}  // namespace morph::node
