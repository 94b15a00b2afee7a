#include <catch2/catch.hpp>
#include <random>

#include "tests/support/notes.hpp"

namespace morph::instruments {

// ./dev soak pitch tries them all.
TEST_CASE("a sample of the SoundFont's notes is read at the keys that played them") {
  if (test::skip_without_soundfont()) return;
  std::mt19937 random(1);
  const test::PitchSweep sweep =
      test::sweep_pitches([&](int /*program*/) { return random() % 24 == 0; }, [&] { return random() % 3 == 0; });
  CAPTURE(sweep.misread);
  CHECK(sweep.notes > 30);
  CHECK(sweep.misread.size() <= 1);
}

}  // namespace morph::instruments
