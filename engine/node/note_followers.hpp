#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "engine/modulation/curve.hpp"
#include "engine/modulation/ramp.hpp"
#include "engine/node/parameter_map.hpp"

namespace morph::node {

// Gives each note its own value of one key, from the way that note is played.
struct NoteFollower {
  enum class Source { kVelocity, kKey, kPressure };
  static constexpr std::array<std::string_view, 3> kSourceNames{"velocity", "key", "pressure"};

  Source source = Source::kVelocity;
  float min = 0;  // The source at `min` gives `low`, and at `max`, which differs from it, `high`.
  float max = 1;
  float low = 0;
  float high = 1;
  float attack_seconds = 0;  // The least times that a rise and a fall of pressure take.
  float release_seconds = 0;
  modulation::Curve curve;

  [[nodiscard]] float operator()(float played) const noexcept;
};

// A node's followers, by note key. Audio thread.
class NoteFollowers {
 public:
  // Notes that are sounding go over to the follower, or with none back to the node's value, within `fade` frames.
  void set(std::size_t key, const std::optional<NoteFollower>& follower, Frame now, Frame fade) noexcept;

  // Drops those that have faded out.
  void tidy(Frame now) noexcept;

  // Those that have a follower, if only one that is fading out.
  [[nodiscard]] KeySet keys() const noexcept { return keys_; }
  [[nodiscard]] const NoteFollower& operator[](std::size_t key) const noexcept { return followers_[key]; }
  [[nodiscard]] float share(std::size_t key, Frame frame) const noexcept { return shares_[key].at(frame); }

  [[nodiscard]] std::optional<NoteFollower> in_force(std::size_t key) const noexcept {
    return shares_[key].target() > 0 ? std::optional(followers_[key]) : std::nullopt;
  }

  // The keys that follow pressure, and the time that the slowest of them wants a change of it to take.
  [[nodiscard]] KeySet keys_on_pressure() const noexcept;
  [[nodiscard]] float pressure_seconds(bool is_rise) const noexcept;

 private:
  KeySet keys_ = 0;
  std::array<NoteFollower, kMaxNoteKeys> followers_;
  std::array<modulation::Ramp, kMaxNoteKeys> shares_;
};

}  // namespace morph::node
