#include <catch2/catch.hpp>

#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

Lines addresses_in(Lines replies) {
  for (std::string& reply : replies) reply = reply.substr(7, reply.find(' ', 7) - 7);  // After "/value ".
  return replies;
}

}  // namespace

TEST_CASE("patterns reach a node's commands and meters") {
  ServerFixture fixture;
  fixture.send({"/graph/add t tone reed voice", "/graph/add u tone reed", "/graph/add wood body"});
  CHECK(fixture.ask("/node/*/{play,stop}").empty());
  CHECK(fixture.engine().voices() == 2);
  CHECK(fixture.ask("/node/t/n?te 60 90").empty());
  CHECK(fixture.engine().voices() == 3);
  CHECK(fixture.ask("/get /node/t/{models,weights}") ==
        Lines{"/value /node/t/models reed voice", "/value /node/t/weights"});
  CHECK(addresses_in(fixture.ask("/get /node/u/{level,gain}")) == Lines{"/node/u/gain", "/node/u/level"});
  CHECK(addresses_in(fixture.ask("/get /server/*_levels")) == Lines{"/server/in_levels", "/server/out_levels"});
}

TEST_CASE("a wildcard that matches a parameter reaches no command, on any node") {
  ServerFixture fixture;
  fixture.send({"/graph/add t tone reed", "/graph/add wood body"});
  CHECK(fixture.ask("/node/*/m* 0.5").empty());  // It sets the body's mix, and not the tone's models.
  fixture.ask("/node/t/* 1");
  CHECK(fixture.engine().voices() == 0);
  CHECK_THAT(addresses_in(fixture.ask("/get /node/t/*")),
             !Catch::Matchers::VectorContains<std::string>("/node/t/spectrum"));
}

TEST_CASE("// stands for any number of parts, and reaches nothing that must be spelled out") {
  const TempFolder folder;
  ServerFixture fixture;
  fixture.use_state_folder(folder.path());
  fixture.send({"/graph/add a body", "/graph/add b body"});
  CHECK(fixture.ask("//alpha 0.5 0").empty());
  CHECK(fixture.ask("/node//b//gain -3 0").empty());
  CHECK(fixture.ask("/get //alpha") == Lines{"/value /node/a/alpha 0.5", "/value /node/b/alpha 0.5"});
  CHECK(fixture.ask("/get //*//gain") == Lines{"/value /node/a/gain 0", "/value /node/b/gain -3"});
  CHECK(fixture.ask("//ping") == Lines{"/pong"});
  for (const char* line : {"//quit", "//graph//clear", "//save x", "/scene//load x", "//nothing", "/node/a//"}) {
    CHECK_THAT(fixture.ask(line).at(0), Catch::Matchers::Contains("unknown_address"));
  }
}

}  // namespace morph::test
