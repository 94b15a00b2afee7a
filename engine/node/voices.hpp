#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "engine/node/node.hpp"
#include "engine/node/parameter_spec.hpp"

namespace morph::node {

// Rows that every type that plays notes has in its table.

inline constexpr ParameterSpec kVoicesParameter{
    .name = "voices",
    .kind = ParameterSpec::Kind::kWhole,
    .min = 1,
    .max = 256,
    .initial = 32,
    .rebuilds = true,
    .max_is_limit = true,
    .description = "How many notes sound at once; one more fades out the oldest, released notes first"};

inline constexpr ParameterSpec kSustainParameter{.name = "sustain",
                                                 .kind = ParameterSpec::Kind::kWhole,
                                                 .description = "The pedal: at 1, notes that have ended ring on"};

inline constexpr ParameterSpec kBendParameter{.name = "bend",
                                              .unit = "semitones",
                                              .min = -24,
                                              .max = 24,
                                              .usual_low = -2,
                                              .usual_high = 2,
                                              .description = "Added to the pitch of every note"};

inline constexpr ParameterSpec kEvenParameter{
    .name = "even",
    .initial = 1,
    .description = "1 corrects the path so that equal steps of alpha sound equal; 0 is plain interpolation"};

struct Note {
  std::optional<float> pitch;  // MIDI, with fractions. None for Event::Kind::kPlay: the sound's own.
  float velocity = 0;          // Over 0, up to 127.
};

// The sound behind Voices: it keeps the state of Voices::slots() notes. `offset` counts frames into `block`.
// Audio thread.
class Instrument {
 public:
  virtual ~Instrument() = default;

  // Whatever the slot held before is over and must be cleared.
  virtual void start(std::size_t slot, const Note& note, const Block& block, std::size_t offset) noexcept = 0;

  // Key and pedal are both up. Called at most once a note, just before the frame at `offset` is rendered.
  virtual void release(std::size_t slot, const Block& block, std::size_t offset) noexcept = 0;

  // Fills `output`, which arrives zeroed, with the note's next frames. Returns false once the note has died away, which
  // frees the slot. The frame at which it dies must not depend on how the frames are cut into calls.
  virtual bool render(std::size_t slot, const Block& block, std::size_t offset, std::span<float> output) noexcept = 0;
};

// Decides which notes sound, and when each starts, is released and is stolen. It knows nothing of their sound.
// Made on a loader, with all its memory; audio thread from then on.
//
// A stolen note fades out in one of a few spare slots while the new one starts. When a flood of notes has filled those
// too, new notes wait for a fade to end, so nothing is ever cut off.
class Voices {
 public:
  static constexpr double kStealSeconds = 0.005;
  static constexpr float kPlayVelocity = 80;  // Of a kPlay that has none.

  Voices(std::size_t limit, double sample_rate);

  // How many notes the instrument must have room for.
  [[nodiscard]] std::size_t slots() const noexcept { return taken_.size(); }

  // kNoteOff ends every note of that pitch. kStop releases all notes, whatever the pedal does.
  void handle(const Event& event) noexcept;

  // Adds the block's frames of every sounding note to `output`. `sustain` is the signal of kSustainParameter.
  void process(Instrument& instrument, const Block& block, const modulation::Signal& sustain,
               std::span<float> output) noexcept;

  // Fades out up to `count` notes, in the order in which they would be stolen.
  void shed(int count) noexcept;

  void reset() noexcept;

  [[nodiscard]] bool is_sounding() const noexcept { return !voices_.empty(); }

  // Notes that sound or are about to, without the stolen ones.
  [[nodiscard]] int count() const noexcept { return static_cast<int>(voices_.size() - stolen_); }

 private:
  static constexpr Frame kNever = std::numeric_limits<Frame>::max();

  struct Voice {
    Note note;
    Frame key_frames = kNever;         // Until the key comes up.
    std::optional<std::size_t> slot;   // None while it waits to start.
    std::optional<Frame> fade_frames;  // What is left of its fade, once it is stolen.
    bool ignores_pedal = false;
    bool released = false;
    bool silent = false;
  };

  void steal() noexcept;
  void start_waiting(Instrument& instrument, const Block& block, std::size_t offset) noexcept;
  [[nodiscard]] Frame frames_until_a_fade_ends() const noexcept;
  void play(Voice& voice, Instrument& instrument, const Block& block, std::size_t offset, bool pedal,
            std::span<float> output) const noexcept;
  void mix(Voice& voice, std::span<const float> sound, std::span<float> output) const noexcept;
  void remove_finished() noexcept;

  std::size_t limit_;
  Frame steal_frames_;
  std::vector<Voice> voices_;  // Oldest first, so those that wait come last.
  std::vector<bool> taken_;    // By slot.
  std::size_t stolen_ = 0;
  bool may_start_ = false;  // A note came or a fade ended. No other moment is the same for every period size.
};

// The base of every node that plays notes. Its process() hands each block to play_notes(), which calls back through
// Instrument. One with a tail of its own, such as a soundboard's, also overrides reset() and is_sounding().
class PolyphonicNode : public Node, protected Instrument {
 public:
  void handle(const Event& event) noexcept override { notes_.handle(event); }
  void reset() noexcept override { notes_.reset(); }
  [[nodiscard]] bool is_sounding() const noexcept override { return notes_.is_sounding(); }
  [[nodiscard]] int voices() const noexcept final { return notes_.count(); }
  void shed_voices(int count) noexcept final { notes_.shed(count); }

 protected:
  PolyphonicNode(std::size_t voices, double sample_rate) : notes_(voices, sample_rate) {}

  [[nodiscard]] std::size_t slots() const noexcept { return notes_.slots(); }
  [[nodiscard]] bool has_notes() const noexcept { return notes_.is_sounding(); }

  void play_notes(const Block& block, const modulation::Signal& sustain, std::span<float> output) noexcept {
    notes_.process(*this, block, sustain, output);
  }

 private:
  Voices notes_;
};

}  // namespace morph::node
