#include "engine/graph/engine.hpp"

#include <algorithm>

#include "engine/dsp/flush_denormals.hpp"

namespace morph::graph {
namespace {

// 60 dB over full scale. No signal is this loud, so a sample past it is a fault, like NaN, and is dropped.
constexpr float kLoudestInput = 1000;

constexpr Frame kSliceGrid = kMaxSlice;

}  // namespace

Engine::Engine(const Format& format)
    : format_(format),
      fade_frames_(to_frames(kFadeSeconds, format.sample_rate)),
      inputs_(format.inputs),
      outputs_(format.outputs),
      limiters_(format.outputs, Limiter(format.sample_rate)),
      input_meters_(format.inputs),
      output_meters_(format.outputs) {}

void Engine::process(std::span<const float* const> inputs, std::span<float* const> outputs, std::size_t frames,
                     std::span<const MidiMessage> midi) noexcept {
  const dsp::FlushDenormals flush;
  for (std::size_t done = 0; done < frames;) {
    if (panic_end_ == now_) finish_panic();
    apply_due_commands();
    for (; !midi.empty() && midi.front().offset <= done; midi = midi.subspan(1)) apply(midi.front());
    const std::size_t slice = next_slice((midi.empty() ? frames : std::min(frames, midi.front().offset)) - done);
    run_slice(inputs, outputs, done, slice);
    done += slice;
    now_ += static_cast<Frame>(slice);
  }
  publish();
}

void Engine::shed_voices(float share) noexcept {
  int count = 0;
  for (const Plan::Step& step : plan_->steps) count += step.slot->shed_voices(share, now_);
  voices_shed_.fetch_add(count, std::memory_order_relaxed);
}

void Engine::resume_drone() noexcept {
  for (const Plan::Step& step : plan_->steps) {
    if (step.slot->resume_drone()) return;
  }
}

void Engine::fade_in() noexcept {
  if (panic_end_) finish_panic();
  master_ = modulation::Ramp(0);
  master_.move_to(1, now_, fade_frames_);
}

void Engine::release_midi() noexcept {
  for (const Plan::Step& step : plan_->steps) step.slot->release_midi(now_);
  midi_.forget_positions();
}

void Engine::set_sample_rate(double sample_rate) noexcept {
  format_.sample_rate = sample_rate;
  fade_frames_ = to_frames(kFadeSeconds, sample_rate);
  std::ranges::fill(limiters_, Limiter(sample_rate));
}

void Engine::apply_due_commands() noexcept {
  while (queue_.read_available() > 0 && queue_.front().due <= now_) {
    std::visit([this](const auto& action) { apply(action); }, queue_.front().action);
    queue_.pop();
    ++popped_;
  }
}

void Engine::apply(const Panic& /*panic*/) noexcept {
  if (panic_end_) return;
  master_.move_to(0, now_, fade_frames_ / 2);
  panic_end_ = now_ + fade_frames_ / 2;
}

void Engine::apply(const UsePlan& use) noexcept {
  plan_ = use.plan;
  plan_->begin(now_, fade_frames_, use.crossfade);
  latency_.store(plan_->latency, std::memory_order_relaxed);
}

void Engine::apply(const MidiMessage& message) noexcept {
  if (panic_end_ && message.starts_note()) finish_panic();
  midi_.play(message, now_);
}

void Engine::apply(const GlideParameter& glide) const noexcept {
  glide.slot->glide(glide.parameter, glide.target, glide.length, glide.curve, now_);
}

void Engine::apply(const MoveParameter& move) const noexcept {
  if (move.mover == nullptr) {
    move.slot->hold(move.parameter);
  } else {
    move.slot->move(move.parameter, *move.mover, now_, move.head_start);
  }
}

void Engine::apply(const UseWeights& use) const noexcept { use.slot->use_weights(*use.weights, use.at_once, now_); }

void Engine::apply(const HandleEvent& handle) noexcept {
  // A note that follows a panic is meant to be heard.
  if (panic_end_ && handle.event.starts_note()) finish_panic();
  handle.slot->handle(handle.event, now_);
}

void Engine::apply(const ReplaceBuild& replace) const noexcept { replace.slot->replace(*replace.next, now_); }

void Engine::apply(const ReportOnSlot& ask) const noexcept {
  ask.slot->report(now_, *ask.report);
  if (panic_end_) ask.report->drones.clear();  // They are about to end.
}

void Engine::finish_panic() noexcept {
  plan_->panic(now_);
  midi_.forget_positions();
  master_.move_to(1, now_, fade_frames_ / 2);
  panic_end_.reset();
}

std::size_t Engine::next_slice(std::size_t frames_left) const noexcept {
  Frame end = std::min(now_ + static_cast<Frame>(frames_left), (now_ / kSliceGrid + 1) * kSliceGrid);
  if (panic_end_) end = std::min(end, *panic_end_);
  if (queue_.read_available() > 0 && queue_.front().due > now_) end = std::min(end, queue_.front().due);
  return static_cast<std::size_t>(end - now_);
}

void Engine::run_slice(std::span<const float* const> inputs, std::span<float* const> outputs, std::size_t offset,
                       std::size_t frames) noexcept {
  for (std::size_t channel = 0; channel < inputs_.size(); ++channel) {
    const float* from = inputs[channel] + offset;
    std::transform(from, from + frames, inputs_[channel].begin(),
                   [](float sample) { return std::abs(sample) <= kLoudestInput ? sample : 0.0F; });
    input_meters_[channel].write(std::array{inputs_[channel].data()}, frames, format_.sample_rate);
  }
  for (Buffer& output : outputs_) std::fill_n(output.begin(), frames, 0.0F);

  plan_->run(now_, frames, scratch_);

  for (std::size_t channel = 0; channel < outputs_.size(); ++channel) {
    const std::span samples(outputs_[channel].data(), frames);
    if (master_.is_moving(now_)) {
      for (std::size_t i = 0; i < frames; ++i) samples[i] *= master_.at(now_ + static_cast<Frame>(i));
    }
    limiters_[channel].process(samples);
    output_meters_[channel].write(std::array{samples.data()}, frames, format_.sample_rate);
    std::ranges::copy(samples, outputs[channel] + offset);
  }
}

void Engine::publish() noexcept {
  int voices = 0;
  bool sounding = false;
  for (const Plan::Step& step : plan_->steps) {
    voices += step.slot->voices();
    sounding = sounding || step.slot->is_sounding();
  }
  voices_.store(voices, std::memory_order_relaxed);
  sounding_.store(sounding, std::memory_order_relaxed);
  frames_done_.store(now_, std::memory_order_relaxed);
  applied_.store(popped_, std::memory_order_release);
}

}  // namespace morph::graph
