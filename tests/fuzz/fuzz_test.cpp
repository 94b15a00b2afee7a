#include <catch2/catch.hpp>

#include "tests/fuzz/target.hpp"

namespace morph::fuzz {

TEST_CASE("every parser takes its seeds, and keeps its promises when they are cut off or damaged") {
  const Target target = GENERATE(packet_target(), stream_target(), pattern_target(), score_target(), audio_target(),
                                 sdif_target(), sfz_target(), archive_target());
  int refusals = 0;
  for (const std::string& seed : target.seeds()) {
    INFO(seed);
    CHECK(target.run(seed));
    for (std::size_t at = 0; at < seed.size(); ++at) {
      std::string damaged = seed;
      damaged[at] = static_cast<char>(~damaged[at]);
      for (const std::string& input : {damaged, seed.substr(0, at)}) refusals += target.run(input) ? 0 : 1;
    }
  }
  CHECK(refusals > 0);
}

TEST_CASE("a forged model of each kind loads and plays as long as its fields are unchanged") {
  const Target target = model_target();
  for (const std::string& seed : target.seeds()) CHECK(target.run(seed));
}

}  // namespace morph::fuzz
