#include "engine/graph/slot.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

namespace morph::graph {
namespace {

// Far above any sound, yet so far below the largest float that no sum or gain further on can overflow.
constexpr float kRunaway = 1e12F;

bool is_sound(std::span<const float> samples) noexcept {
  unsigned good = 1;  // Not a bool and no early return, so that the loop vectorises.
  for (const float sample : samples) good &= static_cast<unsigned>(std::abs(sample) < kRunaway);
  return good != 0;
}

float gain_factor(float db) noexcept {
  return db <= node::kGainParameter.min ? 0 : std::exp(db * (std::numbers::ln10_v<float> / 20));
}

}  // namespace

Slot::Slot(const node::NodeType& type, std::span<const float> values, Build& first, double sample_rate)
    : type_(type),
      parameters_(type.parameters.size()),
      sample_rate_(sample_rate),
      fade_frames_(to_frames(kFadeSeconds, sample_rate)),
      glide_frames_(to_frames(kGlideSeconds, sample_rate)),
      current_(&first) {
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    parameters_[i].init(values[i], type.parameters[i].min, type.parameters[i].max);
  }
}

void Slot::glide(std::size_t parameter, float target, std::optional<Frame> length, modulation::Curve curve,
                 Frame now) noexcept {
  const Frame frames = length.value_or(has_run_ ? glide_frames_ : 0);
  parameters_[parameter].glide(target, now, frames, curve);
  return_to_alpha(parameter, now, frames);
}

void Slot::move(std::size_t parameter, modulation::Mover& mover, Frame now, Frame head_start) noexcept {
  parameters_[parameter].move(mover, now - head_start);
  return_to_alpha(parameter, now, has_run_ ? glide_frames_ : 0);
}

void Slot::return_to_alpha(std::size_t parameter, Frame now, Frame length) noexcept {
  if (type_.is_morph && parameter == node::kAlphaIndex) current_->chain.use_alpha(now, length);
}

void Slot::use_weights(std::span<const float> weights, bool at_once, Frame now) noexcept {
  current_->chain.use_weights(weights, now, has_run_ && !at_once ? glide_frames_ : 0);
}

void Slot::handle(const node::Event& event) noexcept {
  current_->node->handle(event);
  if (event.kind == node::Event::Kind::kNoteOff || event.kind == node::Event::Kind::kStop) {
    for (Build* instance : leaving()) instance->node->handle(event);
  }
}

// The input fades over, not the output: a linear node that is swapped for its like then changes nothing at all, and
// what was ringing rings on.
void Slot::replace(Build& next, Frame now) noexcept {
  const Frame fade = has_run_ ? fade_frames_ : 0;
  next.node->take_over(*current_->node);
  next.feed = modulation::Ramp(0);
  next.feed.move_to(1, now, fade);

  if (leaving_count_ == kMaxLeaving) let_go(0);
  leaving_[leaving_count_++] = std::exchange(current_, &next);
  for (Build* instance : leaving()) instance->feed.move_to(0, now, fade);
  if (leaving_count_ > kMaxLeaving / 2) leaving_[leaving_count_ - 1 - kMaxLeaving / 2]->level.move_to(0, now, fade);
}

void Slot::let_go(std::size_t index) noexcept {
  leaving_[index]->finished.store(true, std::memory_order_release);
  std::shift_left(leaving_.begin() + index, leaving_.end(), 1);
  --leaving_count_;
}

void Slot::reset() noexcept {
  current_->node->reset();
  while (leaving_count_ > 0) let_go(0);
}

int Slot::shed_voices(float share) noexcept {
  const auto shed_from = [share](node::Node& node) {
    const auto count = static_cast<int>(std::ceil(share * static_cast<float>(node.voices())));
    if (count > 0) node.shed_voices(count);
    return count;
  };
  int count = shed_from(*current_->node);
  for (Build* instance : leaving()) count += shed_from(*instance->node);
  return count;
}

void Slot::process(Frame start, std::size_t frames, Scratch& scratch) noexcept {
  std::array<modulation::Signal, node::kMaxParameters> room;
  const std::span signals(room.data(), parameters_.size());
  for (std::size_t i = 0; i < signals.size(); ++i) {
    signals[i] = parameters_[i].advance(start, {scratch.parameters[i].data(), frames});
  }

  run(*current_, start, frames, signals, outputs_, scratch.input);
  ring_out(start, frames, signals, scratch);
  apply_gain(signals[node::kGainIndex], frames);
  has_run_ = true;

  const auto outputs = std::span(outputs_).first(type_.outputs);
  if (!std::ranges::all_of(outputs, [&](const Buffer& output) { return is_sound({output.data(), frames}); })) {
    outputs_ = {};
    reset();
    faults_.fetch_add(1, std::memory_order_relaxed);
  }
  meter_.write({output(0), frames}, sample_rate_);
  scope_.write({output(0), frames});
}

void Slot::run(Build& instance, Frame start, std::size_t frames, std::span<const modulation::Signal> signals,
               std::span<Buffer> outputs, Buffer& faded_input) noexcept {
  const float* input = input_.data();
  if (instance.feed.at(start) != 1 || instance.feed.is_moving(start)) {
    for (std::size_t i = 0; i < frames; ++i)
      faded_input[i] = input[i] * instance.feed.at(start + static_cast<Frame>(i));
    input = faded_input.data();
  }
  node::Block block{start, frames, {input, frames}, {}, signals, instance.chain};
  for (std::size_t channel = 0; channel < type_.outputs; ++channel) {
    block.outputs[channel] = {outputs[channel].data(), frames};
    std::ranges::fill(block.outputs[channel], 0.0F);
  }
  instance.node->process(block);
}

void Slot::ring_out(Frame start, std::size_t frames, std::span<const modulation::Signal> signals,
                    Scratch& scratch) noexcept {
  const Frame end = start + static_cast<Frame>(frames);
  for (std::size_t index = leaving_count_; index-- > 0;) {
    Build& instance = *leaving_[index];
    run(instance, start, frames, signals, scratch.outputs, scratch.input);
    for (std::size_t channel = 0; channel < type_.outputs; ++channel) {
      for (std::size_t i = 0; i < frames; ++i) {
        outputs_[channel][i] += scratch.outputs[channel][i] * instance.level.at(start + static_cast<Frame>(i));
      }
    }
    const bool rung_out = !instance.feed.is_moving(end) && !instance.node->is_sounding();
    if (rung_out || instance.level.at(end) == 0) let_go(index);
  }
}

void Slot::apply_gain(const modulation::Signal& gain_db, std::size_t frames) noexcept {
  if (!gain_db.moving && gain_db[0] == 0) return;
  const float steady = gain_factor(gain_db[0]);
  for (std::size_t i = 0; i < frames; ++i) {
    const float factor = gain_db.moving ? gain_factor(gain_db[i]) : steady;
    for (std::size_t channel = 0; channel < type_.outputs; ++channel) outputs_[channel][i] *= factor;
  }
}

bool Slot::is_sounding() const noexcept { return leaving_count_ > 0 || current_->node->is_sounding(); }

int Slot::voices() const noexcept {
  int count = current_->node->voices();
  for (const Build* instance : leaving()) count += instance->node->voices();
  return count;
}

Slot::Report Slot::report(Frame now) const noexcept {
  Report report{.uses_weights = current_->chain.uses_weights(), .is_sounding = current_->node->is_sounding()};
  for (std::size_t i = 0; i < parameters_.size(); ++i) report.parameters[i] = parameters_[i].report(now);
  return report;
}

}  // namespace morph::graph
