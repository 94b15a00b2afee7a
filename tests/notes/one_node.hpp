#pragma once

#include <string>
#include <vector>

#include "tests/server/fixture/server_fixture.hpp"
#include "tests/support/levels.hpp"

namespace morph::test {

using Channels = std::vector<Samples>;

// A server in which the node "n" goes to the outputs, channel for channel. A tone or partials morphs from a dull steady
// note to a bright one, and a player has the dull one, which sounds at the pitch of its key.
class OneNode : public ServerFixture {
 public:
  explicit OneNode(const std::string& type, std::size_t channels = 2, std::size_t period = 256);

  // Sends lines whose addresses start after /node/n/, at once or at a time. A line that starts with a slash is whole.
  OneNode& say(const Lines& lines, std::optional<double> time = std::nullopt);

  // Three bytes each. They arrive with the next frame that is run.
  OneNode& midi(const std::vector<std::array<int, 3>>& messages);

  // Both throw if anything has been refused.
  Channels play(double seconds);
  Samples play_left(double seconds) { return play(seconds).front(); }

  // Plays long enough for any glide that only smooths to end, and gives what follows on the first channel.
  Samples settled();

  [[nodiscard]] int voices() { return engine().voices(); }

 private:
  TempFolder state_;
};

[[nodiscard]] double hz_of(double pitch);

// Of the strongest partial within a semitone of `pitch`.
[[nodiscard]] double cents_from(double pitch, std::span<const float> sound);

// Whether there is a partial at that pitch, at about the level of a note.
[[nodiscard]] bool sounds(double pitch, std::span<const float> sound);

// Of the fifth harmonic beside the first: about -35 dB at an alpha of 0, and -7 at 1.
[[nodiscard]] double brightness_db(double pitch, std::span<const float> sound);

// Of all channels together.
[[nodiscard]] double power_db(const Channels& channels, double from_seconds, double to_seconds);

// The frame at which two sounds part.
[[nodiscard]] std::size_t first_difference(const Samples& a, const Samples& b);

}  // namespace morph::test
