#include <fmt/format.h>
#include <netinet/in.h>
#include <unistd.h>
#include <catch2/catch.hpp>

#include <csignal>
#include <sstream>

#include "tests/clients/scene.hpp"

namespace morph::test {
namespace {

using Catch::Matchers::Contains;

// Passes "NAME MESSAGE" from the network to [receive NAME].
constexpr std::string_view kRemotePatch = R"(#N canvas 0 0 400 300 12;
#X obj 0 0 r remote;
#X obj 0 0 netreceive -u;
#X obj 0 0 list;
#X obj 0 0 t l l;
#X obj 0 0 list split 1;
#X obj 0 0 list split 1;
#X obj 0 0 list trim;
#X obj 0 0 send;
#X obj 0 0 r echo;
#X obj 0 0 print echo;
#X connect 0 0 1 0;
#X connect 1 0 2 0;
#X connect 2 0 3 0;
#X connect 3 1 4 0;
#X connect 4 0 7 1;
#X connect 3 0 5 0;
#X connect 5 1 6 0;
#X connect 6 0 7 0;
#X connect 8 0 9 0;
)";

constexpr std::string_view kUsersPatch = R"(#N canvas 0 0 400 300 12;
#X obj 0 0 morphd;
#X obj 0 0 morph.param wood alpha;
#X obj 0 0 morph.node keys string;
#X obj 0 0 morph.node wood body;
#X obj 0 0 r server;
#X obj 0 0 r alpha;
#X obj 0 0 r keys;
#X obj 0 0 r wood;
#X obj 0 0 print reply;
#X obj 0 0 print connected;
#X obj 0 0 print alpha;
#X connect 1 0 0 0;
#X connect 2 0 0 0;
#X connect 3 0 0 0;
#X connect 4 0 0 0;
#X connect 5 0 1 0;
#X connect 6 0 2 0;
#X connect 7 0 3 0;
#X connect 0 0 8 0;
#X connect 0 1 9 0;
#X connect 1 1 10 0;
)";

// Two notes on the node of kUsersPatch.
constexpr std::string_view kVoicesPatch = R"(#N canvas 0 0 400 300 12;
#X obj 0 0 r one;
#X obj 0 0 r two;
#X obj 0 0 morph.voice keys;
#X obj 0 0 morph.voice keys;
#X obj 0 0 s server;
#X obj 0 0 print echo;
#X connect 0 0 2 0;
#X connect 1 0 3 0;
#X connect 2 0 4 0;
#X connect 3 0 4 0;
#X connect 2 0 5 0;
#X connect 3 0 5 0;
)";

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

// Headless Pd, in a copy of clients/pd whose default port is `server_port`.
class Pd {
 public:
  explicit Pd(std::uint16_t server_port)
      : process_({"pd", "-nogui", "-noaudio", "-nomidi", "-noprefs", "-nostdpath", "-nrt", "-stderr", "-open",
                  folder.write("remote.pd", kRemotePatch), "-send",
                  fmt::format("remote listen {} 127.0.0.1; echo ready", port_)}) {
    for (const auto& file : std::filesystem::directory_iterator(source_path("clients/pd"))) {
      folder.write(file.path().filename().string(), replaced(read_bytes(file), "9470", std::to_string(server_port)));
    }
    await("echo: ready");
  }

  // Returns once Pd has acted on it.
  void tell(const std::string& message) {
    const std::string mark = fmt::format("told-{}.", ++told_);
    const std::string text = fmt::format("{};\n", message);
    const sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(port_), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    const int sender = socket(AF_INET, SOCK_DGRAM, 0);
    for (const std::string& packet : {text, "echo " + mark + ";\n"}) {
      sendto(sender, packet.data(), packet.size(), 0, reinterpret_cast<const sockaddr*>(&address), sizeof address);
    }
    close(sender);
    await(mark);
  }

  void open(const std::string& name, std::string_view patch) {
    folder.write(name, patch);
    tell(fmt::format("pd open {} {}", name, folder.path().string()));
  }

  // Looks in what came after the last forget().
  void await(const std::string& text) {
    try {
      wait_until(text, [&] { return contains(console(), text) || process_.has_ended(); });
    } catch (const std::runtime_error&) {  // The check below shows the console.
    }
    REQUIRE_THAT(console(), Contains(text));
  }

  void sync() {
    tell(fmt::format("server /sync {}", told_));
    await(fmt::format("reply: synced {}\n", told_ - 1));
  }

  void forget() { forgotten_ += console().size(); }

  // Whole lines only: Pd writes a line in pieces.
  [[nodiscard]] std::string console() const {
    const std::string text = process_.errors().substr(forgotten_);
    return text.substr(0, text.rfind('\n') + 1);
  }

  // Every line but the [print]s of a patch that works, and the two that a very busy machine causes.
  [[nodiscard]] Words complaints() const {
    Words lines;
    std::istringstream text(console());
    for (std::string line; std::getline(text, line);) {
      const Words usual{"echo: ",  "reply: ",           "connected: ",
                        "alpha: ", "morphd: no answer", "verbose(3): netsend/netreceive: blocked"};
      if (std::ranges::none_of(usual, [&](const auto& start) { return line.starts_with(start); }))
        lines.push_back(line);
    }
    return lines;
  }

  TempFolder folder;

 private:
  std::uint16_t port_ = free_port();
  Process process_;
  int told_ = 0;
  std::size_t forgotten_ = 0;
};

// Wires [r click-N] to each message box of a patch without subpatches, and a test's names to its [morphd].
std::string with_handles(const std::string& patch, int& message_boxes) {
  std::string objects;
  std::string cords;
  std::vector<int> boxes;
  int count = 0;
  int server = 0;
  std::istringstream text(patch);
  for (std::string line; std::getline(text, line);) {
    if (!line.starts_with("#X") || line.starts_with("#X connect")) continue;
    if (line.starts_with("#X msg") && !contains(line, "$")) boxes.push_back(count);
    if (line.ends_with(" morphd;")) server = count;
    ++count;
  }
  const auto add = [&](const std::string& object) {
    objects += "#X obj 0 0 " + object + ";\n";
    return count++;
  };
  message_boxes = 0;
  for (const int box : boxes) {
    cords += fmt::format("#X connect {} 0 {} 0;\n", add(fmt::format("r click-{}", message_boxes++)), box);
  }
  cords += fmt::format("#X connect {} 0 {} 0;\n", add("r server"), server);
  cords += fmt::format("#X connect {} 0 {} 0;\n", server, add("print reply"));
  cords += fmt::format("#X connect {} 1 {} 0;\n", server, add("print connected"));
  return patch + objects + cords;
}

}  // namespace

TEST_CASE("Pd loads, connects, moves, follows and plays, and shows an error") {
  const JackServer jack;
  Morphd morphd;
  Pd pd(morphd.port);
  pd.open("mine.pd", kUsersPatch);
  pd.await("connected: 1");

  pd.tell("server /model/load body mine " + replaced(write_tap(pd.folder), " ", "\\ ") + " order 20");
  for (const char* message : {"wood models mine violin", "keys connect wood", "wood connect out:1 -6",
                              "wood input in:2 -3", "wood input in:1", "keys connect out", "keys disconnect out"}) {
    pd.tell(message);
  }
  pd.sync();
  CHECK_THAT(pd.console(), Contains("reply: done /model/load mine"));
  CHECK(morphd.say({"/get /node/wood/models"}) == Words{"/value /node/wood/models mine violin"});
  CHECK_THAT(morphd.say({"/list /graph"}),
             Catch::Matchers::UnorderedEquals(
                 Words{"/entry /graph/connect connect keys:1 wood:1 0", "/entry /graph/connect connect wood:1 out:1 -6",
                       "/entry /graph/connect connect in:2 wood:1 -3", "/entry /graph/connect connect in:1 wood:1 0",
                       "/done /list /graph"}));

  pd.tell("alpha path 1 0.05 0.75 0.05");
  pd.await("alpha: 0.75\n");
  pd.tell("alpha follow level source in:1 low 0.25 high 1 release 0.01");  // The input is silent.
  pd.await("alpha: 0.25\n");
  pd.tell("alpha lfo 5 0.5 2 square");
  pd.await("alpha: 2\n");
  pd.tell("alpha stop");
  pd.tell("alpha -1 0.01 smooth");
  pd.await("alpha: -1\n");
  pd.tell("keys 0.5");
  await_value(morphd, "/node/keys/alpha", "0.5");

  pd.tell("keys note 33 100");
  pd.tell("keys 40 100");
  await_value(morphd, "/server/voices", "2");
  pd.tell("keys stop");
  pd.tell("keys free");
  await_value(morphd, "/server/nodes", "1");
  pd.tell("keys bang");
  await_value(morphd, "/server/nodes", "2");
  pd.sync();
  CHECK_THAT(pd.complaints(), Catch::Matchers::Equals(Words{}));

  pd.tell("wood alfa 1");
  pd.await("reply: error /node/wood/alfa unknown_address");
  pd.await("morphd: error: /node/wood/alfa: node \"wood\" has no parameter \"alfa\"; did you mean \"alpha\"?");
}

TEST_CASE("in Pd, each morph.voice is a note of its own, and a node passes a note's keys on") {
  const JackServer jack;
  Morphd morphd;
  Pd pd(morphd.port);
  pd.open("mine.pd",
          replaced(replaced(std::string(kUsersPatch), "keys string", "keys tone"), "wood alpha", "keys alpha"));
  pd.open("voices.pd", kVoicesPatch);
  pd.await("connected: 1");
  const auto sent_by = [&](const std::string& message) {
    pd.forget();
    pd.tell(message);
    const std::string text = pd.console();
    const std::size_t start = text.find("/node/keys/");
    REQUIRE(start != std::string::npos);
    pd.sync();
    CHECK_THAT(pd.complaints(), Catch::Matchers::Equals(Words{}));
    return text.substr(start, text.find('\n', start) - start);
  };
  const auto id_in = [](const std::string& message) { return message.substr(message.rfind(' ') + 1); };

  const std::string first = id_in(sent_by("one note 57 100 alpha 0 pan -1"));
  const std::string second = id_in(sent_by("two 57 100 alpha 1"));
  CHECK(first != second);
  await_value(morphd, "/server/voices", "2");
  CHECK(sent_by("one 0.5") == "/node/keys/voice/" + first + "/alpha 0.5");
  CHECK(sent_by("one bend 2 1 smooth") == "/node/keys/voice/" + first + "/bend 2 1 smooth");
  CHECK(sent_by("one stop") == "/node/keys/voice/" + first + "/stop");
  await_value(morphd, "/server/voices", "1");
  CHECK(sent_by("two 57 0") == "/node/keys/note 57 0 id " + second);
  await_value(morphd, "/server/voices", "0");
  CHECK(sent_by("one play") == "/node/keys/play id " + first);

  pd.tell("alpha follow velocity low 0.25");
  pd.tell("keys 64 100 0.1 alpha 1 pan 1");
  pd.sync();
  CHECK_THAT(pd.complaints(), Catch::Matchers::Equals(Words{}));
  pd.tell("keys note 64 100 alfa 1");
  pd.await("a tone note has no key \"alfa\"");
}

TEST_CASE("a Pd patch waits for the server, and sets a restarted one up again") {
  const JackServer jack;
  const std::uint16_t port = free_port();
  const Words command{program("morphd"), "--port", std::to_string(port)};
  Pd pd(free_port());
  pd.open("mine.pd", replaced(std::string(kUsersPatch), "morphd;", fmt::format("morphd 127.0.0.1 {};", port)));
  pd.await("morphd: no answer from the server");
  pd.await("connected: 0");

  for (int run = 0; run < 2; ++run) {
    pd.forget();
    const Process server(command);
    pd.await("connected: 1");
    pd.await("reply: done /graph/add keys");
    pd.await("alpha: 0\n");
    pd.tell("server /get /server/received");  // As the next heartbeat would.
    pd.sync();
    CHECK_THAT(pd.complaints(), Catch::Matchers::Equals(Words{}));
  }
}

TEST_CASE("neither a second Pd patch nor a pause of the server resets a patch's nodes") {
  const JackServer jack;
  Morphd morphd;
  Pd pd(morphd.port);
  pd.open("mine.pd", replaced(std::string(kUsersPatch), "wood body", "wood body guitar violin"));
  pd.await("connected: 1");
  pd.tell("wood models cello bass");
  pd.open("other.pd", fmt::format("#N canvas 0 0 400 300 12;\n#X obj 0 0 morphd {};\n#X obj 0 0 print other;\n"
                                  "#X connect 0 1 1 0;\n",
                                  morphd.port));
  pd.await("other: 1");
  pd.forget();
  kill(morphd.process.id(), SIGSTOP);
  pd.await("connected: 0");
  pd.forget();
  kill(morphd.process.id(), SIGCONT);
  pd.await("connected: 1");
  pd.sync();
  CHECK(morphd.say({"/get /node/wood/models"}) == Words{"/value /node/wood/models cello bass"});
}

TEST_CASE("every Pd patch opens without an error, and the server takes every message box of the help and the demo") {
  const JackServer jack;
  Morphd morphd;
  int clicks = 0;
  for (const auto& file : std::filesystem::directory_iterator(source_path("clients/pd"))) {
    const std::string name = file.path().filename();
    INFO(name);
    morphd.say({"/graph/clear"});
    Pd pd(morphd.port);
    const std::string patch = read_bytes(pd.folder / name);
    if (!contains(name, "-")) {
      CHECK(std::filesystem::exists(pd.folder / replaced(name, ".pd", "-help.pd")));
      continue;  // An abstraction is opened by its help.
    }
    int boxes = 0;
    pd.open(name, with_handles(patch, boxes));
    pd.await("connected: 1");
    for (int box = 0; box < boxes; ++box, ++clicks) {
      pd.tell(fmt::format("click-{} bang", box));
      pd.sync();
    }
    Words complaints = pd.complaints();
    const auto mistakes = std::erase_if(complaints, [](const auto& line) { return contains(line, "/alfa"); });
    CHECK(mistakes == (name == "morphd-help.pd" ? 1 : 0));
    CHECK_THAT(complaints, Catch::Matchers::Equals(Words{}));
  }
  CHECK(clicks > 30);
}

}  // namespace morph::test
