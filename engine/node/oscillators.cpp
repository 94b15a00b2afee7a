#include "engine/node/oscillators.hpp"

#include <cmath>
#include <utility>

namespace morph::node {
namespace {

// From -1 for the first copy to 1 for the last.
float rank_of(std::size_t copy, std::size_t copies) noexcept {
  return 2 * static_cast<float>(copy) / static_cast<float>(copies - 1) - 1;
}

// Without `width` they stay near enough to be one sound, which also loses little in a mix to mono.
Aside aside_of_copy(std::size_t copy, std::size_t copies, std::size_t channels) noexcept {
  const float rank = rank_of(copy, copies);
  if (!is_ring(channels)) return {0.6F * rank, 0.85F * rank};
  return {0.25F * rank, (1 - 1 / static_cast<float>(copies)) * rank};
}

// In cycles. With these phases, Chu's, the copies add up to the power of one from the start, not to a swell. Any
// rotation of them does so in mono; this one also comes within 1 dB when the copies are panned apart.
float phase_of_copy(std::size_t copy, std::size_t copies) noexcept {
  const std::size_t n = (copy + 2) % copies;
  return static_cast<float>(n * (n + copies % 2) % (2 * copies)) / static_cast<float>(2 * copies);
}

}  // namespace

Oscillators::Oscillators(std::size_t partials, std::size_t copies, std::size_t channels)
    : banks_(copies, dsp::OscillatorBank(partials)),
      frames_(copies > 1     ? copies
              : channels > 1 ? dsp::kStrands
                             : 1) {
  asides_.reserve(frames_.size());
  for (std::size_t part = 0; part < frames_.size(); ++part) {
    asides_.push_back(copies > 1 ? aside_of_copy(part, copies, channels) : Aside::of_strand(part, channels));
  }
}

void Oscillators::restart(std::span<const float> phases) noexcept {
  for (std::size_t copy = 0; copy < banks_.size(); ++copy) {
    banks_[copy].restart(phases, phase_of_copy(copy, banks_.size()));
  }
  length_ = next_ = 0;
}

void Oscillators::render(std::size_t count, std::size_t length, bool is_wide, float detune_cents) noexcept {
  const bool was_narrow = length_ > 0 && part_count_ == 1;
  length_ = length;
  next_ = 0;
  part_count_ = is_wide || banks_.size() > 1 ? frames_.size() : 1;
  if (banks_.size() > 1) {
    render_copies(count, detune_cents);
  } else if (part_count_ == 1) {
    banks_.front().render(count, std::span(frames_.front()).first(length));
  } else {
    const dsp::Strands strands(frames_);
    banks_.front().render(count, length, strands);
    if (was_narrow) dsp::fan_out(strands, length, 0, length);
  }
}

// The first bank comes last, since the others take their values from it.
void Oscillators::render_copies(std::size_t count, float detune_cents) noexcept {
  const float share = 1 / std::sqrt(static_cast<float>(banks_.size()));
  for (std::size_t copy = banks_.size(); copy-- > 0;) {
    const float ratio = std::exp2(rank_of(copy, banks_.size()) * detune_cents / 1200);
    dsp::OscillatorBank& bank = banks_[copy];
    std::ranges::transform(frequencies().first(count), bank.frequencies().begin(), [&](float f) { return f * ratio; });
    std::ranges::transform(amplitudes().first(count), bank.amplitudes().begin(), [&](float a) { return a * share; });
    bank.render(count, std::span(frames_[copy]).first(length_));
  }
}

std::size_t Oscillators::cut() noexcept {
  if (is_spent()) return 0;
  for (dsp::OscillatorBank& bank : banks_) bank.rewind(next_, length_);
  return length_ - std::exchange(next_, length_);
}

std::size_t Oscillators::hand_out(const VoiceBlock& voice, std::size_t at) noexcept {
  const std::size_t count = std::min(length_ - next_, voice.frames - at);
  for (std::size_t part = 0; part < part_count_; ++part) {
    voice.add(at, std::span(frames_[part]).subspan(next_, count), asides_[part]);
  }
  next_ += count;
  return count;
}

}  // namespace morph::node
