#include <rapidcheck.h>
#include <catch2/catch.hpp>

#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

void set_up_rig(ServerFixture& fixture) {
  fixture.send({"/graph/add wood body guitar violin", "/graph/add after body", "/graph/connect in:1 wood",
                "/graph/connect wood after", "/graph/connect after out", "/node/wood/alpha/lfo 3 0 1"});
}

std::string repeated(const std::string& text, int times) {
  std::string result;
  for (int i = 0; i < times; ++i) result += text;
  return result;
}

}  // namespace

TEST_CASE("bad input gets one error that names the cause, and the sound goes on unchanged") {
  const TempFolder folder;
  const std::string whole = read_bytes(write_ring(folder, "ring.wav", 300));
  folder.write("empty.wav", "");
  folder.write("cut.wav", whole.substr(0, 30));
  folder.write("text.wav", "These are words, and no sound at all.");
  write_ring(folder, "silent.wav", 0);

  const std::vector<std::array<std::string, 3>> cases{{
      {"/server/pnig", "unknown_address", "did you mean \"/server/ping\""},
      {"/wood/alpha 1", "unknown_address", "did you mean \"/node/wood/alpha\""},
      {"/nodes/wood/alpha 1", "unknown_address", "did you mean \"/node/wood/alpha\""},
      {"/node/wood", "unknown_address", "/node/NAME/PARAM"},
      {"/node/wod/alpha 1", "not_found", "did you mean \"wood\""},
      {"/node/wood/alfa 1", "unknown_address", "did you mean \"alpha\""},
      {"/node/x*/alpha 1", "unknown_address", "no address matches"},
      {"/node/wood/note 60 100", "unknown_address", "is a body"},
      {"/node/wood/alpha", "bad_argument", "alpha is missing"},
      {"/node/wood/alpha loud", "bad_argument", "must be a number"},
      {"/node/wood/alpha 0,5", "bad_argument", "decimal point"},
      {"/node/wood/alpha nan", "bad_argument", "NaN"},
      {"/node/wood/alpha 1 inf", "bad_argument", "infinity"},
      {"/node/wood/alpha 1 1 smoth", "bad_argument", "did you mean \"smooth\""},
      {"/node/wood/alpha 1 1 linear 4", "bad_argument", "too many"},
      {"/node/wood/alpha/paht 1 1", "unknown_address", "did you mean \"path\""},
      {"/node/wood/alpha/path 1 1 0", "bad_argument", "time of point 2"},
      {"/node/wood/alpha/path 1 0 0 0 loop", "bad_argument", "must last"},
      {"/node/wood/alpha/path" + repeated(" 1 1", 4097), "limit", "4096 points"},
      {"/node/wood/alpha/lfo 1 0 1 sin", "bad_argument", "did you mean \"sine\""},
      {"/node/wood/alpha/follow level atack 1", "bad_argument", "did you mean \"attack\""},
      {"/node/wood/alpha/follow level min 1 max 1", "bad_argument", "must differ"},
      {"/node/wood/alpha/follow level source after", "bad_argument", "cycle: after -> wood -> after"},
      {"/node/wood/domain/lfo 1 0 1", "unknown_address", "not continuous"},
      {"/node/wood/domain lsf", "bad_argument", "rc, lar"},
      {"/node/wood/models guitar violine", "not_found", "did you mean \"violin\""},
      {"/node/wood/models" + repeated(" cello", 65), "limit", "64 models"},
      {"/node/wood/positions 1 0", "bad_argument", "must rise"},
      {"/node/wood/weights 1", "bad_argument", "its 2 models"},
      {"/node/wood/weights 0 0", "bad_argument", "above 0"},
      {"/graph/add", "bad_argument", "usage: /graph/add NAME TYPE"},
      {"/graph/add x bodi", "bad_argument", "did you mean \"body\""},
      {"/graph/add out body", "bad_argument", "own ports"},
      {"/graph/add a/b body", "bad_argument", "cannot name a node"},
      {"/graph/add wood player", "bad_argument", "is a body already"},
      {"/graph/add p player", "bad_argument", "/model/load"},
      {"/graph/connect after wood", "bad_argument", "cycle: after -> wood -> after"},
      {"/graph/connect wood wood", "bad_argument", "cycle: wood -> wood"},
      {"/graph/connect in:3 out", "not_found", "2 inputs"},
      {"/graph/connect wood:2 out", "not_found", "1 output"},
      {"/graph/connect out wood", "bad_argument", "cannot come from"},
      {"/graph/remove gone", "not_found", "no node \"gone\""},
      {"/get /node/wood/alfa", "unknown_address", "did you mean \"alpha\""},
      {"/reply_to 70000", "bad_argument", "65535"},
      {"/model/free body guitar", "bad_argument", "built in"},
      {"/model/load body guitar Ring.wav", "not_found", "did you mean \"ring.wav\""},
      {"/model/load body guitar empty.wav", "bad_file", "is empty"},
      {"/model/load body guitar cut.wav", "bad_file", "cut off"},
      {"/model/load body guitar silent.wav", "bad_file", "is silent"},
      {"/model/load body guitar text.wav", "bad_file", "format"},
      {"/model/load body guitar ring.wav ordre 9", "bad_argument", "did you mean \"order\""},
      {"/model/load body guitar ring.wav order 513", "limit", "512"},
  }};

  ServerFixture troubled(256, {folder.path()});
  ServerFixture calm;
  set_up_rig(troubled);
  set_up_rig(calm);
  troubled.inbox->lines.clear();
  for (const auto& [line, code, cause] : cases) {
    CAPTURE(line.substr(0, 80));
    troubled.send({line});
    CHECK(troubled.run(0.01, sine_wave(220, 0.01)) == calm.run(0.01, sine_wave(220, 0.01)));
    const Lines replies = troubled.inbox->take();
    REQUIRE(replies.size() == 1);
    const protocol::Message reply = message_of(replies.front());
    CHECK(reply.address == "/error");
    CHECK(std::get<std::string>(reply.arguments.at(0)) == message_of(line).address);
    CHECK(std::get<std::string>(reply.arguments.at(1)) == code);
    CHECK_THAT(std::get<std::string>(reply.arguments.at(2)), Catch::Matchers::Contains(cause));
  }
}

TEST_CASE("no mix of known addresses and stray arguments upsets the server") {
  const Lines addresses{"/graph/add",
                        "/graph/remove",
                        "/graph/connect",
                        "/graph/disconnect",
                        "/model/free",
                        "/node/wood/models",
                        "/node/wood/weights",
                        "/node/*/positions",
                        "/node/*/*",
                        "/node/*/*/path",
                        "/node/wood/*/lfo",
                        "/node/*/alpha/follow",
                        "/get",
                        "/list",
                        "/watch",
                        "/sync"};
  const std::vector<protocol::Argument> words{
      "wood", "after", "body", "cello", "in:1", "out",  "level", "source", "loop",          "/node/wood/alpha", "/node",
      "",     0.0,     1.0,    -1.0,    1e300,  1e-300, 0.5,     NAN,      protocol::Nil(), protocol::Blob(),   "/"};
  CHECK(rc::check([&] {
    ServerFixture fixture;
    set_up_rig(fixture);
    for (int count = 0; count < 20; ++count) {
      const auto arguments = rc::gen::container<std::vector<protocol::Argument>>(
          *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, 5)), rc::gen::elementOf(words));
      fixture.session().controller().receive(
          {std::make_shared<server::Ticket>(fixture.inbox), {{*rc::gen::elementOf(addresses), *arguments}}});
      RC_ASSERT(peak(fixture.run(0.001, sine_wave(220, 0.1))) < 1);
    }
    RC_ASSERT(std::ranges::none_of(fixture.inbox->lines, [](const std::string& line) {
      return line.find("could not do that") != std::string::npos;
    }));
  }));
}

}  // namespace morph::test
