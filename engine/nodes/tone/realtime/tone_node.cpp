#include "engine/nodes/tone/realtime/tone_node.hpp"

#include "engine/nodes/tone/parameters.hpp"

namespace morph::tone {

ToneNode::ToneNode(std::shared_ptr<const Morph> morph, std::size_t voices, double sample_rate)
    : PolyphonicNode(voices, sample_rate), morph_(std::move(morph)), noise_(sample_rate) {
  voices_.reserve(notes().capacity());
  for (std::size_t index = 0; index < notes().capacity(); ++index) voices_.emplace_back(morph_->size(), sample_rate);
}

void ToneNode::process(const node::Block& block) noexcept {
  if (!is_sounding()) return;
  // These are the moments at which a slice starts whatever the period.
  if (block.start % static_cast<Frame>(kMaxSlice) == 0 || block.keys_moved ||
      std::ranges::any_of(block.parameters, &modulation::Signal::jumped)) {
    update_mix(block);
  }
  notes().process(block, block.output(0));
  noise_.render(mix_.focus, block.start, block.output(0));
}

void ToneNode::update_mix(const node::Block& block) noexcept {
  std::array<node::Blend, kParts> blends;
  for (std::size_t part = 0; part < kParts; ++part) {
    blends[part] = block.chain.blend(block.alpha_plus(kFirstOffset + part, 0), block.start);
  }
  morph_->mix(blends, block.parameters[kEven][0], mix_);
  mix_.bend = block.parameters[kBend][0];
  mix_.hold = block.parameters[kHold][0] >= 0.5F;
}

void ToneNode::reset() noexcept {
  PolyphonicNode::reset();
  noise_.reset();
}

void ToneNode::start(std::size_t index, const node::Note& note) noexcept {
  constexpr unsigned kScatter = 2654435761U;  // Seeds that are close would give notes the same first turn.
  voices_[index].start(note, mix_, ++started_ * kScatter);
}

void ToneNode::release(std::size_t index) noexcept { voices_[index].let_go(); }

bool ToneNode::render(std::size_t index, const node::Note& /*note*/, const node::Block& block, std::size_t offset,
                      std::span<float> output) noexcept {
  return voices_[index].render(mix_, block.start + static_cast<Frame>(offset), output, noise_);
}

std::optional<node::Progress> ToneNode::progress(std::size_t index) const noexcept { return voices_[index].progress(); }

}  // namespace morph::tone
