#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/node/node.hpp"
#include "engine/node/voice_block.hpp"

namespace morph::node {

// The sound behind Voices. It keeps the state of each voice, by index. Audio thread.
class Instrument {
 public:
  virtual ~Instrument() = default;

  // Whatever the voice played before is over, and must be cleared.
  virtual void start(std::size_t voice, const NoteControls& controls) noexcept = 0;

  // Begins the note's ending. Called at most once a note, just before the first frame of that ending is rendered.
  virtual void release(std::size_t voice) noexcept = 0;

  // Adds the note's next frames to `block`. Returns false once the note has died away, which frees the voice. The frame
  // at which it dies must not depend on how the frames are cut into calls.
  virtual bool render(std::size_t voice, const VoiceBlock& block) noexcept = 0;

  // Every note is being faded out. Whatever rings on without them should be too.
  virtual void fade_out_resonance() noexcept {}

  // What `start` needs, as Note::from, to take the note up again from here.
  [[nodiscard]] virtual std::optional<Progress> progress(std::size_t /*voice*/) const noexcept { return std::nullopt; }
};

// Gives each note one of an instrument's voices, and places them among the channels. It knows nothing of their sound.
// Made on a loader, with all its memory; audio thread from then on.
//
// A note that is faded out finishes in one of a few spare voices while the new one starts. When a flood of notes has
// filled those too, new notes wait for a fade to end, so nothing is ever cut off.
class Voices final : public NotePlayer {
 public:
  static constexpr double kFadeOutSeconds = 0.005;

  Voices(Instrument& instrument, std::size_t limit, double sample_rate);

  // How many voices the instrument must have, with the spare ones.
  [[nodiscard]] std::size_t capacity() const noexcept { return taken_.size(); }

  [[nodiscard]] bool has_free_voice() const noexcept override { return notes_.size() - fading_ < limit_; }
  void start_note(const Note& note) noexcept override;
  [[nodiscard]] Note* find_note(NoteId id) noexcept override;
  void release_note(NoteId id, Frame after) noexcept override;
  void fade_out_note(NoteId id) noexcept override;
  bool fade_out_tail() noexcept override;
  void fade_out_all() noexcept override;
  [[nodiscard]] std::optional<Frame> age_of(NoteId id) const noexcept override;
  [[nodiscard]] std::optional<Progress> progress_of(NoteId id) const noexcept override;

  // Renders every sounding note: for the whole block, or for some of its frames.
  void process(const Block& block) noexcept { process(block, 0, block.frames); }
  void process(const Block& block, std::size_t offset, std::size_t frames) noexcept;
  void reset() noexcept;

  [[nodiscard]] bool is_sounding() const noexcept { return !notes_.empty(); }

  // Notes that sound or are about to, without those that are being faded out.
  [[nodiscard]] int count() const noexcept { return static_cast<int>(notes_.size() - fading_); }

  // Whether any note has come since the last call.
  [[nodiscard]] bool take_new_notes() noexcept { return std::exchange(has_new_notes_, false); }

 private:
  struct Sounding {
    std::optional<std::size_t> voice;  // None while it waits to start.
    Frame age = 0;
    Frame release_age = kNever;
    std::optional<Frame> fade_frames;  // What is left of its fade, once it is being faded out.
    bool released = false;
    bool silent = false;
    Placer placer;
    Note note;
  };

  // Its place in `notes_`, unless it has gone.
  [[nodiscard]] std::optional<std::size_t> find(NoteId id) const noexcept;
  void fade_out(std::size_t place) noexcept;
  void start_waiting(const Block& block, std::size_t offset) noexcept;
  [[nodiscard]] Frame frames_until_a_fade_ends() const noexcept;
  void play(Sounding& sounding, const Block& block, std::size_t offset, std::size_t frames) const noexcept;
  [[nodiscard]] bool fill_fade(Sounding& sounding, std::span<float> fade) const noexcept;
  void remove_finished() noexcept;

  Instrument& instrument_;
  std::size_t limit_;
  Frame fade_in_frames_;
  Frame fade_out_frames_;
  std::vector<Sounding> notes_;  // Oldest first, so ids rise and those that wait come last.
  std::vector<bool> taken_;      // By voice.
  std::size_t fading_ = 0;
  bool may_start_ = false;  // A note came or a fade ended. No other moment is the same for every period size.
  bool has_new_notes_ = false;
};

// The base of a node that plays several notes at once. Its process() hands each block to `notes().process`, which calls
// back through Instrument. One with a tail of its own, such as a soundboard's, also overrides reset() and
// is_sounding().
class PolyphonicNode : public Node, protected Instrument {
 public:
  [[nodiscard]] NotePlayer* note_player() noexcept final { return &notes_; }
  void reset() noexcept override { notes_.reset(); }
  [[nodiscard]] bool is_sounding() const noexcept override { return notes_.is_sounding(); }
  [[nodiscard]] int voices() const noexcept final { return notes_.count(); }

 protected:
  PolyphonicNode(std::size_t voices, double sample_rate) : notes_(*this, voices, sample_rate) {}

  [[nodiscard]] Voices& notes() noexcept { return notes_; }

 private:
  Voices notes_;
};

}  // namespace morph::node
