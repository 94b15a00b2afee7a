#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/node/chain.hpp"
#include "engine/nodes/tone/instrument/instrument_model.hpp"
#include "engine/nodes/tone/model/source.hpp"
#include "engine/nodes/tone/realtime/spectrum.hpp"

namespace morph::tone {

// The parts of a sound that can each be at their own place in a morph.
enum Part : std::size_t { kTimePart, kEnvelopePart, kFrequencyPart, kAmplitudePart, kNoisePart, kParts };

// What `even` does at one place between two neighbours in a chain.
struct Correction {
  float shift = 0;  // Added to the second one's weight.
  Colour colour{};
};

// Corrections at even steps from one neighbour to the next. Those at the ends do nothing.
inline constexpr std::size_t kPathSteps = 10;
using Path = std::array<Correction, kPathSteps + 1>;

// How a morph stands at one moment: all that is the same for every voice.
struct Mix {
  struct Term {
    const Source* source;
    std::array<float, kParts> weights;
  };

  std::array<Term, node::kMaxChain * kMostNeighbours> room;
  std::size_t size = 0;
  Form form = Form::kLsf;
  bool extrapolates = false;
  bool is_of_one_key = false;  // It holds the zones of instruments, and so is one voice's own.
  bool decays = false;         // Enough of it does for a held note to die away.
  Colour colour{};
  Foci focus;

  std::array<double, 3> stage_seconds{};  // Attack, sustain and release.
  double let_go_seconds = 0;
  double ring_seconds = 0;  // The longest of any source on the chain, with or without weight: alpha may yet go there.
  float own_pitch = 0;
  float top = 0;
  float peak_level = 0;

  float bend = 0;
  bool hold = false;

  [[nodiscard]] std::span<const Term> terms() const noexcept { return {room.data(), size}; }
  [[nodiscard]] double seconds() const noexcept { return stage_seconds[0] + stage_seconds[1] + stage_seconds[2]; }
};

// Works out the times, top, peak level and foci of a mix from its terms.
void sum_up(Mix& mix) noexcept;

// A chain of tones, ready to be mixed. Made on a loader; `mix` runs on any thread.
//
// An instrument stands in the chain as one of its notes, which is all that `mix` and the paths know of it. `mix_zones`
// then shares that note's weight among the recorded neighbours of the key that is played.
class Morph {
 public:
  // Every path is plain until `set_path`.
  Morph(std::span<const node::ModelPtr> models, Form form);

  [[nodiscard]] std::size_t size() const noexcept { return sources_.size(); }
  [[nodiscard]] const Source& source(std::size_t index) const noexcept { return sources_[index]; }
  void set_path(std::size_t first, const Path& path) { paths_[first] = path; }

  // `even` is the share of the paths' corrections to apply.
  void mix(std::span<const node::Blend, kParts> blends, float even, Mix& mix) const noexcept;

  [[nodiscard]] bool has_instruments() const noexcept { return has_instruments_; }
  [[nodiscard]] std::size_t most_terms() const noexcept { return size() * (has_instruments_ ? kMostNeighbours : 1); }

  // What `chain`, from `mix`, is for one note. `bend` is the note's own, and with no key it has the chain's pitch.
  void mix_zones(const Mix& chain, std::optional<float> key, float bend, float velocity, Mix& mix) const noexcept;

  // All parts at one place.
  [[nodiscard]] Mix mix_at(node::Place place, float even) const noexcept;

 private:
  // Both are null for a model of one note.
  struct Keyboard {
    std::shared_ptr<const InstrumentModel> model;
    InstrumentModel::Sources sources;
  };

  void add_sources(std::span<const node::ModelPtr> models, float usual_key);
  void find_own_pitches(float usual_key);
  [[nodiscard]] Correction correction_at(std::size_t first, float fraction) const noexcept;
  void correct(Part part, float even, Mix& mix) const noexcept;

  Form form_;
  std::vector<Source> sources_;
  std::vector<Keyboard> keyboards_;  // One for each source.
  bool has_instruments_ = false;
  float transposition_ = 0;
  std::vector<float> own_pitches_;
  std::vector<Path> paths_;
};

}  // namespace morph::tone
