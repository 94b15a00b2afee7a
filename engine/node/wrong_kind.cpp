#include "engine/node/wrong_kind.hpp"

#include "engine/analysis/sound_kind.hpp"
#include "engine/base/words.hpp"

namespace morph::node {

std::optional<std::string> wrong_kind_warning(Expected expected, std::string_view name, std::span<const float> samples,
                                              double sample_rate) {
  using analysis::SoundKind;
  if (expected == Expected::kNote) {
    if (!analysis::is_tap(samples, sample_rate)) return std::nullopt;
    return in_quotes(name) +
           " sounds like a tap or an impulse response, not a note; load it as a body, or to play it as a drum, as "
           "partials";
  }
  const SoundKind kind = analysis::classify_sound(samples, sample_rate);
  if (kind == SoundKind::kNote) {
    return in_quotes(name) +
           " sounds like a note, and does not die away as a tap does; load it as a tone or as partials. For a body, "
           "damp the strings and tap the bridge";
  }
  if (kind == SoundKind::kPhrase) {
    return in_quotes(name) +
           " sounds like playing or speech, and does not die away as a tap does; load it as partials or as a sound. "
           "For a body, give the pickup's recording as pickup";
  }
  return std::nullopt;
}

}  // namespace morph::node
