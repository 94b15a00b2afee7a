#include "engine/graph/slot.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

namespace morph::graph {
namespace {

// Far above any sound, yet so far below the largest float that no sum or gain further on can overflow.
constexpr float kRunaway = 1e12F;

// Of the builds that have been replaced: the newest, which always ring out; older ones that stay for the notes that
// they hold, past which those notes move to the present build; and those that are fading out.
constexpr std::size_t kRingingBuilds = 2;
constexpr std::size_t kMostHolding = 12;
constexpr std::ptrdiff_t kMostFading = 2;
constexpr std::size_t kMostLeaving = kRingingBuilds + kMostHolding + kMostFading;

bool is_sound(std::span<const float> samples) noexcept {
  unsigned good = 1;  // Not a bool and no early return, so that the loop vectorises.
  for (const float sample : samples) good &= static_cast<unsigned>(std::abs(sample) < kRunaway);
  return good != 0;
}

float gain_factor(float db) noexcept {
  return db <= node::kGainParameter.min ? 0 : std::exp(db * (std::numbers::ln10_v<float> / 20));
}

}  // namespace

Slot::Report::Report(const Slot& slot) : parameters(slot.parameters_.size()) {
  weights.reserve(node::kMaxChain);
  drones.reserve(slot.notes_.limit());
}

Slot::Slot(const node::NodeType& type, std::span<const float> values, Build& first, double sample_rate)
    : type_(type),
      parameters_(type.parameters.size()),
      gain_row_(type.row_of(node::Role::kGain)),
      sustain_row_(type.row_of(node::Role::kSustain)),
      alpha_row_(type.alpha_row()),
      sample_rate_(sample_rate),
      fade_frames_(to_frames(kFadeSeconds, sample_rate)),
      glide_frames_(to_frames(kGlideSeconds, sample_rate)),
      current_(&first),
      notes_(type, sample_rate) {
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    parameters_[i].init(values[i], type.parameters[i].min, type.parameters[i].max);
  }
  leaving_.reserve(kMostLeaving);
  attach(first);
}

void Slot::attach(Build& next) {
  layout_ = next.layout;
  for (std::size_t which = 0; which < layout_.inputs; ++which) {
    for (std::size_t channel = 0; channel < layout_.input_channels; ++channel) {
      next.slot_inputs.push_back(input(which, channel));
    }
  }
  for (auto& [place, buffer] : inputs_) {
    if (place.first >= layout_.inputs || place.second >= layout_.input_channels)
      next.slot_inputs.push_back(buffer.data());
  }
  for (std::size_t channel = 0; channel < layout_.outputs; ++channel) outputs_.try_emplace(channel);
  for (auto& [channel, buffer] : outputs_) next.slot_outputs.push_back(buffer.data());
}

float* Slot::input(std::size_t which, std::size_t channel) { return inputs_[{which, channel}].data(); }

void Slot::glide(std::size_t parameter, float target, std::optional<Frame> length, modulation::Curve curve,
                 Frame now) noexcept {
  const Frame frames = length.value_or(has_run_ ? glide_frames_ : 0);
  parameters_[parameter].glide(target, now, frames, curve);
  note_set(parameter, now, frames);
}

void Slot::move(std::size_t parameter, modulation::Mover& mover, Frame now, Frame head_start) noexcept {
  parameters_[parameter].move(mover, now - head_start);
  note_set(parameter, now, has_run_ ? glide_frames_ : 0);
}

void Slot::add(std::size_t parameter, std::size_t layer, modulation::Mover* mover, Frame now) noexcept {
  if (mover != nullptr) {
    parameters_[parameter].add(layer, *mover, now);
  } else {
    parameters_[parameter].remove(layer, now, glide_frames_);
  }
}

// Setting alpha puts the weights aside. A build with nothing but tails in it rings out as it was.
void Slot::note_set(std::size_t parameter, Frame now, Frame length) noexcept {
  held_by_midi_[parameter] = false;
  if (type_.parameters[parameter].role != node::Role::kAlpha) return;
  weights_.store(nullptr, std::memory_order_release);
  current_->chain.use_alpha(now, length);
  for (Build* build : leaving_) {
    if (build->chain.uses_weights() && notes_.holds_any_in(*build)) build->chain.use_alpha(now, length);
  }
}

void Slot::let_spring_back(std::size_t parameter, Frame now) noexcept {
  if (!held_by_midi_[parameter]) return;
  const node::ParameterSpec& spec = type_.parameters[parameter];
  glide(parameter, spec.initial, spec.kind == node::ParameterSpec::Kind::kContinuous ? fade_frames_ / 2 : 0, {}, now);
}

void Slot::use_weights(const Weights& weights, bool at_once, Frame now) noexcept {
  const Frame length = has_run_ && !at_once ? glide_frames_ : 0;
  weights_.store(&weights, std::memory_order_release);
  current_->chain.use_weights(weights, now, length);
  for (Build* build : leaving_) {
    if (notes_.holds_any_in(*build)) build->chain.use_weights_of(current_->chain, weights, now, length);
  }
}

void Slot::handle(const NoteEvent& event, Frame now) noexcept {
  notes_.handle(event, *current_, now);
  current_->keys_moved = true;
  for (Build* build : leaving_) build->keys_moved = build->keys_moved || !event.starts_note();
}

// The input fades over, not the output: a linear node that is swapped for its like then changes nothing at all, and
// what was ringing rings on.
void Slot::replace(Build& next, Frame now) noexcept {
  const Frame fade = has_run_ ? fade_frames_ : 0;
  next.node->take_over(*current_->node);
  notes_.follow_take_over(*current_, next);
  next.feed = modulation::Ramp(0);
  next.feed.move_to(1, now, fade);
  if (const Weights* in_force = weights(); in_force != nullptr && in_force->size() == next.chain.size()) {
    next.chain.use_weights(*in_force, now, 0);
  } else {
    weights_.store(nullptr, std::memory_order_release);
  }

  const auto is_fading = [](const Build* build) { return build->level.target() == 0; };
  if (std::ranges::count_if(leaving_, is_fading) >= kMostFading || leaving_.size() == kMostLeaving) {
    let_go(std::ranges::find_if(leaving_, is_fading) - leaving_.begin());
  }
  leaving_.push_back(std::exchange(current_, &next));
  for (Build* build : leaving_) build->feed.move_to(0, now, fade);
  thin_out_leaving(now, fade);
}

// Every build costs time. The newest few ring out; an older one fades, unless it holds a note.
void Slot::thin_out_leaving(Frame now, Frame fade) noexcept {
  std::size_t holding = 0;
  for (std::size_t index = leaving_.size() - std::min(leaving_.size(), kRingingBuilds); index-- > 0;) {
    Build& build = *leaving_[index];
    const bool holds_notes = notes_.holds_any_in(build);
    if (build.level.target() == 0 || (holds_notes && ++holding <= kMostHolding)) continue;
    build.level.move_to(0, now, fade);
    if (!holds_notes) continue;
    notes_.evict(build, switches());
    while (resume_drone()) continue;
  }
}

void Slot::let_go(std::size_t index) noexcept {
  notes_.evict(*leaving_[index], {});
  leaving_[index]->finished.store(true, std::memory_order_release);
  leaving_.erase(leaving_.begin() + static_cast<std::ptrdiff_t>(index));
}

void Slot::reset() noexcept {
  notes_.clear();
  current_->node->reset();
  while (!leaving_.empty()) let_go(0);
}

void Slot::panic(Frame now) noexcept {
  reset();
  for (std::size_t i = 0; i < parameters_.size(); ++i) let_spring_back(i, now);
}

void Slot::release_midi(Frame now) noexcept {
  if (notes_.lift_midi_keys(now)) {
    current_->keys_moved = true;
    for (Build* build : leaving_) build->keys_moved = true;
  }
  for (std::size_t i = 0; i < parameters_.size(); ++i) let_spring_back(i, now);
}

int Slot::shed_voices(float share, Frame now) noexcept {
  if (!type_.row_of(node::Role::kVoices)) return 0;
  const auto shed_from = [&, switches = switches()](Build& build) {
    const auto count = static_cast<int>(std::ceil(share * static_cast<float>(build.node->voices())));
    for (int i = 0; i < count; ++i) notes_.shed_one(build, switches, now);
    return count;
  };
  int count = shed_from(*current_);
  for (Build* build : leaving_) count += shed_from(*build);
  return count;
}

void Slot::clear_inputs(std::size_t frames) noexcept {
  for (float* input : current_->slot_inputs) std::fill_n(input, frames, 0.0F);
}

void Slot::process(Frame start, std::size_t frames, Scratch& scratch) noexcept {
  const std::span signals(scratch.signals.data(), parameters_.size());
  for (std::size_t i = 0; i < signals.size(); ++i) {
    signals[i] = parameters_[i].advance(start, {scratch.parameters[i].data(), frames}, scratch.spare);
  }
  notes_.release_due(start, frames, sustain_row_ && signals[*sustain_row_][0] >= 0.5F);

  const std::span<float* const> outputs = current_->slot_outputs;
  for (float* output : outputs) std::fill_n(output, frames, 0.0F);
  current_->run(start, frames, signals, alpha_row_);
  const Frame end = start + static_cast<Frame>(frames);
  for (std::size_t index = leaving_.size(); index-- > 0;) {
    Build& build = *leaving_[index];
    build.ring_out(start, frames, signals, alpha_row_);
    const bool has_rung_out = !build.feed.is_moving(end) && !build.node->is_sounding();
    if (has_rung_out || build.level.at(end) == 0) let_go(index);
  }
  notes_.finish_slice(end);
  if (gain_row_) apply_gain(signals[*gain_row_], frames);
  has_run_ = true;

  if (!std::ranges::all_of(outputs, [&](const float* output) { return is_sound({output, frames}); })) {
    for (float* output : outputs) std::fill_n(output, frames, 0.0F);
    reset();
    faults_.fetch_add(1, std::memory_order_relaxed);
  }
  meter_.write({outputs[0], frames}, sample_rate_);
  scope_.write({outputs[0], frames});
}

void Slot::apply_gain(const modulation::Signal& gain_db, std::size_t frames) noexcept {
  if (gain_db.moving) {
    for (std::size_t i = 0; i < frames; ++i) {
      const float factor = gain_factor(gain_db[i]);
      for (float* output : current_->slot_outputs) output[i] *= factor;
    }
  } else if (gain_db[0] != 0) {
    const float factor = gain_factor(gain_db[0]);
    for (float* output : current_->slot_outputs) {
      for (std::size_t i = 0; i < frames; ++i) output[i] *= factor;
    }
  }
}

int Slot::voices() const noexcept {
  int count = current_->node->voices();
  for (const Build* build : leaving_) count += build->node->voices();
  return count;
}

HeldNotes::Switches Slot::switches() const noexcept {
  const auto is_on = [this](node::Role role) {
    const auto row = type_.row_of(role);
    return row && value(*row) >= 0.5F && !held_by_midi_[*row];
  };
  return {is_on(node::Role::kSustain), is_on(node::Role::kLoop), is_on(node::Role::kHold)};
}

void Slot::report(Frame now, Report& report) const noexcept {
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    report.parameters[i] =
        held_by_midi_[i] ? modulation::Parameter::Report{type_.parameters[i].initial} : parameters_[i].report(now);
  }
  if (const Weights* in_force = weights()) report.weights.assign(in_force->begin(), in_force->end());
  notes_.list_drones(switches(), report.drones);
}

}  // namespace morph::graph
