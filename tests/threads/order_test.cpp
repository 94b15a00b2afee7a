// However long each load takes, one sender's messages come to the same as in a render, where loads take no time.
#include <catch2/catch.hpp>

#include <random>
#include <regex>

#include "tests/threads/loading_server.hpp"

namespace morph::test {
namespace {

std::string random_line(std::mt19937& random, const LoadingServer& server, int& saves) {
  const auto pick = [&](const Lines& words) { return words[random() % words.size()]; };
  const std::string player = pick({"p", "q"});
  const std::string body = pick({"a", "b"});
  const std::string any = pick({player, body});
  const std::string sound = pick({"s", "t"});
  if (random() % 10 == 0) return fmt::format("/scene/save x{}", saves++);
  return pick({server.load(sound, 200.0 + 100 * static_cast<double>(random() % 3)), server.load(sound, 500),
               fmt::format("/graph/add {} player {}", player, sound),
               fmt::format("/graph/add {} player {}", player, sound), fmt::format("/graph/add {} body", body),
               fmt::format("/graph/remove {}", any), fmt::format("/node/{}/models {}", player, sound),
               fmt::format("/node/{}/models {}", body, pick({"cello", "viola bass", "bass cello guitar"})),
               fmt::format("/node/{}/positions 0.{} 1", body, random() % 9),
               fmt::format("/node/{}/weights 1 {}", body, random() % 9),
               fmt::format("/node/{}/gain -{} 0", pick({any, "*"}), random() % 20),
               fmt::format("/node/{}/alpha 0.{} 0", body, random() % 9),
               fmt::format("/graph/connect {} {} -{}", player, pick({body, "out:1"}), random() % 9),
               fmt::format("/graph/disconnect {} {}", player, body),
               fmt::format("/midi/notes {} {}", 1 + random() % 3, player),
               saves > 0 && random() % 3 == 0 ? fmt::format("/scene/load x{}", random() % saves) : "/server/ping"});
}

// The names of the models' copies are random, and the order of connections is that in which they could be made.
Lines content_of(const std::string& scene) {
  static const std::regex kCopy(R"(sound-(\d+)-[-0-9a-z]*)");
  std::istringstream text(std::regex_replace(scene, kCopy, "$1"));
  Lines lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  const auto connections = std::ranges::find(lines, "connections:");
  std::sort(connections, std::find(connections, lines.end(), "midi:"));
  std::erase_if(lines, [](const std::string& line) { return line.starts_with("jack:"); });
  return lines;
}

}  // namespace

TEST_CASE("every scene that one sender saves among random edits and slow loads is that of a render") {
  const unsigned seed = GENERATE(range(0U, 12U));
  CAPTURE(seed);
  std::mt19937 random(seed);
  LoadingServer slow;
  const TempFolder folder;
  ServerFixture render;
  render.use_state_folder(folder.path());
  render.send({"/graph/add free body"});

  int saves = 0;
  std::string score;
  for (int i = 0; i < 70; ++i) {
    const std::string line = random_line(random, slow, saves);
    score += line + "\n";
    render.send({line});
    render.run(0.011);
    slow.send({line});
    if (random() % 12 == 0) slow.finish_loads();
    if (random() % 4 == 0) slow.run();
  }
  slow.settle();
  CAPTURE(score);
  for (int save = 0; save < saves; ++save) {
    const std::string name = fmt::format("x{}", save);
    CAPTURE(name);
    REQUIRE(content_of(slow.scene(name)) == content_of(read_bytes(folder / (name + ".yaml"))));
  }
}

}  // namespace morph::test
