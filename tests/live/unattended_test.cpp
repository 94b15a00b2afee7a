// What goes wrong only where two things meet: two servers, a stop and a load, a full memory and a page.
#include <catch2/catch.hpp>

#include <csignal>

#include "tests/live/trials.hpp"
#include "tests/live/wire.hpp"

namespace morph::test {

using Catch::Matchers::Contains;
using Catch::Matchers::StartsWith;

TEST_CASE("two servers with one state folder each get their own set-up back") {
  JackServer::use_name();
  const TempFolder folder;
  const Words options{"-c", folder.write("hall.yaml", "autosave: 1")};
  const Words environment{"XDG_STATE_HOME=" + folder.path().string()};
  const std::array ports{free_port(), free_port()};
  const std::string sound = write_noise(folder, 0.1);

  // As a release that knew of no ports left it.
  folder.write("morphd/autosave.yaml", "version: 1\nnodes: {old: {type: body}}");
  {
    Morphd first(options, environment, {}, ports[0]);
    Morphd second(options, environment, {}, ports[1]);
    first.say({"/model/load sound one " + sound, "/graph/add one player one"});
    second.say({"/model/load sound two " + sound, "/graph/add two player two"});
    CHECK(first.process.stop(SIGTERM) == 0);
    CHECK(second.process.stop(SIGTERM) == 0);
  }
  // One at a time, and in the other order.
  CHECK(Morphd(options, environment).say({"/list /node"}) == Words{"/done /list /node"});
  CHECK(Morphd(options, environment, {}, ports[1]).say({"/get /node/*/gain"}) == Words{"/value /node/two/gain 0"});
  CHECK(Morphd(options, environment, {}, ports[0]).say({"/get /node/*/gain"}) ==
        Words{"/value /node/old/gain 0", "/value /node/one/gain 0"});
}

TEST_CASE("a stop writes the autosave whatever waits, and says what it gives up") {
  JackServer::use_name();
  const TempFolder state;
  Morphd morphd({"--state-dir", state.path(), "-c", state.write("config/hall.yaml", "autosave: 3600")});
  morphd.say({"/graph/add kept body"});
  const std::string file = write_noise(state, 300);
  for (const std::string& line : Words{"/model/load partials a " + file, "/model/load partials b " + file,
                                       "/graph/add t partials a b", "/scene/save hall", "/list /scene"}) {
    morphd.send(line);
  }
  send_rebuilds(morphd, 30'000);
  CHECK(morphd.process.stop(SIGTERM) == 0);
  CHECK_THAT(read_bytes(state / "autosave.yaml"), Contains("kept:"));
  CHECK_THAT(morphd.process.errors(),
             Contains("giving up") && Contains("/scene/save hall") && Contains("/node/t/voices (30000)"));
}

TEST_CASE("an autosave that fills the memory is taken up again") {
  JackServer::use_name();
  const TempFolder state;
  const Words options{"--state-dir", state.path(), "-c",
                      state.write("config/hall.yaml", "{autosave: 3600, memory: 24}")};
  Morphd first(options);
  static_cast<void>(fill_memory(first, write_noise(state, 5)));
  const Words nodes = first.say({"/list /node"});
  REQUIRE(nodes.size() > 5);
  CHECK(first.process.stop(SIGTERM) == 0);
  CHECK(Morphd(options).say({"/list /node"}) == nodes);
}

TEST_CASE("at the limit on memory a load is refused, and the sound, the page and saving go on") {
  const JackServer jack;
  const TempFolder folder;
  const bool is_ulimit = GENERATE(false, true);
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  if (is_ulimit) return;  // A sanitizer maps terabytes.
#endif
  Morphd morphd({"--state-dir", folder / "state", "-c", folder.write("hall.yaml", is_ulimit ? "{}" : "memory: 64")}, {},
                is_ulimit ? Words{"prlimit", "--as=500000000"} : Words());
  morphd.say(drone_lines(folder));
  const auto megabytes = [&](const std::string& key) {
    const std::string reply = morphd.say({"/get /server/" + key}).at(0);
    return std::stoi(reply.substr(reply.rfind(' ')));
  };
  const int at_first = megabytes("memory");
  const std::string file = write_noise(folder, 30);
  CHECK_THAT(fill_memory(morphd, file), Contains(" limit ") && Contains(R"(raise "memory" in the config)"));
  CHECK(megabytes("memory") > at_first + 20);
  CHECK(megabytes("memory") <= megabytes("memory_limit") + 2);

  const Wire browser(morphd.port + 1);
  browser.send("GET / HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n");
  CHECK_THAT(browser.read_all(), StartsWith("HTTP/1.1 200"));
  CHECK(heard_hz(48000) == Approx(440).margin(0.05));
  if (!is_ulimit) CHECK(morphd.say({"/scene/save full"}) == Words{"/done /scene/save full"});

  for (const char* name : {"full0", "full1", "full2", "full3"}) {
    morphd.say({fmt::format("/graph/remove {}", name), fmt::format("/model/free sound {}", name)});
  }
  wait_until("room", [&] { return morphd.say({"/model/load sound more " + file}).at(0).starts_with("/done"); });
}

}  // namespace morph::test
