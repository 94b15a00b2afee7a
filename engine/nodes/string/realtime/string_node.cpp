#include "engine/nodes/string/realtime/string_node.hpp"

#include <algorithm>
#include <utility>

#include "engine/nodes/string/parameters.hpp"

namespace morph::string {
namespace {

constexpr double kPlateLagSeconds = 0.04;  // A ringing plate that changed at once would click.
constexpr float kFaintPlateEnergy = 1e-6F;
constexpr float kSilentPlateEnergy = 1e-12F;

}  // namespace

StringNode::StringNode(StringMorph morph, EvenTable even, std::size_t voices, double sample_rate)
    : PolyphonicNode(voices, sample_rate),
      morph_(std::move(morph)),
      even_(std::move(even)),
      strings_(notes().capacity(), StringVoice(sample_rate)),
      plate_(morph_.at(0).plate, sample_rate),  // Also has Highway choose its target here, off the audio thread.
      plate_lag_frames_(kPlateLagSeconds * sample_rate) {}

void StringNode::process(const node::Block& block) noexcept {
  bool note_came = notes().take_new_notes();
  awake_ = awake_ || note_came;
  for (std::size_t offset = 0; offset < block.frames && awake_;) {
    const Frame now = block.start + static_cast<Frame>(offset);
    const Frame phase = now % kControlFrames;
    if (phase == 0 && !notes().is_sounding() && plate_.stored_energy() < kSilentPlateEnergy) {
      reset();
      return;
    }
    // Under the attack of a note, a faint tail need not hold the plate back.
    if (note_came && plate_.stored_energy() < kFaintPlateEnergy) read_at_.reset();
    // A note must be struck with the values of its own frame, not with those of the last update.
    if (std::exchange(note_came, false) || phase == 0) read_controls(block, offset);

    const std::size_t frames = std::min(block.frames - offset, static_cast<std::size_t>(kControlFrames - phase));
    const std::span<float> bridge = block.output(0).subspan(offset, frames);
    notes().process({.start = now, .frames = frames, .chain = block.chain}, bridge);
    plate_.process(bridge);
    offset += frames;
  }
}

void StringNode::read_controls(const node::Block& block, std::size_t offset) noexcept {
  const Frame now = block.start + static_cast<Frame>(offset);
  const auto value = [&](std::size_t index) { return block.parameters[index][offset]; };
  const auto blend_of = [&](std::size_t part) {
    return morph_.blend(block.chain, block.alpha_plus(part, offset), now);
  };

  Physics physics;
  const node::Blend of_string = blend_of(kStringOffset);
  morph_.mix(kExciterPart, blend_of(kExciterOffset), physics);
  morph_.mix(kStringPart, of_string, physics);
  morph_.mix(kPlatePart, blend_of(kPlateOffset), physics);
  even_.correct(physics.string, morph_.centre(of_string), value(kEven));

  const bool retuned = physics.string != setting_.string || value(kBend) != setting_.bend_semitones;
  setting_ = {physics.exciter, physics.string, value(kBend), setting_.revision + (retuned ? 1 : 0)};
  if (read_at_) {
    const Frame frames = now - *read_at_;
    const double share = -std::expm1(-static_cast<double>(frames) / plate_lag_frames_);
    plate_.glide(approach(plate_.board(), physics.plate, share), frames);
  } else {
    plate_.tune(physics.plate);
  }
  read_at_ = now;
}

void StringNode::reset() noexcept {
  PolyphonicNode::reset();
  plate_.reset();
  read_at_.reset();
  awake_ = false;
}

void StringNode::start(std::size_t index, const node::Note& note) noexcept {
  strings_[index].start(note, setting_, plate_);
}

void StringNode::release(std::size_t index) noexcept { strings_[index].release(setting_, plate_); }

bool StringNode::render(std::size_t index, const node::Note& /*note*/, const node::Block& block, std::size_t offset,
                        std::span<float> output) noexcept {
  return strings_[index].render(setting_, plate_, block.start + static_cast<Frame>(offset), output);
}

}  // namespace morph::string
