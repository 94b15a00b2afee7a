#include "engine/nodes/tone/realtime/tone_node.hpp"

#include "engine/nodes/tone/parameters.hpp"

namespace morph::tone {

ToneNode::ToneNode(std::shared_ptr<const Morph> morph, const node::Recipe& recipe)
    : PolyphonicNode(recipe.count(kVoices), recipe.sample_rate),
      morph_(std::move(morph)),
      noise_(recipe.count(kChannels), recipe.sample_rate) {
  voices_.reserve(notes().capacity());
  while (voices_.size() < notes().capacity()) {
    voices_.emplace_back(morph_->most_terms(), recipe.count(kUnison), recipe.count(kChannels), recipe.sample_rate);
  }
}

void ToneNode::process(const node::Block& block) noexcept {
  if (!is_sounding()) return;
  // These are the moments at which a slice starts whatever the period.
  if (block.start % static_cast<Frame>(kMaxSlice) == 0 || block.keys_moved ||
      std::ranges::any_of(block.parameters, &modulation::Signal::jumped)) {
    update_mix(block);
  }
  notes().process(block);
  noise_.render(mix_.focus, block);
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

const Mix& ToneNode::mix_for(const node::NoteControls& controls) noexcept {
  const Mix& chain = chain_mix_for(controls);
  if (!morph_->has_instruments()) return chain;
  const node::Note& note = controls.note();
  morph_->mix_zones(chain, note.pitch, controls.own_bend(), note.velocity + note.accent.at(controls.now()), zone_mix_);
  return zone_mix_;
}

const Mix& ToneNode::chain_mix_for(const node::NoteControls& controls) noexcept {
  if (!controls.has_own(kPlaceKeys)) return mix_;
  std::array<node::Blend, kParts> blends;
  const node::Blend plain = controls.blend(controls.alpha());
  for (std::size_t part = 0; part < kParts; ++part) {
    if (controls[kFirstOffset + part] != 0) {
      blends[part] = controls.blend(controls.alpha_plus(kFirstOffset + part));
    } else {
      for (const auto [source, weight] : plain.terms()) blends[part].add(source, weight);
    }
  }
  morph_->mix(blends, controls[kEven], own_mix_);
  own_mix_.bend = mix_.bend;
  own_mix_.hold = mix_.hold;
  return own_mix_;
}

// Separate notes of one pitch that start together are layers of one note, and take the same turns.
unsigned ToneNode::seed_for(const node::NoteControls& controls) noexcept {
  constexpr unsigned kScatter = 2654435761U;  // Seeds that are close would give notes the same first turn.
  const std::pair start(controls.now(), controls.note().pitch);
  const bool is_layer =
      std::exchange(last_start_, start) == start && (controls.note().is_separate || controls.note().own.keys() != 0);
  return (is_layer ? started_ : ++started_) * kScatter;
}

void ToneNode::reset() noexcept {
  PolyphonicNode::reset();
  noise_.reset();
}

void ToneNode::start(std::size_t index, const node::NoteControls& controls) noexcept {
  voices_[index].start(controls, mix_for(controls), seed_for(controls));
}

void ToneNode::release(std::size_t index) noexcept { voices_[index].let_go(); }

bool ToneNode::render(std::size_t index, const node::VoiceBlock& block) noexcept {
  return voices_[index].render(block, noise_, [this](const auto& controls) -> const Mix& { return mix_for(controls); });
}

std::optional<node::Progress> ToneNode::progress(std::size_t index) const noexcept { return voices_[index].progress(); }

}  // namespace morph::tone
