#pragma once

#include <random>
#include <string_view>

#include "engine/node/note.hpp"
#include "engine/nodes/tone/realtime/morph.hpp"

namespace morph::tone {

// Where a voice is in each of its sources. All pass through attack, sustain and release together, each at its own
// speed. Audio thread.
//
// While a key is down the release waits. A source that decays then rings on at its last rate, and one that sustains
// wanders to and fro in its sustain, turning at random places: it never jumps and never repeats.
class NoteClock {
 public:
  struct Moment {
    double seconds = 0;
    float gain = 0;  // Added to the level there.
  };

  // A note that is let go crosses over from one moment to another.
  struct Moments {
    Moment first, second;
    float second_share = 0;
  };

  // A note with no key plays straight through. An attack or a release of 0 seconds is the sources' own.
  void start(bool has_key, double attack_seconds, unsigned seed) noexcept;
  void let_go() noexcept { let_go_ = true; }
  void advance(double seconds, const Mix& mix, double release_seconds) noexcept;

  // The stage, where it has wandered to, and the seconds that a source which decays has rung past its recording.
  static constexpr std::array<std::string_view, 3> kProgressKeys{"stage", "wander", "overtime"};
  [[nodiscard]] node::Progress progress() const noexcept;
  void go_to(const node::Progress& progress) noexcept;

  [[nodiscard]] Moments locate(const Source& source) const noexcept;

  // A factor that brings a note that is let go to nothing, however its recordings end.
  [[nodiscard]] float fade() const noexcept;
  [[nodiscard]] bool is_over(const Mix& mix) const noexcept {
    return stage_ >= 3 || ending_ >= 1 || overtime_seconds_ > mix.ring_seconds;
  }
  [[nodiscard]] bool only_fades() const noexcept { return overtime_seconds_ > 0; }

 private:
  void wander(double seconds, const Mix& mix) noexcept;
  [[nodiscard]] Moment moment_at(const Source& source, double stage) const noexcept;

  bool has_key_ = false;
  bool let_go_ = false;
  double attack_seconds_ = 0;
  double swell_ = 1;            // From 0 to 1 over those.
  double release_seconds_ = 0;  // As it was when the note was let go.
  double stage_ = 0;            // 0 to 1 in the attack, on to 2 in the sustain, and to 3 in the release.
  double overtime_seconds_ = 0;
  bool wanders_ = false;
  double wandering_stage_ = 0;
  double turning_stage_ = 0;
  double ending_ = 0;  // 0 to 1, once let go.
  double ending_seconds_ = 0;
  std::minstd_rand random_;
};

}  // namespace morph::tone
