#include "engine/nodes/partials/realtime/partials_node.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/note.hpp"
#include "engine/nodes/partials/parameters.hpp"

namespace morph::partials {
namespace {

constexpr double kFrameSeconds = 0.003;
constexpr float kFadedOut = 1e-4F;
constexpr float kInaudible = 3e-5F;  // 90 dB under the loudest partial of the quietest source.
constexpr float kHalfTheRateOctaves = -1;

std::size_t frame_length_at(double sample_rate) {
  constexpr std::size_t kStep = dsp::OscillatorBank::kFrameStep;
  const auto most = static_cast<std::size_t>(kFrameSeconds * sample_rate);
  return std::clamp(most / kStep * kStep, kStep, dsp::OscillatorBank::kMaxFrame);
}

float faintest_of(const MorphPlan& plan) {
  const float floor =
      std::exp(std::ranges::min_element(plan.sources, {}, &MorphPlan::Source::floor_level)->floor_level);
  return kInaudible * floor / Envelopes::kFloorShare;
}

// Leaves out the top rows while they are silent or too high to play.
std::size_t rows_to_play(std::span<const float> frequencies, std::span<const float> amplitudes, std::size_t rows,
                         float faintest) {
  while (rows > 0 &&
         (amplitudes[rows - 1] < faintest || frequencies[rows - 1] > dsp::OscillatorBank::kHighestFrequency)) {
    --rows;
  }
  return rows;
}

}  // namespace

PartialsNode::PartialsNode(MorphPlan plan, std::optional<MorphPlan> note_plan, const node::Recipe& recipe)
    : PolyphonicNode(recipe.count(kVoices), recipe.sample_rate),
      plan_(std::move(plan)),
      note_plan_(std::move(note_plan)),
      order_(plan_, recipe.count(kChannels)),
      note_order_(note_plan_ ? *note_plan_ : plan_, recipe.count(kChannels)),
      sample_rate_(recipe.sample_rate),
      rate_octaves_(std::log2(sample_rate_)),
      faintest_(faintest_of(plan_)),
      frame_length_(frame_length_at(sample_rate_)) {
  const std::size_t rows = std::max(plan_.rows.size(), note_plan_ ? note_plan_->rows.size() : 0);
  voices_.assign(notes().capacity(), Voice{{rows, recipe.count(kUnison), recipe.count(kChannels)}, Playhead()});
  // The first dispatch asks the processor what it can do, which is no work for the audio thread.
  mix_rows({}, nullptr, nullptr);
}

void PartialsNode::process(const node::Block& block) noexcept { notes().process(block); }

void PartialsNode::start(std::size_t index, const node::NoteControls& controls) noexcept {
  const node::Note& note = controls.note();
  Voice& voice = voices_[index];
  voice.order = note.pitch ? &note_order_ : &order_;
  voice.oscillators.restart(voice.order->start_phases());
  voice.playhead = note.pitch ? Playhead(dsp::hz_of_note(*note.pitch)) : Playhead();
  voice.plan = note.pitch && note_plan_ ? &*note_plan_ : &plan_;
  voice.gain = dsp::gain_of_velocity(note.velocity / node::Note::kUsualVelocity);
  voice.fade = 1;
  voice.frames_ahead = 0;
  voice.is_released = false;
  voice.is_over = false;
}

void PartialsNode::release(std::size_t index) noexcept { voices_[index].is_released = true; }

bool PartialsNode::render(std::size_t index, const node::VoiceBlock& block) noexcept {
  Voice& voice = voices_[index];
  if (!voice.is_over && block.controls().starts_to_move()) voice.frames_ahead = voice.oscillators.cut();
  voice.oscillators.play(block, [&](std::size_t at) {
    if (!voice.is_over)
      render_frame(voice, block.controls(at, static_cast<Frame>(frame_length_ / 2)), block.is_wide(at));
  });
  return !voice.is_over || !voice.oscillators.is_spent();
}

void PartialsNode::render_frame(Voice& voice, const node::NoteControls& controls, bool is_wide) noexcept {
  const double seconds = static_cast<double>(frame_length_ - std::exchange(voice.frames_ahead, 0)) / sample_rate_;
  if (voice.is_released) voice.fade *= std::pow(1e-3F, static_cast<float>(seconds) / controls[kRelease]);
  const node::Blend blend = controls.blend(controls.alpha());
  const Playhead::Step step{.blend = blend,
                            .seconds = seconds,
                            .method = static_cast<BlendMethod>(std::lround(controls[kBlend])),
                            .window_seconds = controls[kWindow],
                            .unit_octaves = rate_octaves_,
                            .top_octaves = kHalfTheRateOctaves,
                            .bend_octaves = (controls.of_node(node::Role::kBend) + controls.own_bend()) / 12,
                            .gain = voice.gain * voice.fade};
  const std::span<float> frequencies = voice.oscillators.frequencies();
  const std::span<float> amplitudes = voice.oscillators.amplitudes();
  const std::optional<std::size_t> rows =
      voice.playhead.advance(*voice.plan, step, frequencies.data(), amplitudes.data());
  voice.is_over = !rows || voice.fade < kFadedOut;
  const std::size_t count =
      voice.is_over ? 0 : rows_to_play(frequencies, amplitudes, rows.value_or(0), voice.gain * faintest_);
  const std::size_t played = dsp::padded(count);
  std::ranges::fill(amplitudes.first(played).subspan(count), 0.0F);
  voice.order->apply(frequencies.first(dsp::padded(rows.value_or(0))));
  voice.order->apply(amplitudes.first(played));
  voice.oscillators.render(played, frame_length_, is_wide, controls[kDetune]);
}

}  // namespace morph::partials
