#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "engine/files/archive.hpp"
#include "engine/node/model.hpp"
#include "engine/node/sounds.hpp"

namespace morph::player {

inline constexpr std::string_view kModelKind = "sound";
inline constexpr std::uint32_t kFormatVersion = 1;  // Of a saved sound.

// A recording of one or two channels at its own sample rate, shared by every node that plays it. Made on a loader; the
// audio thread may call what is noexcept.
class Sound final : public node::Model {
 public:
  // `audio` has at least one frame.
  explicit Sound(files::Audio audio);

  [[nodiscard]] std::vector<node::Fact> describe() const override;
  void save(const std::filesystem::path& file) const override;

  [[nodiscard]] const files::Audio& audio() const noexcept { return audio_; }
  [[nodiscard]] std::int64_t frames() const noexcept { return static_cast<std::int64_t>(audio_.frames()); }
  [[nodiscard]] float peak() const noexcept { return peak_; }

  // Whether the first frame is an audible step away from silence.
  [[nodiscard]] bool starts_abruptly() const noexcept;

  // The samples from `frame` on that lie together in memory; none past the end. A looped sound never ends.
  [[nodiscard]] std::span<const float> run_from(std::int64_t frame, std::size_t channel, bool looped) const noexcept;

 private:
  files::Audio audio_;
  std::vector<std::vector<float>> seams_;
  float peak_ = 0;
};

// Both throw Error.
[[nodiscard]] node::ModelPtr open_saved(const files::Archive& archive);
[[nodiscard]] node::LoadedModel take_recording(const node::Sounds& sounds, const node::LoadOptions& options);

}  // namespace morph::player
