#include "engine/analysis/note_pitch.hpp"

#include <catch2/catch.hpp>

#include "tests/support/notes.hpp"

namespace morph::analysis {
namespace {

NotePitch pitch_of(const std::vector<test::Sine>& sines, double rate = 44100) {
  return find_note_pitch(test::sum_of_sines(sines, 1, rate), rate);
}

}  // namespace

TEST_CASE("weak odd harmonics do not raise a note by an octave") {
  const double hz = GENERATE(110.0, 523.0, 1200.0);
  const NotePitch pitch = pitch_of(test::harmonics(hz, {-22, 0, -24, -9, -25, -18}, 1), GENERATE(22050, 48000));
  CHECK(pitch.kind == PitchKind::kHarmonic);
  CHECK(pitch.hz == Approx(hz).epsilon(0.002));
  CHECK(pitch.period.hz == Approx(hz).epsilon(0.002));
}

TEST_CASE("hum or an open string an octave below does not lower a note") {
  auto sines = test::harmonics(440, {0, -6, -10, -12});
  sines.push_back({220, -25});
  CHECK(pitch_of(sines).hz == Approx(440).epsilon(0.002));
}

TEST_CASE("a thump that outlasts a note does not lend it its period") {
  const auto [hz, decay, thump_hz] =
      GENERATE(table<double, double, double>({{2637, 8, 61}, {1760, 6, 45}, {110, 2, 59}, {147, 2, 70}}));
  auto sines = test::harmonics(hz, {0, -3, -8, -12, -15}, decay);
  sines.push_back({thump_hz, -9, 2});
  const NotePitch pitch = pitch_of(sines);
  CHECK(pitch.kind == PitchKind::kHarmonic);
  CHECK(pitch.hz == Approx(hz).epsilon(0.003));
}

TEST_CASE("the fundamental of a dull bass note is not taken for a thump") {
  CHECK(pitch_of(test::harmonics(49, {0, -4, -45, -20})).hz == Approx(49).epsilon(0.003));
}

TEST_CASE("a bar is named for its first mode, even if another is stronger") {
  const NotePitch pitch = pitch_of({{700, -10, 1}, {700 * 2.76, -14, 2}, {700 * 5.4, 0, 3}});
  CHECK(pitch.kind == PitchKind::kInharmonic);
  CHECK(pitch.hz == Approx(700).epsilon(0.003));
}

TEST_CASE("silence and scraps are no notes") {
  for (const std::size_t size : {0, 1, 5, 1000}) {
    CHECK(find_note_pitch(std::vector<float>(size), 1000).kind == PitchKind::kNone);
  }
}

}  // namespace morph::analysis
