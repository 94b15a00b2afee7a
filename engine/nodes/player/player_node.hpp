#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "engine/node/node.hpp"
#include "engine/node/voice_block.hpp"
#include "engine/nodes/player/playhead.hpp"
#include "engine/nodes/player/sinc_reader.hpp"
#include "engine/nodes/player/sound.hpp"

namespace morph::player {

inline constexpr std::size_t kLoopIndex = 1;
inline constexpr std::size_t kSpeedIndex = 2;

// Speed and transposition together stop at four octaves up, which bounds the work for one frame.
inline constexpr float kMaxSpeed = 16;

// Plays one sound, once at a time: a new start takes over, and what it replaces fades out. Only notes that are separate
// play side by side. Audio thread.
class PlayerNode final : public node::Node, private node::NotePlayer {
 public:
  PlayerNode(std::shared_ptr<const Sound> sound, double sample_rate);

  void process(const node::Block& block) noexcept override;
  [[nodiscard]] node::NotePlayer* note_player() noexcept override { return this; }
  void take_over(node::Node& previous) noexcept override;
  void reset() noexcept override;
  [[nodiscard]] bool is_sounding() const noexcept override { return voices() > 0; }
  [[nodiscard]] int voices() const noexcept override;

 private:
  struct Voice {
    Playhead place;
    double transposition = 1;
    double bend = 1;  // As a ratio.
    float level = 1;
    Frame age = 0;
    Frame frames_left = 0;  // Until it is released; 0 if that is not yet known.
    double fade = 1;
    double fade_step = 0;
    bool active = false;
    bool heard = false;
    bool looped = false;  // Stays set when `loop` goes off, so that the last pass ends in a fade.
    std::array<float, 2> from_gains{}, to_gains{};  // Of each side, across the present step.
    node::Placer placer;
    node::Note note;
  };

  [[nodiscard]] bool has_free_voice() const noexcept override { return true; }
  void start_note(const node::Note& note) noexcept override;
  [[nodiscard]] node::Note* find_note(node::NoteId id) noexcept override;
  void release_note(node::NoteId id, Frame after) noexcept override;
  void fade_out_note(node::NoteId id) noexcept override { release_note(id, 0); }
  bool fade_out_tail() noexcept override { return false; }
  void fade_out_all() noexcept override;
  [[nodiscard]] std::optional<Frame> age_of(node::NoteId id) const noexcept override;

  [[nodiscard]] std::optional<std::size_t> find(node::NoteId id) const noexcept;
  void release(Voice& voice) noexcept { release_over(voice, fade_frames_); }
  void release_over(Voice& voice, double frames) noexcept;
  void forget_ended() noexcept;
  void steer(Voice& voice, bool loop, double stride) noexcept;
  static void read_controls(Voice& voice, const node::Block& block, std::size_t index) noexcept;
  void render(Voice& voice, const node::Block& block, std::size_t index) noexcept;
  [[nodiscard]] double frames_per_second(const Voice& voice, float speed) const noexcept;

  std::shared_ptr<const Sound> sound_;
  SincReader reader_;
  double sample_rate_;
  double fade_frames_;
  std::vector<Voice> playing_;  // Oldest first.
  std::vector<Voice> fading_;
};

}  // namespace morph::player
