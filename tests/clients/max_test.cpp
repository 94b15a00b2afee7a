#include <catch2/catch.hpp>

#include "tests/clients/max_model.hpp"
#include "tests/clients/scene.hpp"

namespace morph::test {
namespace {

// Carries messages both ways until the patch has no more to say. The model has no socket of its own to be replied to,
// so /reply_to is left out.
void replay(MaxModel& max, Morphd& morphd) {
  do {
    Words lines = std::exchange(max.sent, {});
    std::erase_if(lines, [](const std::string& line) { return line.starts_with("/reply_to"); });
    for (const std::string& reply : morphd.say(lines)) max.receive(split_words(reply));
  } while (!max.sent.empty());
}

Words errors_in(const MaxModel& max) {
  Words errors = max.console;
  std::erase_if(errors, [](const std::string& line) { return !line.starts_with("morphd-"); });
  return errors;
}

}  // namespace

TEST_CASE("in a model of Max, the help patch sets the server up and every message box is taken") {
  const JackServer jack;
  Morphd morphd;
  MaxModel max(source_path("clients/max/help/morphd.maxhelp"));
  replay(max, morphd);
  CHECK_THAT(morphd.say({"/list /graph"}),
             Catch::Matchers::VectorContains(std::string("/entry /graph/connect connect keys:1 wood:1 0")));

  const std::map<std::string, Words> expected{
      {"64 100", {"/node/keys/note 64 100"}},
      {"0.5", {"/node/keys/alpha 0.5"}},
      {"stop", {"/node/keys/stop", "/node/wood/alpha/stop"}},
      {"connect out -12", {"/graph/connect keys out -12"}},
      {"input in:1", {"/graph/connect in:1 wood"}},
      {"1 4 smooth", {"/node/wood/alpha 1 4 smooth"}},
      {"path 1 2 0.5 1 0 3 loop", {"/node/wood/alpha/path 1 2 0.5 1 0 3 loop"}},
      {"follow level min -50 max -10", {"/node/wood/alpha/follow level min -50 max -10"}}};
  for (const auto& [box, messages] : expected) {
    max.click(box);
    CHECK(std::exchange(max.sent, {}) == messages);
  }
  for (const std::string& box : max.message_boxes()) {
    INFO(box);
    max.console.clear();
    max.click(box);
    CHECK_FALSE(max.sent.empty());
    replay(max, morphd);
    CHECK(errors_in(max).size() == (contains(box, "alfa") ? 1 : 0));
  }

  max.click("0.25");
  wait_until("the watched value", [&] {
    replay(max, morphd);
    return max.number_shown == "0.25";
  });
}

TEST_CASE("in a model of Max, each morph.voice is a note of its own, and a node passes a note's keys on") {
  const JackServer jack;
  Morphd morphd;
  MaxModel max(source_path("clients/max/help/morph.voice.maxhelp"));
  replay(max, morphd);
  const auto sent_by = [&](const std::string& box) {
    max.click(box);
    REQUIRE(max.sent.size() == 1);
    std::string message = max.sent.front();
    replay(max, morphd);
    return message;
  };

  sent_by("channels 2");
  const std::string first = split_words(sent_by("note 57 100 alpha 0 pan -1")).back();
  const std::string second = split_words(sent_by("57 100 alpha 1 pan 1")).back();
  CHECK(first != second);
  await_value(morphd, "/server/voices", "2");
  CHECK(sent_by("0.5") == "/node/lead/voice/" + first + "/alpha 0.5");
  CHECK(sent_by("bend 2 1 smooth") == "/node/lead/voice/" + first + "/bend 2 1 smooth");
  CHECK(sent_by("stop") == "/node/lead/voice/" + first + "/stop");
  await_value(morphd, "/server/voices", "1");
  CHECK(sent_by("57 0") == "/node/lead/note 57 0 id " + second);
  await_value(morphd, "/server/voices", "0");
  CHECK(sent_by("play") == "/node/lead/play id " + first);
  CHECK(sent_by("note 64 100 2 alpha 1 pan 1") == "/node/lead/note 64 100 2 alpha 1 pan 1");
  CHECK(sent_by("follow velocity") == "/node/lead/alpha/follow velocity");

  for (const std::string& box : max.message_boxes()) sent_by(box);
  CHECK_THAT(errors_in(max), Catch::Matchers::Equals(Words{}));
}

TEST_CASE("in a model of Max, the connection takes its attributes, reports silence and notices a restart") {
  const TempFolder folder;
  MaxModel max(folder.write("mine.maxpat", R"({"patcher": {"boxes": [
    {"box": {"id": "a", "maxclass": "newobj", "text": "morphd @host stage @port 7000 @reply 7002",
             "numinlets": 1, "numoutlets": 2, "patching_rect": [0, 0, 0, 0]}},
    {"box": {"id": "b", "maxclass": "newobj", "text": "morph.node keys string piano guitar",
             "numinlets": 1, "numoutlets": 1, "patching_rect": [0, 0, 0, 0]}},
    {"box": {"id": "c", "maxclass": "newobj", "text": "morph.param wood mix",
             "numinlets": 1, "numoutlets": 2, "patching_rect": [0, 0, 0, 0]}}],
    "lines": [{"patchline": {"source": ["b", 0], "destination": ["a", 0]}},
              {"patchline": {"source": ["c", 0], "destination": ["a", 0]}}]}})"));
  CHECK(max.network == std::map<std::string, std::string>{{"host", "stage"}, {"port", "7000"}, {"reply", "7002"}});
  const Words beat{"/reply_to 7002", "/get /server/received"};
  CHECK(std::exchange(max.sent, {}) == beat);
  max.fire("metro");
  CHECK(std::exchange(max.sent, {}) == beat);

  const auto after_count = [&](const std::string& count) {
    max.receive({"/value", "/server/received", count});
    return std::exchange(max.sent, {});
  };
  const Words set_up{"/graph/add keys string piano guitar", "/watch /node/wood/mix"};
  CHECK(after_count("50") == set_up);
  CHECK(after_count("60").empty());
  CHECK(after_count("2") == set_up);
  max.fire("delay");
  CHECK(max.console == Words{"morphd-error: no answer from the server: is morphd running?"});
  CHECK(after_count("70").empty());  // The same server, which has lost nothing.
}

}  // namespace morph::test
