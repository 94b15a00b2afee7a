// OSCQuery as its proposal words it, and the rules of the HTTP port.
#include <catch2/catch.hpp>

#include <nlohmann/json.hpp>
#include <set>

#include "server/host/registry.hpp"
#include "server/net/endpoints.hpp"
#include "server/web/guard.hpp"
#include "tests/live/stage.hpp"
#include "tests/live/wire.hpp"

namespace morph::test {
namespace {

using Catch::Matchers::Contains;
using Catch::Matchers::StartsWith;
using nlohmann::json;
using namespace std::string_literals;

std::string converse(int port, const std::string& request) {
  const Wire wire(port);
  wire.send(request);
  wire.end_sending();
  return wire.read_all();
}

std::string http_get(const Morphd& morphd, const std::string& target, const std::string& headers = "") {
  return converse(morphd.port + 1, fmt::format("GET {} HTTP/1.1\r\nHost: localhost\r\n{}\r\n", target, headers));
}

std::string body_of(const std::string& response) { return response.substr(response.find("\r\n\r\n") + 4); }
json query(const Morphd& morphd, const std::string& target) { return json::parse(body_of(http_get(morphd, target))); }

// The messages up to the first that starts with `last`.
Words hear_through(const WebSocketWire& socket, const std::string& last) {
  Words heard;
  do {
    heard.push_back(socket.hear());
    REQUIRE(heard.back() != "closed");
  } while (!heard.back().starts_with(last));
  return heard;
}

std::vector<double> numbers_in(const std::string& line) {
  std::istringstream words(line.substr(line.find(' ')));
  return {std::istream_iterator<double>(words), {}};
}

}  // namespace

TEST_CASE("the tree gives values, ranges and single attributes") {
  const JackServer jack;
  Morphd morphd;
  morphd.say({"/graph/add wood body", "/node/wood/alpha 0.3 0", "/graph/connect in:1 wood -6", "/graph/add ä% body"});
  const json root = query(morphd, "/");
  const json& wood = root["CONTENTS"]["node"]["CONTENTS"]["wood"];
  CHECK(wood == query(morphd, "/node/wood/"));
  CHECK(wood["CONTENTS"]["alpha"]["TYPE"] == "f");
  CHECK(wood["CONTENTS"]["alpha"]["ACCESS"] == 3);
  CHECK(root["CONTENTS"]["graph"]["CONNECTIONS"] == R"([["in:1", "wood:1", -6]])"_json);
  CHECK(query(morphd, "/node/wood/alpha?VALUE") == R"({"VALUE": [0.3]})"_json);
  CHECK(query(morphd, "/node/wood/alpha?RANGE") == R"({"RANGE": [{"MIN": -2, "MAX": 3}]})"_json);
  CHECK(query(morphd, "/node/wood/domain?RANGE") == R"({"RANGE": [{"VALS": ["rc", "lar"]}]})"_json);
  CHECK(query(morphd, "/node/wood/gain?UNIT") == R"({"UNIT": ["gain.db"]})"_json);
  CHECK(query(morphd, "/node/wood/level?VALUE") == R"({"VALUE": [-120]})"_json);
  CHECK(query(morphd, "/node?TYPE") == json::object());
  CHECK(query(morphd, "/node/%C3%A4%25?FULL_PATH")["FULL_PATH"] == "/node/ä%");
  CHECK_THAT(http_get(morphd, "/server/panic?VALUE"), StartsWith("HTTP/1.1 204"));
  CHECK_THAT(http_get(morphd, "/node?RANG"), StartsWith("HTTP/1.1 400") && Contains("did you mean \"RANGE\""));
  CHECK_THAT(http_get(morphd, "/node/wod?TYPE"), StartsWith("HTTP/1.1 404"));

  const json host = query(morphd, "/any/path?HOST_INFO=1");
  CHECK(host["OSC_PORT"] == morphd.port);
  CHECK(host["OSC_TRANSPORT"] == "UDP");
  CHECK(host["EXTENSIONS"]["LISTEN"] == true);

  const std::string page = read_bytes(source_path("clients/web/page/index.html"));
  CHECK(body_of(http_get(morphd, "/?HTML")) == page);
  CHECK(body_of(http_get(morphd, "/", "Accept: text/html,application/xhtml+xml\r\n")) == page);
  CHECK_THAT(http_get(morphd, "/page/../tsconfig.json"), StartsWith("HTTP/1.1 404"));
}

TEST_CASE("every parameter of every node type is in the tree, and takes back the value that it shows") {
  const JackServer jack;
  Morphd morphd;
  for (const node::NodeType* type : server::node_types()) {
    if (type->default_models.empty()) continue;
    morphd.say({fmt::format("/graph/add {0} {0}", type->name)});
    const json members = query(morphd, fmt::format("/node/{}", type->name))["CONTENTS"];
    for (const node::ParameterSpec& spec : type->parameters) {
      const json& member = members.at(spec.name);
      CHECK(member["VALUE"] == member["INITIAL"]);
      CHECK(morphd.say({member["FULL_PATH"].get<std::string>() + " " + member["VALUE"][0].dump()}).empty());
    }
    for (const json& member : members) {
      if (member.contains("VALUE")) CHECK(member["VALUE"].size() == member["TYPE"].get<std::string>().size());
    }
  }
}

TEST_CASE("Chataigne, which names things by their descriptions and takes four like numbers for a colour, sees all") {
  const JackServer jack;
  const TempFolder folder;
  Morphd morphd({"-c", folder.write("ring.yaml", "jack: {inputs: 4, outputs: 4}")});
  morphd.say(
      {"/graph/add a body cello bass viola violin", "/graph/add b body", "/graph/add t tone", "/graph/add s string"});
  CHECK(query(morphd, "?HOST_INFO")["EXTENSIONS"]["LISTEN"] == true);
  std::vector containers{query(morphd, "/")};
  while (!containers.empty()) {
    const json contents = containers.back()["CONTENTS"];
    containers.pop_back();
    std::set<std::string> names;
    for (const auto& [key, entry] : contents.items()) {
      CAPTURE(entry["FULL_PATH"]);
      CHECK(names.insert(entry.value("DESCRIPTION", key)).second);
      CHECK(!std::set<std::string>{"ffff", "dddd", "iiii", "hhhh"}.contains(entry.value("TYPE", "")));
      if (entry.contains("CONTENTS")) containers.push_back(entry);
    }
  }
}

TEST_CASE("descriptions tell of a note's keys and of MPE") {
  const JackServer jack;
  Morphd morphd;
  morphd.say({"/graph/add t tone", "/graph/add s string"});
  const auto described = [&](const std::string& path) { return query(morphd, path)["DESCRIPTION"].get<std::string>(); };
  CHECK_THAT(described("/node/t/note"), Contains("[SECONDS] [KEY VALUE...]") && Contains("id, ") && Contains("tilt"));
  CHECK_THAT(described("/node/s/play"), Contains("alpha_offset_string") && !Contains("tilt"));
  CHECK(described("/midi/mpe") == "mpe NODE [lower|upper] [CHANNELS]");
}

TEST_CASE("libossia, which never asks about a new path, finds a node's description in PATH_ADDED") {
  const JackServer jack;
  Morphd morphd;
  CHECK(query(morphd, "/?HOST_INFO")["EXTENSIONS"]["PATH_ADDED"] == true);
  const WebSocketWire socket(morphd.port + 1);
  socket.say("/graph/add wood body");
  json added = json::parse(hear_through(socket, R"({"COMMAND":"PATH_ADDED")").back());
  CHECK(added["DATA"] == "/node/wood");
  added.erase("COMMAND");
  added.erase("DATA");
  CHECK(added == query(morphd, "/node/wood"));
}

TEST_CASE("a WebSocket carries OSC, the values that it listens to, and changes of the tree") {
  const JackServer jack;
  Morphd morphd;
  const WebSocketWire socket(morphd.port + 1);
  socket.say("/graph/add wood body");
  hear_through(socket, R"({"COMMAND":"PATH_ADDED","DATA":"/node/wood")");
  socket.command("LISTEN", "/node/wood/alpha");
  hear_through(socket, "/node/wood/alpha 0");
  morphd.say({"/node/wood/alpha 0.5 0"});
  CHECK(hear_through(socket, "/node/wood/alpha").back() == "/node/wood/alpha 0.5");

  socket.command("IGNORE", "/node/wood/alpha");
  socket.command("LISTEN", "/node/wood/mix");
  CHECK(socket.hear() == "/node/wood/mix 1");
  morphd.say({"/node/wood/alpha 1 0", "/node/wood/mix 0 0"});
  CHECK(socket.hear() == "/node/wood/mix 0");

  morphd.say({"/graph/connect wood out"});
  CHECK(socket.hear() == R"({"COMMAND":"PATH_CHANGED","DATA":"/graph"})");
  socket.command("LISTEN", "/node/wod/mix");
  CHECK_THAT(socket.hear(), Contains(" not_found "));
  socket.send_frame(1, "[1,");
  CHECK_THAT(socket.hear(), Contains(" malformed "));
  morphd.say({"/graph/remove wood"});
  CHECK(socket.hear() == R"({"COMMAND":"PATH_REMOVED","DATA":"/node/wood"})");
}

TEST_CASE("a body's response shows the air mode of a guitar and then of a violin, with any channels") {
  const JackServer jack;
  Morphd morphd;
  morphd.say({"/graph/add wood body guitar violin"});
  if (GENERATE(false, true)) morphd.say({"/node/wood/channels 64"});
  const WebSocketWire socket(morphd.port + 1, "/?BUNDLES");
  const auto next_response = [&] { return numbers_in(hear_through(socket, "/node/wood/response").back()); };
  const auto peak_hz = [](const std::vector<double>& levels, double below_hz) {
    REQUIRE(levels.size() == 192);
    const auto end = levels.begin() + std::lround(191 * std::log(below_hz / 40) / std::log(400));
    return 40 * std::pow(400, static_cast<double>(std::max_element(levels.begin(), end) - levels.begin()) / 191);
  };
  socket.command("LISTEN", "/node/wood/response");
  CHECK(peak_hz(next_response(), 140) == Approx(104).epsilon(0.06));
  morphd.say({"/node/wood/alpha 1 0"});
  CHECK(peak_hz(next_response(), 340) == Approx(275).epsilon(0.06));
  morphd.say({"/node/wood/mix 0 0"});
  CHECK_THAT(next_response(), Catch::Approx(std::vector<double>(192, 0)).margin(0.01));
}

TEST_CASE("a foreign or broken request ends that connection alone, and is logged once") {
  const JackServer jack;
  Morphd morphd;
  const int port = morphd.port + 1;
  const WebSocketWire bystander(port);
  const std::string start = "GET / HTTP/1.1\r\nHost: localhost\r\n";
  const std::vector<std::array<std::string, 3>> cases{
      {"GET / HTTP/1.1\r\nHost: rebound.example\r\n\r\n", "403", "the Host \"rebound.example\""},
      {start + "Origin: http://a.example\r\n\r\n", "403", "the Origin \"http://a.example\""},
      {start + kUpgradeHeaders + "Origin: null\r\n\r\n", "403", "the Origin \"null\""},
      {start + "Cookie: " + std::string(40'000, 'x') + "\r\n\r\n", "431", "KiB in a request's header"},
      {start + "Content-Length: 99999999\r\n\r\n", "413", "KiB in a request's body"},
      {"PUT / HTTP/1.1\r\nHost: localhost\r\n\r\n", "405", "only GET and HEAD"},
      {packet_of("/server/ping") + "\r\n\r\n", "400", "not HTTP"},
  };
  for (const auto& [request, status, cause] : cases) {
    CHECK_THAT(converse(port, request), StartsWith("HTTP/1.1 " + status) && Contains(cause));
    CHECK(count_of(cause, morphd.process.errors()) == 1);
  }
  CHECK(converse(port, start).empty());
  for (const std::string& frame : {"\x82\x01x"s, "\x82\xff\0\0\0\0\0\x10\0\1\0\0\0\0"s}) {  // Unmasked; too long.
    const WebSocketWire socket(port);
    socket.send(frame);
    CHECK(socket.hear() == "closed");
  }
  wait_until("the log", [&] { return count_of("connection ended", morphd.process.errors()) == cases.size() + 3; });
  CHECK_THAT(morphd.process.errors(), Contains("middle of a request") && Contains("unmasked") && Contains("1 MiB"));
  bystander.say("/server/ping");
  CHECK(bystander.hear() == "/pong");
}

TEST_CASE("a WebSocket that stops reading is dropped, while others are served") {
  const JackServer jack;
  Morphd morphd;
  const WebSocketWire deaf(morphd.port + 1);
  const WebSocketWire other(morphd.port + 1);
  for (int i = 0; i < 1000 && deaf.say("/sync " + std::string(60'000, 'x')); ++i) {
    other.say("/server/ping");
    REQUIRE(other.hear() == "/pong");
  }
  wait_until("the drop", [&] { return count_of("stopped reading", morphd.process.errors()) == 1; });
}

TEST_CASE("HTTP gives way to a neighbour, unless its port was asked for") {
  const JackServer jack;
  const Morphd first;
  const TempFolder folder;
  const auto config = [&](int http_port) {
    return folder.write("morphd.yaml", fmt::format("osc: {{http_port: {}}}\n", http_port)).string();
  };
  for (const int port : {first.port - 1, first.port + 1}) {
    const Process neighbour({program("morphd"), "--port", std::to_string(port)});
    wait_until("the neighbour", [&] { return neighbour.errors().find("ready") != std::string::npos; });
    CHECK_THAT(neighbour.errors(), Contains("is in use; going on without"));
  }
  const Outcome clash =
      run_program({program("morphd"), "--port", std::to_string(free_port()), "-c", config(first.port + 1)});
  CHECK(clash.status == 1);
  CHECK_THAT(clash.errors, Contains("is in use") && Contains("osc.http_port"));

  const Morphd without({"-c", config(0)});
  CHECK_THROWS_WITH(Wire(without.port + 1), Contains("nothing listens"));
}

TEST_CASE("only the server's own names, its own page and allowed hosts pass") {
  const auto address = [](const char* text) { return server::resolve_host(text).front(); };
  const server::OscSettings osc{.bind = "0.0.0.0", .allow = server::Network::parse("192.0.2.0/24")};
  const server::Guard guard(osc);
  const auto passes = [&](const char* local, const char* host, std::optional<std::string_view> origin = {}) {
    try {
      guard.check(host, origin, address(local));
      return true;
    } catch (const Error&) {
      return false;
    }
  };
  CHECK(passes("127.0.0.1", "LocalHost:8000", "http://127.0.0.1:8000"));
  CHECK(passes("::1", "[::1]:9471", "http://[::1]:9471"));
  CHECK(passes("::1", "[::1]"));
  CHECK(passes("192.0.2.1", "192.0.2.1:9471", "http://192.0.2.1:9471"));
  for (const char* host :
       {"", "192.0.2.7:9471", "localhost.example", "127.0.0.1.example:9471", "localhost:1@a.example"}) {
    CHECK_FALSE(passes("192.0.2.1", host));
  }
  for (const char* origin : {"", "null", "http://localhost:3000", "http://localhost", "http://a.example:9471"}) {
    CHECK_FALSE(passes("127.0.0.1", "localhost:9471", origin));
  }
  CHECK_FALSE(passes("192.0.2.1", "192.0.2.1:9471", "http://localhost:9471"));
  CHECK(server::is_allowed(address("192.0.2.7"), osc.allow));
  CHECK_FALSE(server::is_allowed(address("198.51.100.7"), osc.allow));
}

}  // namespace morph::test
