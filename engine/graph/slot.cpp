#include "engine/graph/slot.hpp"

#include <algorithm>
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

}  // namespace

Slot::Report::Report(const Slot& slot) : parameters(slot.parameters_.size()) {
  weights.reserve(node::kMaxChain);
  drones.reserve(slot.notes_.most_drones());
}

Slot::Slot(const node::NodeType& type, std::span<const float> values, Build& first, double sample_rate)
    : type_(type),
      parameters_(type.parameters.size()),
      map_(type.parameters),
      sample_rate_(sample_rate),
      fade_frames_(to_frames(kFadeSeconds, sample_rate)),
      glide_frames_(to_frames(kGlideSeconds, sample_rate)),
      notes_(type, sample_rate) {
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    parameters_[i].init(values[i], type.parameters[i].min, type.parameters[i].max);
  }
  leaving_.reserve(kMostLeaving);
  attach(first);
  make_current(first);
}

void Slot::make_current(Build& build) noexcept {
  current_ = &build;
  all_outputs_ = std::span(build.slot_outputs).first(build.layout.outputs);
  first_input_ = std::span(build.slot_inputs).first(build.layout.inputs > 0 ? build.layout.input_channels : 0);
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
  const node::ParameterSpec& spec = type_.parameters[parameter];
  const Frame frames = length.value_or(has_run_ && spec.is_smoothed ? glide_frames_ : 0);
  // A stream of values that goes round a ring and wraps must not sweep back through every loudspeaker.
  if (!length && spec.role == node::Role::kPan && node::is_ring(all_outputs_.size())) {
    parameters_[parameter].glide(node::nearest_turn(value(parameter), target), now, 0, {});
  }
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

void Slot::follow_notes(std::size_t key, const std::optional<node::NoteFollower>& follower, Frame now) noexcept {
  const Frame fade = voices() > 0 ? glide_frames_ : 0;
  if (const node::NoteKey& spec = map_.note_keys()[key]; follower && !spec.adds && spec.row)
    note_set(*spec.row, now, fade);
  followers_.set(key, follower, now, fade);
}

// Setting alpha puts the weights aside. A build with nothing but tails in it rings out as it was.
void Slot::note_set(std::size_t parameter, Frame now, Frame length) noexcept {
  held_by_midi_[parameter] = false;
  if (const auto key = map_.key_of(parameter); key && !map_.note_keys()[*key].adds)
    followers_.set(*key, {}, now, voices() > 0 ? length : 0);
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
  followers_.set(node::kAlphaKey, {}, now, length);
  current_->chain.use_weights(weights, now, length);
  for (Build* build : leaving_) {
    if (notes_.holds_any_in(*build)) build->chain.use_weights_of(current_->chain, weights, now, length);
  }
}

float Slot::value_of(node::Role role) const noexcept {
  const auto row = map_.row_of(role);
  return row ? value(*row) : 0;
}

Playing Slot::playing(Frame now) const noexcept {
  return {now,
          sample_rate_,
          value_of(node::Role::kMono) >= 0.5F,
          to_frames(value_of(node::Role::kGlide), sample_rate_),
          node::is_ring(all_outputs_.size()),
          followers_};
}

void Slot::handle(const NoteEvent& event, Frame now) noexcept {
  notes_.handle(event, *current_, playing(now));
  if (event.kind == NoteEvent::Kind::kChange) return;
  current_->keys_moved = true;
  for (Build* build : leaving_) build->keys_moved = build->keys_moved || !event.starts_note();
}

void Slot::set_sostenuto(bool is_down, Frame now) noexcept {
  if (map_.row_of(node::Role::kSustain)) notes_.set_sostenuto(is_down, now);
}

void Slot::silence_notes() noexcept {
  if (current_->player == nullptr) return;
  notes_.clear();
  current_->player->fade_out_all();
  for (Build* build : leaving_) build->player->fade_out_all();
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
  leaving_.push_back(current_);
  make_current(next);
  for (Build* build : leaving_) {
    build->feed.move_to(0, now, fade);
    build->ring_into(next.layout.outputs, now, fade);
  }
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
  handle({.kind = NoteEvent::Kind::kNoteOff, .pitch = NoteEvent::kAnyPitch, .reach = kMidiChannels}, now);
  set_sostenuto(false, now);
  for (std::size_t i = 0; i < parameters_.size(); ++i) let_spring_back(i, now);
}

int Slot::shed_voices(float share, Frame now) noexcept {
  if (!map_.row_of(node::Role::kVoices)) return 0;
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
    signals[i] = parameters_[i].advance(start, {scratch.parameters[i].data(), frames}, scratch.spare[0]);
  }
  if (start % static_cast<Frame>(kMaxSlice) == 0) {
    followers_.tidy(start);
    if (notes_.has_covered_keys()) notes_.uncover_key(playing(start));
  }
  const auto sustain = map_.row_of(node::Role::kSustain);
  notes_.release_due(start, frames, sustain && signals[*sustain][0] >= 0.5F);

  const std::span<float* const> outputs = current_->slot_outputs;
  for (float* output : outputs) std::fill_n(output, frames, 0.0F);
  const Slice slice{start, frames, signals, map_, followers_};
  current_->run(slice);
  const Frame end = start + static_cast<Frame>(frames);
  for (std::size_t index = leaving_.size(); index-- > 0;) {
    Build& build = *leaving_[index];
    build.ring_out(slice, outputs);
    const bool has_rung_out = !build.feed.is_moving(end) && !build.node->is_sounding();
    if (has_rung_out || build.level.at(end) == 0) let_go(index);
  }
  notes_.finish_slice(end);
  if (const auto pan = map_.row_of(node::Role::kPan); pan && !type_.plays_notes) {
    panner_.process(signals[*pan], start, frames, all_outputs_, scratch.spare);
  }
  if (const auto gain = map_.row_of(node::Role::kGain)) apply_gain(signals[*gain], frames);
  has_run_ = true;

  if (!std::ranges::all_of(outputs, [&](const float* output) { return is_sound({output, frames}); })) {
    for (float* output : outputs) std::fill_n(output, frames, 0.0F);
    reset();
    faults_.fetch_add(1, std::memory_order_relaxed);
  }
  meter_.write(all_outputs_, frames, sample_rate_);
  scope_.write(all_outputs_, frames);
}

void Slot::apply_gain(const modulation::Signal& gain_db, std::size_t frames) noexcept {
  if (gain_db.moving) {
    for (std::size_t i = 0; i < frames; ++i) {
      const float factor = node::gain_factor(gain_db[i]);
      for (float* output : current_->slot_outputs) output[i] *= factor;
    }
  } else if (gain_db[0] != 0) {
    const float factor = node::gain_factor(gain_db[0]);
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
    const auto row = map_.row_of(role);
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
  for (std::size_t key = 0; key < node::kMaxNoteKeys; ++key) report.followers[key] = followers_.in_force(key);
  notes_.list_drones(switches(), report.drones);
}

}  // namespace morph::graph
