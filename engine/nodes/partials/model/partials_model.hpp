#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "engine/analysis/vibrato.hpp"
#include "engine/node/model.hpp"
#include "engine/nodes/partials/analysis/analysis.hpp"
#include "engine/nodes/partials/model/envelopes.hpp"
#include "engine/nodes/partials/model/features.hpp"
#include "engine/nodes/partials/model/pitch_line.hpp"

namespace morph::partials {

inline constexpr std::string_view kModelKind = "partials";

// What pairing and warping know of a partial.
struct Partial {
  int number = 0;  // A harmonic's number, a strong partial's rank if there are no harmonics, or else 0.
  double hz = 0;   // At the sound's pitch.
  double ratio = 0;
  Features features;
  std::vector<analysis::VibratoCycle> vibrato;
};

// A sound as tracks, and all that follows from them. Made on a loader; any thread from then on.
class PartialsModel : public node::Model {
 public:
  // `analysis` has at least one track.
  explicit PartialsModel(Analysis analysis);

  [[nodiscard]] const Analysis& analysis() const noexcept { return analysis_; }
  [[nodiscard]] double seconds() const noexcept { return analysis_.tracks.seconds(); }
  [[nodiscard]] double pitch_hz() const noexcept { return analysis_.tuning.pitch_hz; }

  // Rising in frequency, and in the order of `envelopes`.
  [[nodiscard]] std::span<const Partial> partials() const noexcept { return partials_; }
  [[nodiscard]] const Envelopes& envelopes() const noexcept { return envelopes_; }
  [[nodiscard]] const PitchLine& pitch_line() const noexcept { return pitch_line_; }

  // Of all the partials together.
  [[nodiscard]] const Features& features() const noexcept { return features_; }

  [[nodiscard]] std::vector<node::Fact> describe() const override;
  void save(const std::filesystem::path& file) const override;

 private:
  PartialsModel(Analysis& analysis, const std::vector<Strand>& strands);

  Analysis analysis_;
  Envelopes envelopes_;
  PitchLine pitch_line_;
  std::vector<Partial> partials_;
  Features features_;
};

}  // namespace morph::partials
