// Every General MIDI instrument, across its range.
#include <catch2/catch.hpp>

#include "server/host/registry.hpp"
#include "tests/support/hearing.hpp"
#include "tests/support/notes.hpp"

namespace morph::test {

TEST_CASE("all 128 General MIDI instruments are at their level and in tune", "[gm]") {
  if (skip_without_soundfont()) return;
  for (int program = 0; program < 128; ++program) {
    const std::vector<std::string> faults = faults_of_general_midi(server::type_of_kind("tone"), program);
    CAPTURE(faults);
    CHECK(faults.empty());
  }
}

}  // namespace morph::test
