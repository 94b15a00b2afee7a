// Each limit of docs/osc.md that the controller keeps: at the limit, and far past it.
#include <catch2/catch.hpp>

#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

// Sends the lines for 0 up to `count`, and gives those that were refused, all of which must name the limit.
int refusals(ServerFixture& fixture, int count, const std::function<std::string(int)>& line, const std::string& limit) {
  for (int i = 0; i < count; ++i) fixture.send({line(i)});
  int refused = 0;
  for (const std::string& reply : fixture.inbox->take()) {
    if (!reply.starts_with("/error")) continue;
    if (refused++ == 0) CHECK_THAT(reply, Catch::Matchers::Contains(" limit ") && Catch::Matchers::Contains(limit));
  }
  return refused;
}

}  // namespace

TEST_CASE("counts of things are taken up to their limits, and no further") {
  const TempFolder folder;
  const std::string sound = write_ring(folder, "ring.wav", 300, 0.01);
  ServerFixture fixture;
  CHECK(refusals(
            fixture, 5000, [&](int i) { return fmt::format("/model/load sound s{} {}", i, sound); }, "4096 models") ==
        5000 - 4096);
  CHECK(refusals(
            fixture, 9000, [](int i) { return fmt::format("/graph/add p{} player s0", i); }, "1024 nodes") ==
        9000 - 1024);
  CHECK(refusals(
            fixture, 2000, [](int i) { return fmt::format("/midi/notes {} p{}", 1 + i / 1000, i % 1000); },
            "1024 MIDI") == 2000 - 1024);
  CHECK(refusals(
            fixture, 2000, [](int i) { return fmt::format("/watch /node/x{}*/gain", i); }, "256 watchers") ==
        2000 - 256);
  CHECK(refusals(
            fixture, 9000, [](int) { return "/sync 1"; }, "4096 waiting") == 9000 - 4096);
}

TEST_CASE("sizes in a message are taken up to their limits, and no further") {
  const auto [before, part, after, most, limit] =
      GENERATE(table<std::string, std::string, std::string, int, std::string>({
          {"/node/wood/models", " cello", "", 64, "64 models"},
          {"/node/wood/alpha/path", " 1 1", "", 4096, "4096 points"},
          {"/graph/add ", "x", " body", 128, "128 bytes"},
          {"/scene/save ", "x", "", 128, "128 bytes"},
      }));
  ServerFixture fixture;
  fixture.send({"/graph/add wood body"});
  for (const int count : {most, most + 1, 50 * most}) {
    std::string line = before;
    for (int i = 0; i < count; ++i) line += part;
    CHECK(refusals(
              fixture, 1, [&, &ending = after](int) { return line + ending; }, limit) == (count > most ? 1 : 0));
  }
}

TEST_CASE("voices and orders are taken up to their limits, and no further") {
  const TempFolder folder;
  const std::string load = "/model/load body b " + write_ring(folder, "ring.wav", 300) + " order ";
  ServerFixture fixture;
  fixture.send({"/graph/add keys string"});
  for (const int factor : {1, 1'000'000}) {
    const int expected = factor > 1 ? 1 : 0;
    CHECK(refusals(
              fixture, 1, [&](int) { return fmt::format("/node/keys/voices {}", 256 * factor); }, "256") == expected);
    CHECK(refusals(
              fixture, 1, [&](int) { return load + std::to_string(512 * factor); }, "512") == expected);
  }
}

TEST_CASE("a recording past its limit is refused from its header, but a part of it loads") {
  const TempFolder folder;
  ServerFixture fixture;
  const auto load = [&](const std::string& kind, std::uint32_t frames, const std::string& options = "") {
    return [=, file = write_long_wav(folder, 8000, frames).string()](int) {
      return fmt::format("/model/load {} m {}{}", kind, file, options);
    };
  };
  for (const std::string kind : {"body", "tone", "partials"}) {
    CHECK(refusals(fixture, 1, load(kind, 601 * 8000), "10 minutes") == 1);
    CHECK(refusals(fixture, 1, load(kind, 2'000'000'000), "10 minutes") == 1);
  }
  CHECK(refusals(fixture, 1, load("sound", (1 << 28) + 1), "1 GiB") == 1);
  CHECK(refusals(fixture, 1, load("sound", 2'000'000'000, " end 1"), "") == 0);
}

}  // namespace morph::test
