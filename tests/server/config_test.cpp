#include <catch2/catch.hpp>

#include "server/offline/render.hpp"
#include "tests/server/fixture/server_fixture.hpp"
#include "tests/support/notes.hpp"

namespace morph::test {
namespace {

constexpr std::string_view kFullConfig = R"(version: 1
osc: {port: 9471, bind: 0.0.0.0, allow: [192.168.1.0/24, "fd00::/8", 10.0.0.7], http_port: 9500}
jack: {inputs: 1, outputs: 4, connect: true}
library: [sounds]
models:
  body:
    mine: {file: tap.wav, order: 60}
  sound:
    loop: sounds/tap.wav
nodes:
  wood: {type: body, models: [mine, violin], alpha: 0.3, domain: lar}
  tape: {type: player, models: loop, loop: true}
connections:
  - [tape, wood, -20]
  - [wood, out:4]
send:
  - 0.1 /node/wood/alpha/lfo 5 0 1
  - 0 /node/tape/play
)";

Samples rendered(const server::Config& config, std::string_view score, std::optional<double> seconds,
                 std::size_t block = 256) {
  Samples samples;
  server::render(
      {.config = config,
       .score = server::parse_score(score, "score"),
       .block = block,
       .seconds = seconds,
       .write = [&](std::span<const float> more) { samples.insert(samples.end(), more.begin(), more.end()); }});
  return samples;
}

}  // namespace

TEST_CASE("a config sounds like the score that says the same") {
  const TempFolder folder;
  const std::string tap = write_ring(folder, "sounds/tap.wav", 300);
  const server::Config config = server::read_config(folder.write("hall.yaml", kFullConfig));
  CHECK(config.osc.port == 9471);
  CHECK(config.jack.connect);

  const std::string score = fmt::format(
      "0 /model/load body mine {0} order 60\n0 /model/load sound loop {0}\n0 /graph/add wood body mine violin\n"
      "0 /node/wood/alpha 0.3\n0 /node/wood/domain lar\n0 /graph/add tape player loop\n0 /node/tape/loop 1\n"
      "0 /graph/connect tape wood -20\n0 /graph/connect wood out:4\n0 /node/tape/play\n"
      "0.1 /node/wood/alpha/lfo 5 0 1\n",
      tap);
  const Samples from_config = rendered(config, "", 0.5);
  CHECK(from_config.size() == 4 * 24000);
  CHECK(peak(from_config) > 0.01F);
  CHECK(from_config == rendered({.jack = config.jack}, score, 0.5));
}

TEST_CASE("the allow list takes hosts and networks") {
  const TempFolder folder;
  write_ring(folder, "sounds/tap.wav", 300);
  const server::Config config = server::read_config(folder.write("hall.yaml", kFullConfig));
  const auto allows = [&](const std::string& host) {
    return std::ranges::any_of(
        config.osc.allow, [&](const auto& network) { return network.contains(server::resolve_host(host).front()); });
  };
  for (const char* host : {"192.168.1.255", "::ffff:192.168.1.4", "fdab::1", "10.0.0.7"}) CHECK(allows(host));
  for (const char* host : {"192.168.0.1", "fc00::1", "10.0.0.6"}) CHECK_FALSE(allows(host));
}

TEST_CASE("a bad config is refused with its file, line and cause") {
  const auto [text, expected] = GENERATE(table<std::string, std::string>({
      {"version: 1\nnodez: {}", ":2: the file has no key \"nodez\"; did you mean \"nodes\"?"},
      {"version: 2\nfuture: 1", ":1: this config is of version 2"},
      {"osc:\n  Port: 1", ":2: osc has no key \"Port\"; did you mean \"port\"?"},
      {"osc:\n  port: 99999", ":2: port must be a whole number from 1 to 65535"},
      {"osc:\n  port:9470", ":1: osc takes KEY: VALUE pairs, with a space after each colon"},
      {"\nosc: {bind: 0.0.0.0}", ":2: binding to \"0.0.0.0\" lets other machines"},
      {"osc: {allow: [10.0.0.0/33]}", ":1: \"10.0.0.0/33\" is not a network"},
      {"library: [nowhere]", ":1: there is no library folder"},
      {"nodes:\n  wood:\n    type: body\n    alfa: 1",
       ":4: node \"wood\" has no parameter \"alfa\"; did you mean \"alpha\"?"},
      {"nodes:\n  wood:\n    type: body\n    alpha: 0,5",
       ":4: alpha must be a number, not \"0,5\"; write a decimal point"},
      {"nodes:\n  wood: {type: body, alpha: 0,5}", ":2: 5 stands alone; if it follows a decimal comma"},
      {"nodes:\n  wood: {tpye: body}", ":2: node \"wood\" has no key \"tpye\"; did you mean \"type\"?"},
      {"nodes:\n  wood: {type: \u201cbody\u201d}", ":2: \u201cbody\u201d is in curly quotes"},
      {"nodes:\n  wood:\n    type: body\n    models: [gitar]", ":4: there is no body model \"gitar\""},
      {"nodes:\n  a: {type: body}\n  a: {type: body}", ":3: \"a\" is given twice"},
      {"nodes:\n\twood: {type: body}", ":2: this line is indented with a tab"},
      {"models:\n  body:\n    mine: {file: absent.wav}", ":3: there is no file \"absent.wav\""},
      {"models:\n  body:\n    mine:\n      file: a.wav\n      order: 999", ":5: order 999 is over the limit of 512"},
      {"nodes: {a: {type: body}}\nconnections:\n  - [in:1, a]\n  - [a, a]", ":4: that would make a cycle"},
      {"connections:\n  - [in:1]", ":2: a connection is written [FROM, TO]"},
      {"send:\n  - 0 /server/ping\n  - 900 /node/wood/alpha 1", ":3: there is no node \"wood\""},
      {"nodes: {a: [1, 2}", ":1: this is not valid YAML"},
      {"send: &a [*a]", ":1: an alias refers to itself"},
  }));
  const TempFolder folder;
  const auto file = folder.write("hall.yaml", text);
  CHECK_THROWS_WITH(server::check_config(server::read_config(file)),
                    Catch::Matchers::StartsWith(file.string() + expected));
}

TEST_CASE("aliases that multiply are refused at the limit") {
  std::string text = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n";
  for (int level = 1; level < 12; ++level) {
    text +=
        fmt::format("a{0}: &a{0} [{1}, {1}, {1}, {1}, {1}, {1}, {1}, {1}]\n", level, fmt::format("*a{}", level - 1));
  }
  const TempFolder folder;
  CHECK_THROWS_WITH(server::read_config(folder.write("big.yaml", text)), Catch::Matchers::Contains("16 MiB"));
}

TEST_CASE("a render with no length runs until its tails have ended, whatever the block") {
  const TempFolder folder;
  const std::string score = fmt::format(
      "0 /model/load sound s {}\n0 /graph/add p player s\n0 /graph/add wood body\n0 /graph/connect p wood\n"
      "0 /graph/connect wood out\n0.5 /node/p/play\n",
      write_ring(folder, "s.wav", 104, 0.05));
  const Samples samples = rendered({}, score, std::nullopt, 64);
  CHECK(samples.size() > 2 * 0.7 * kFixtureRate);
  CHECK(samples.size() < 2 * 3 * kFixtureRate);
  CHECK(peak(std::span(samples).last(960)) < 1e-4F);
  CHECK(rendered({}, score, std::nullopt, 1000).size() == samples.size());
}

TEST_CASE("every config and score that is shipped runs") {
  if (test::skip_without_soundfont()) return;
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("configs"))) {
    CAPTURE(entry.path());
    if (entry.path().extension() == ".yaml") {
      CHECK_NOTHROW(server::check_config(server::read_config(entry.path())));
      ++count;
    } else if (entry.path().extension() == ".score") {
      CHECK_NOTHROW(server::check_config({.send = server::read_score(entry.path())}));
    }
  }
  CHECK(count > 0);
}

}  // namespace morph::test
