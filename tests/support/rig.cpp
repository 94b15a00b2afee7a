#include "tests/support/rig.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "engine/dsp/flush_denormals.hpp"
#include "tests/support/realtime_trap.hpp"

namespace morph::test {
namespace {

template <typename Work>
void as_audio_thread(const Work& work) {
  const char* violation = nullptr;
  {
    const RealtimeTrap trap;
    const dsp::FlushDenormals flush;
    work();
    if (trap.violations() > 0) violation = trap.last_violation();
  }
  if (violation != nullptr) throw std::logic_error(std::string("the audio thread called ") + violation);
}

}  // namespace

Rig::Rig(const node::NodeType& type, Setup setup)
    : type_(type),
      recipe_{std::move(setup.models), std::move(setup.positions), type.default_settings(), setup.sample_rate,
              cache_.get()},
      period_(setup.period) {
  for (const auto& [name, value] : setup.settings) recipe_.settings[index_of(name)] = value;
  slot_ = std::make_unique<graph::Slot>(type, recipe_.settings, build(), recipe_.sample_rate);
  input_ = slot_->input();
}

std::size_t Rig::index_of(std::string_view parameter) const {
  const auto spec = std::ranges::find(type_.parameters, parameter, &node::ParameterSpec::name);
  if (spec == type_.parameters.end()) throw std::invalid_argument("no parameter " + std::string(parameter));
  return static_cast<std::size_t>(spec - type_.parameters.begin());
}

graph::Build& Rig::build() {
  const std::size_t sources = type_.count_sources(recipe_.models.size(), recipe_.settings);
  if (recipe_.positions.size() != sources) recipe_.positions = node::Chain::even_positions(sources);
  return *builds_.emplace_back(std::make_unique<graph::Build>(type_, recipe_));
}

void Rig::set(std::string_view parameter, float value, double seconds) {
  const std::size_t index = index_of(parameter);
  as_audio_thread([&] { slot_->glide(index, value, to_frames(seconds, recipe_.sample_rate), {}, now_); });
  if (type_.parameters[index].rebuilds) {
    recipe_.settings[index] = value;
    swap_models(recipe_.models);
  }
}

void Rig::move(std::string_view parameter, std::unique_ptr<modulation::Mover> mover) {
  const std::size_t index = index_of(parameter);
  movers_.push_back(std::move(mover));
  as_audio_thread([&] { slot_->move(index, *movers_.back(), now_); });
}

void Rig::add(std::string_view parameter, std::size_t layer, std::unique_ptr<modulation::Mover> mover) {
  const std::size_t index = index_of(parameter);
  movers_.push_back(std::move(mover));
  as_audio_thread([&] { slot_->add(index, layer, movers_.back().get(), now_); });
}

void Rig::use_weights(const std::vector<float>& weights) {
  weights_.push_back(weights);
  as_audio_thread([&] { slot_->use_weights(weights_.back(), /*at_once=*/false, now_); });
}

void Rig::handle(const graph::NoteEvent& event) {
  as_audio_thread([&] { slot_->handle(event, now_); });
}

void Rig::note(float pitch, float velocity, double seconds) {
  const auto kind = velocity > 0 ? graph::NoteEvent::Kind::kNoteOn : graph::NoteEvent::Kind::kNoteOff;
  handle({kind, pitch, velocity, to_frames(seconds, recipe_.sample_rate)});
}

void Rig::swap_models(std::vector<node::ModelPtr> models) {
  recipe_.models = std::move(models);
  graph::Build& next = build();
  slot_->attach(next);
  as_audio_thread([&] { slot_->replace(next, now_); });
}

void Rig::reset() {
  as_audio_thread([&] { slot_->panic(now_); });
}

void Rig::shed_voices(float share) {
  as_audio_thread([&] { slot_->shed_voices(share, now_); });
}

// `feed` comes before each slice and `listen` after it. Both get the frames done so far, and the slice's length.
template <typename Feed, typename Listen>
void Rig::run(std::size_t length, const Feed& feed, const Listen& listen) {
  const unsigned faults = slot_->faults();
  as_audio_thread([&] {
    for (std::size_t done = 0; done < length;) {
      const auto now = static_cast<std::size_t>(now_);
      const std::size_t frames = std::min({length - done, kMaxSlice - now % kMaxSlice, period_ - now % period_});
      feed(done, frames);
      slot_->process(now_, frames, *scratch_);
      listen(done, frames);
      done += frames;
      now_ += static_cast<Frame>(frames);
    }
  });
  if (slot_->faults() != faults) throw std::logic_error("the node ran away, or put out a sample that is not finite");
}

void Rig::process(std::span<const float> input, std::span<float> output, std::size_t channel) {
  const float* const heard = slot_->output(channel);
  run(
      input.size(), [&](std::size_t done, std::size_t frames) { std::copy_n(&input[done], frames, input_); },
      [&](std::size_t done, std::size_t frames) { std::copy_n(heard, frames, &output[done]); });
}

std::vector<std::vector<float>> Rig::process_channels(const std::vector<std::vector<float>>& inputs) {
  const std::size_t length = inputs.at(0).size();
  std::vector<float*> buffers(inputs.size());
  for (std::size_t c = 0; c < inputs.size(); ++c) buffers[c] = slot_->input(0, c);
  std::vector outputs(slot_->layout().outputs, std::vector<float>(length));
  const auto feed = [&](std::size_t done, std::size_t frames) {
    for (std::size_t c = 0; c < inputs.size(); ++c) std::copy_n(&inputs[c][done], frames, buffers[c]);
  };
  const auto listen = [&](std::size_t done, std::size_t frames) {
    for (std::size_t c = 0; c < outputs.size(); ++c) std::copy_n(slot_->output(c), frames, &outputs[c][done]);
  };
  run(length, feed, listen);
  return outputs;
}

std::vector<float> Rig::process(std::span<const float> input, std::size_t channel) {
  std::vector<float> output(input.size());
  process(input, output, channel);
  return output;
}

std::vector<float> Rig::render(double seconds, std::size_t channel) {
  return process(std::vector<float>(static_cast<std::size_t>(to_frames(seconds, recipe_.sample_rate))), channel);
}

}  // namespace morph::test
