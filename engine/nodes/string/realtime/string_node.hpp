#pragma once

#include <optional>
#include <vector>

#include "engine/node/node_type.hpp"
#include "engine/node/voices.hpp"
#include "engine/nodes/string/model/even_table.hpp"
#include "engine/nodes/string/parameters.hpp"
#include "engine/nodes/string/realtime/soundboard.hpp"
#include "engine/nodes/string/realtime/string_voice.hpp"

namespace morph::string {

// A keyboard of strings on one plate, which morphs along a chain of models. Made on a loader; audio thread from then
// on.
//
// A plate costs as much as several strings, so there are only a few more for notes that go their own way. Each follows
// the oldest note on it. When all are taken, a note with its own alpha joins the one whose alpha is nearest.
class StringNode final : public node::PolyphonicNode {
 public:
  StringNode(StringMorph morph, EvenTable even, const node::Recipe& recipe);

  void process(const node::Block& block) noexcept override;
  void reset() noexcept override;
  [[nodiscard]] bool is_sounding() const noexcept override { return awake_ || PolyphonicNode::is_sounding(); }

 private:
  struct OwnPlate {
    Soundboard board;
    float alpha = 0;
    Frame played_at = -kNever;  // The last multiple of kControlFrames at which it had a note.
    Frame led_at = -1;          // When a note last told it where to go.
  };

  // Where a string's force goes.
  struct Route {
    OwnPlate* own_plate = nullptr;  // Otherwise it is the node's.
    bool is_panned = false;         // The note is not at that plate's place.

    bool operator==(const Route&) const = default;
  };

  struct Voice {
    StringVoice string;
    Setting setting;
    Route route, former_route;
    modulation::Ramp changeover;  // From the second of those to the first.
    bool is_to_damp = false;      // At the next frame, with the controls of that frame.
  };

  void start(std::size_t index, const node::NoteControls& controls) noexcept override;
  void release(std::size_t index) noexcept override;
  bool render(std::size_t index, const node::VoiceBlock& block) noexcept override;
  void fade_out_resonance() noexcept override;

  void read_node(const node::Block& block, std::size_t offset) noexcept;
  void read_note(Voice& voice, const node::NoteControls& controls, bool is_due) noexcept;
  [[nodiscard]] node::Blend blend_for(ParameterIndex offset, const node::NoteControls& controls) const noexcept;
  [[nodiscard]] Wire string_at(const node::Blend& blend, float even) const noexcept;
  [[nodiscard]] Route choose_route(Route present, const node::NoteControls& controls, bool is_new) noexcept;
  void lead_plate(OwnPlate& own, const node::NoteControls& controls) noexcept;
  [[nodiscard]] const Plate& plate_of(const Voice& voice) const noexcept;
  void drive(Route route, const node::VoiceBlock& block, std::size_t strand, std::span<const float> force) noexcept;
  void ring_plates(const node::Block& block, std::size_t offset, std::size_t frames) noexcept;
  void reset_plates() noexcept;

  StringMorph morph_;
  EvenTable even_;
  std::vector<Voice> voices_;
  Soundboard shared_;
  std::vector<OwnPlate> own_plates_;
  Setting setting_;
  Frame fade_frames_;
  Frame mute_frames_;
  Frame mute_left_ = 0;  // Of the fade after which every plate is stopped.
  bool awake_ = false;
};

}  // namespace morph::string
