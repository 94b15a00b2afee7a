#include "engine/nodes/string/realtime/string_node.hpp"

#include <algorithm>
#include <utility>

#include "engine/nodes/string/parameters.hpp"

namespace morph::string {
namespace {

// Fewer plates are handed out while many notes sound, which bounds the time that each of those takes.
constexpr std::size_t kOwnPlates = 8;
constexpr std::size_t kOwnPlatesInCrowd = 4;
constexpr int kCrowd = 16;

// A note's own place in the morph is worked out half as often as the node's.
constexpr Frame kOwnControlFrames = 2 * kControlFrames;

}  // namespace

StringNode::StringNode(StringMorph morph, EvenTable even, const node::Recipe& recipe)
    : PolyphonicNode(recipe.count(kVoices), recipe.sample_rate),
      morph_(std::move(morph)),
      even_(std::move(even)),
      voices_(notes().capacity(), Voice{StringVoice(recipe.sample_rate)}),
      // This also has Highway choose its target here, off the audio thread.
      shared_(morph_.at(0).plate, recipe.count(kChannels), recipe.sample_rate),
      fade_frames_(to_frames(kFadeSeconds, recipe.sample_rate)),
      mute_frames_(to_frames(node::Voices::kFadeOutSeconds, recipe.sample_rate)) {
  const std::size_t plates = std::min(kOwnPlates, notes().capacity());
  own_plates_.reserve(plates);
  while (own_plates_.size() < plates)
    own_plates_.push_back({{shared_.plate().board(), recipe.count(kChannels), recipe.sample_rate}});
}

void StringNode::process(const node::Block& block) noexcept {
  bool note_came = notes().take_new_notes();
  awake_ = awake_ || note_came;
  for (std::size_t offset = 0; offset < block.frames && awake_;) {
    const Frame phase = (block.start + static_cast<Frame>(offset)) % kControlFrames;
    if (phase == 0) {
      shared_.sleep_where_silent();
      for (OwnPlate& own : own_plates_) own.board.sleep_where_silent();
      const auto is_ringing = [](const OwnPlate& own) { return own.board.is_ringing(); };
      if (!notes().is_sounding() && !shared_.is_ringing() && std::ranges::none_of(own_plates_, is_ringing))
        return reset();
    }
    if (note_came) shared_.let_jump_if_faint();
    // A note must be struck with the values of its own frame, not with those of the last update.
    if (std::exchange(note_came, false) || phase == 0) read_node(block, offset);
    const Frame most = mute_left_ > 0 ? std::min(mute_left_, kControlFrames - phase) : kControlFrames - phase;
    const std::size_t frames = std::min(block.frames - offset, static_cast<std::size_t>(most));
    notes().process(block, offset, frames);
    ring_plates(block, offset, frames);
    offset += frames;
  }
}

void StringNode::read_node(const node::Block& block, std::size_t offset) noexcept {
  const Frame now = block.start + static_cast<Frame>(offset);
  const auto blend_of = [&](ParameterIndex part) {
    return block.chain.blend(morph_.locate(block.chain, block.alpha_plus(part, offset)), now);
  };
  Physics physics;
  morph_.mix(kExciterPart, blend_of(kExciterOffset), physics);
  morph_.mix(kPlatePart, blend_of(kPlateOffset), physics);
  setting_ = {physics.exciter, string_at(blend_of(kStringOffset), block.parameters[kEven][offset]),
              block.parameters[kBend][offset]};
  shared_.follow(physics.plate, now);
  shared_.move_to(block.parameters[kPan][offset]);
}

Wire StringNode::string_at(const node::Blend& blend, float even) const noexcept {
  Physics physics;
  morph_.mix(kStringPart, blend, physics);
  even_.correct(physics.string, morph_.centre(blend), even);
  return physics.string;
}

node::Blend StringNode::blend_for(ParameterIndex offset, const node::NoteControls& controls) const noexcept {
  return controls.blend(morph_.locate(controls.block().chain, controls.alpha_plus(offset)));
}

// Unless it `is_due`, what the note has for itself stays as it was.
void StringNode::read_note(Voice& voice, const node::NoteControls& controls, bool is_due) noexcept {
  const Frame now = controls.now();
  voice.setting.bend_semitones = setting_.bend_semitones + controls.own_bend();
  if (!controls.has_own(place_keys(kStringOffset))) {
    voice.setting.string = setting_.string;
  } else if (is_due) {
    voice.setting.string = string_at(blend_for(kStringOffset, controls), controls[kEven]);
  }
  OwnPlate* const own = voice.route.own_plate;
  if (own == nullptr) return;
  own->played_at = now - now % kControlFrames;
  if (!voice.route.is_panned && now == own->played_at) own->board.move_to(controls.pan());
  if (is_due && std::exchange(own->led_at, own->played_at) != own->played_at) lead_plate(*own, controls);
}

void StringNode::lead_plate(OwnPlate& own, const node::NoteControls& controls) noexcept {
  own.alpha = controls.alpha_plus(kPlateOffset);
  Physics physics;
  morph_.mix(kPlatePart, blend_for(kPlateOffset, controls), physics);
  own.board.follow(physics.plate, controls.now());
}

// A note that can be reached by itself takes a free plate from the start, since a ringing note cannot take its
// resonance from one plate to another.
StringNode::Route StringNode::choose_route(Route present, const node::NoteControls& controls, bool is_new) noexcept {
  if (present.own_plate != nullptr) return present;
  const Frame now = controls.now();
  const bool has_own_alpha = controls.has_own(place_keys(kPlateOffset));
  const bool is_apart = controls.block().outputs.size() > 1 &&
                        (controls.has_own(node::key_bit(node::kPanKey)) || controls.of_node(node::Role::kSpread) > 0);
  const std::span plates =
      std::span(own_plates_).first(std::min(voices() > kCrowd ? kOwnPlatesInCrowd : kOwnPlates, own_plates_.size()));
  if (has_own_alpha || (is_new && (is_apart || controls.note().is_separate))) {
    OwnPlate& idlest = *std::ranges::min_element(plates, {}, &OwnPlate::played_at);
    if (idlest.played_at < now - 2 * kControlFrames) {
      idlest.board.let_jump_if_faint();
      idlest.board.jump_to(controls.pan());
      return {&idlest};
    }
  }
  if (!has_own_alpha) return {nullptr, present.is_panned || is_apart};
  const float alpha = controls.alpha_plus(kPlateOffset);
  OwnPlate& nearest =
      *std::ranges::min_element(plates, {}, [&](const OwnPlate& own) { return std::abs(own.alpha - alpha); });
  nearest.led_at = now - now % kControlFrames;  // A newcomer does not lead.
  return {&nearest, true};
}

const Plate& StringNode::plate_of(const Voice& voice) const noexcept {
  return voice.route.own_plate != nullptr ? voice.route.own_plate->board.plate() : shared_.plate();
}

void StringNode::start(std::size_t index, const node::NoteControls& controls) noexcept {
  Voice& voice = voices_[index];
  voice.route = voice.former_route = choose_route({}, controls, /*is_new=*/true);
  voice.changeover = modulation::Ramp(1);
  voice.is_to_damp = false;
  read_note(voice, controls, /*is_due=*/true);
  Physics physics{.exciter = setting_.exciter};
  if (controls.has_own(place_keys(kExciterOffset)))
    morph_.mix(kExciterPart, blend_for(kExciterOffset, controls), physics);
  voice.setting.exciter = physics.exciter;
  voice.string.start(controls.note(), voice.setting, plate_of(voice));
}

void StringNode::release(std::size_t index) noexcept { voices_[index].is_to_damp = true; }

bool StringNode::render(std::size_t index, const node::VoiceBlock& block) noexcept {
  Voice& voice = voices_[index];
  const node::NoteControls controls = block.controls(0, kControlFrames / 2);
  const bool is_damped = std::exchange(voice.is_to_damp, false);
  if (block.start() % kControlFrames == 0 && !voice.changeover.is_moving(block.start())) {
    voice.former_route = std::exchange(voice.route, choose_route(voice.route, controls, /*is_new=*/false));
    voice.changeover = modulation::Ramp(voice.route == voice.former_route ? 1 : 0);
    voice.changeover.move_to(1, block.start(), fade_frames_);
  }
  if (is_damped || controls.starts_to_move() || block.start() % kControlFrames == 0) {
    read_note(voice, controls,
              controls.starts_to_move() || voice.route != voice.former_route || block.start() % kOwnControlFrames == 0);
  }
  if (is_damped) voice.string.release(voice.setting, plate_of(voice));
  if (controls.starts_to_move()) voice.string.retune(voice.setting, plate_of(voice));

  std::array<dsp::Strand, dsp::kStrands> room;
  const std::span strands = std::span(room).first(block.is_wide(0) ? dsp::kStrands : 1);
  const bool sounds = voice.string.render(voice.setting, plate_of(voice), block.start(), block.frames, strands);
  for (std::size_t strand = 0; strand < strands.size(); ++strand) {
    const std::span force = std::span(strands[strand]).first(block.frames);
    if (voice.changeover.is_moving(block.start())) {
      dsp::Strand left_behind;
      for (std::size_t i = 0; i < force.size(); ++i) {
        left_behind[i] = force[i] * (1 - voice.changeover.at(block.start() + static_cast<Frame>(i)));
        force[i] -= left_behind[i];
      }
      drive(voice.former_route, block, strand, std::span(left_behind).first(force.size()));
    }
    drive(voice.route, block, strand, force);
  }
  return sounds;
}

void StringNode::drive(Route route, const node::VoiceBlock& block, std::size_t strand,
                       std::span<const float> force) noexcept {
  const Soundboard& board = route.own_plate != nullptr ? route.own_plate->board : shared_;
  block.add_to(route.is_panned || strand > 0 ? board.panned_bridge() : board.bridge(), 0, force,
               node::Aside::of_strand(strand, block.channels()));
}

void StringNode::ring_plates(const node::Block& block, std::size_t offset, std::size_t frames) noexcept {
  shared_.process(block, offset, frames);
  const Frame now = block.start + static_cast<Frame>(offset);
  for (OwnPlate& own : own_plates_) {
    if (own.board.is_ringing() || own.played_at >= now - kControlFrames) own.board.process(block, offset, frames);
  }
  if (mute_left_ == 0) return;
  for (std::size_t i = offset; i < offset + frames; ++i) {
    const float gain = modulation::smooth_fade(static_cast<float>(mute_left_--) / static_cast<float>(mute_frames_));
    for (float* output : block.outputs) output[i] *= gain;
  }
  if (mute_left_ == 0) reset_plates();
}

void StringNode::fade_out_resonance() noexcept {
  if (awake_ && mute_left_ == 0) mute_left_ = mute_frames_;
}

void StringNode::reset_plates() noexcept {
  shared_.reset();
  for (OwnPlate& own : own_plates_) own.board.reset();
}

void StringNode::reset() noexcept {
  PolyphonicNode::reset();
  reset_plates();
  for (OwnPlate& own : own_plates_) own.played_at = -kNever;
  mute_left_ = 0;
  awake_ = false;
}

}  // namespace morph::string
