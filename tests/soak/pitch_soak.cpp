// The pitch detector, on every note that the system's SoundFont gives.
#include <catch2/catch.hpp>
#include <cstdio>

#include "tests/support/notes.hpp"

namespace morph::test {

TEST_CASE("the SoundFont's notes are read at the keys that played them", "[pitch]") {
  if (skip_without_soundfont()) return;
  const PitchSweep sweep = sweep_pitches([](int /*program*/) { return true; }, [] { return true; });
  for (const std::string& note : sweep.misread) std::puts(note.c_str());
  std::printf("%zu of %zu notes are misread\n", sweep.misread.size(), sweep.notes);
  CHECK(80 * sweep.misread.size() <= sweep.notes);
}

}  // namespace morph::test
