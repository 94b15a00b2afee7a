#include <rapidcheck.h>
#include <sys/stat.h>
#include <catch2/catch.hpp>

#include "server/commands/commands.hpp"
#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

namespace fs = std::filesystem;
using Catch::Matchers::Contains;
using Catch::Matchers::StartsWith;

// A server that saves into `state`.
struct SceneFixture : ServerFixture {
  explicit SceneFixture(const fs::path& state, std::vector<fs::path> library = {})
      : ServerFixture(256, std::move(library)) {
    use_state_folder(state);
  }
};

std::size_t count_files(const fs::path& folder) {
  return std::distance(fs::directory_iterator(folder), fs::directory_iterator());
}

// Something of everything that a scene holds.
Lines full_set_up(const TempFolder& sounds) {
  return {"/model/load body mine " + write_ring(sounds, "tap.wav", 310) + " order 40",
          "/model/load sound ring " + write_ring(sounds, "ring.wav", 440),
          "/model/load tone ring " + write_ring(sounds, "note.wav", 220, 0.6),
          "/model/load partials ring " + write_ring(sounds, "note.wav", 220, 0.6),
          "/graph/add wood body mine violin cello",
          "/graph/add keys string",
          "/graph/add lead tone ring bowed",
          "/graph/add tracks partials ring",
          "/graph/add tape player ring",
          "/node/wood/positions 0 0.3 1",
          "/node/wood/alpha 0.2",
          "/node/wood/alpha/lfo 3 0 1 random",
          "/node/wood/mix/follow level source tape low 0.4",
          "/node/wood/size/path 1.2 0.1 0.9 0.15 loop",
          "/node/keys/alpha 1 0.4 smooth",
          "/node/keys/voices 4",
          "/node/lead/envelope cepstrum",
          "/node/lead/weights 1 3",
          "/node/lead/note 57 70",
          "/node/tape/loop 1",
          "/node/tape/gain -17.3",
          "/node/tape/play",
          "/graph/connect in wood -3.3",
          "/graph/connect tape wood -7",
          "/graph/connect wood out -12",
          "/graph/connect keys out -12",
          "/graph/connect lead out:1 -12",
          "/graph/connect tracks out -12",
          "/midi/notes 2 keys 12",
          "/midi/control all 7 wood gain -40 0 smooth"};
}

Samples perform(SceneFixture& fixture) {
  fixture.send({"/node/keys/note 48 90 0.2", "/node/tracks/note 60 90 0.2"}, 0.05);
  Samples heard = fixture.run(0.5, sine_wave(180, 0.05));
  fixture.require_no_errors();
  return heard;
}

}  // namespace

TEST_CASE("a scene, loaded or used as a config, renders as the original did, even without its recordings") {
  const TempFolder state;
  std::optional<TempFolder> sounds(std::in_place);
  SceneFixture original(state.path());
  original.send(full_set_up(*sounds));
  original.send({"/scene/save hall"});
  const Samples expected = perform(original);
  REQUIRE(peak(expected) > 0.01);
  sounds.reset();

  SceneFixture loaded(state.path());
  loaded.send({"/graph/add stray body", "/graph/connect in out", "/scene/load hall"});
  CHECK(perform(loaded) == expected);
  CHECK(loaded.ask("/list /midi") == original.ask("/list /midi"));
  CHECK(loaded.ask("/list /node") == original.ask("/list /node"));

  SceneFixture configured(state.path());
  const server::Config config = server::read_config(state / "hall.yaml");
  for (const server::Script* script : {&config.patch, &config.send}) configured.session().play(*script, [](auto&) {});
  CHECK(perform(configured) == expected);
}

TEST_CASE("version 1 of a scene loads whole") {
  SceneFixture fixture(source_path("tests/server/samples/scene-1"));
  CHECK(fixture.ask("/scene/load hall") == Lines{"/done /scene/load hall"});
  CHECK(peak(fixture.run(0.3)) > 0.001);
  CHECK(fixture.ask("/list /node") == Lines{"/entry /node/keys keys string piano guitar",
                                            "/entry /node/lead lead tone brass bowed",
                                            "/entry /node/wood wood body mine violin cello", "/done /list /node"});
  CHECK(fixture.ask("/get /node/wood/positions") == Lines{"/value /node/wood/positions 0 0.3 1"});
  CHECK(fixture.ask("/get /node/lead/weights") == Lines{"/value /node/lead/weights 0.25 0.75"});
  CHECK(fixture.ask("/get /node/keys/alpha") == Lines{"/value /node/keys/alpha 1"});
  CHECK(fixture.ask("/get /server/voices") == Lines{"/value /server/voices 1"});
  CHECK(fixture.ask("/list /graph").size() == 6);
  CHECK(fixture.ask("/list /midi").size() == 3);
  CHECK(fixture.ask("/get /node/wood/alpha") != fixture.ask("/get /node/wood/alpha"));
}

TEST_CASE("a scene holds where a parameter is bound for, and only what is still going on") {
  const TempFolder state;
  SceneFixture fixture(state.path());
  fixture.send({"/graph/add wood body", "/graph/add keys string", "/graph/add lead tone",
                "/node/wood/mix/path 0.25 0.05", "/node/keys/note 40 100", "/node/lead/note 60 80",
                "/node/lead/note 64 80", "/node/lead/note 67 80 9", "/midi/notes 1 keys", "/graph/add gone string",
                "/midi/notes 2 gone", "/graph/remove gone"});
  fixture.run(0.1);
  fixture.send({"/node/lead/note 60 0", "/node/wood/alpha 0.7", "/scene/save a", "/node/wood/alpha 0.1"});
  fixture.run(0.01);
  fixture.require_no_errors();
  const std::string text = read_bytes(state / "a.yaml");
  CHECK_THAT(text, Contains("alpha: 0.7\n") && Contains("mix: 0.25\n") && !Contains("gone"));
  CHECK_THAT(text, Catch::Matchers::EndsWith("send:\n  - 0 /node/lead/note 64 80\n"));
}

TEST_CASE("a scene with a fault anywhere in it changes nothing") {
  const auto [text, cause] = GENERATE(table<std::string, std::string>({
      {"nodes: {a: {type: body}, b: {type: body, models: [gitar]}}", "bad.yaml:1: there is no body model"},
      {"models: {body: {mine: missing.wav}}", "not_found"},
      {"nodes: {a: {type: body}}\nconnections: [[a, out:3]]", "2 outputs"},
      {"nodes: {a: {type: body}}\nsend: [0 /node/a/alfa 1]", "bad.yaml:2: node"},
      {"send: [0 /scene/load bad]", "only after"},
      {"version: 2", "install a newer one"},
      {"nodes: {a: {type: bo", "not valid YAML"},
  }));
  const TempFolder state;
  state.write("bad.yaml", text);
  SceneFixture troubled(state.path());
  SceneFixture calm(state.path());
  for (SceneFixture* fixture : {&troubled, &calm}) {
    fixture->send(
        {"/graph/add wood body", "/graph/connect in:1 wood", "/graph/connect wood out", "/node/wood/alpha/lfo 3 0 1"});
    fixture->run(0.05, sine_wave(220, 0.01));
  }
  troubled.inbox->lines.clear();
  troubled.send({"/scene/load bad"});
  CHECK(troubled.run(0.05, sine_wave(220, 0.01)) == calm.run(0.05, sine_wave(220, 0.01)));
  REQUIRE(troubled.inbox->lines.size() == 1);
  CHECK_THAT(troubled.inbox->lines[0], StartsWith("/error /scene/load") && Contains(cause));
  CHECK_THAT(troubled.ask("/scene/load bda").at(0), Contains("not_found") && Contains("bad"));
}

TEST_CASE("loading fades, and a crossfade is a straight line however long the chain") {
  const TempFolder state;
  SceneFixture fixture(state.path());
  fixture.add_wire("a");
  fixture.add_wire("b");
  fixture.send({"/graph/connect in:1 a", "/graph/connect a b", "/graph/connect b out", "/scene/save full",
                "/node/b/gain -6.0206", "/scene/save half"});
  fixture.run(0.1, steady(0.5F));

  fixture.send({"/scene/load full"});
  const Samples quick = fixture.run(0.05, steady(0.5F));
  CHECK(quick.front() == Approx(0.25));
  CHECK(quick.back() == 0.5F);
  CHECK(largest_step(quick) < 0.003);

  fixture.send({"/scene/load half 1"});
  const Samples slow = fixture.run(1.1, steady(0.5F));
  for (const double seconds : {0.25, 0.5, 0.75, 1.0}) {
    CHECK(slow.at(to_frames(seconds, kFixtureRate)) == Approx(0.5 - 0.25 * seconds).margin(1e-3));
  }
  CHECK(largest_step(slow) < 1e-4);
}

TEST_CASE("a scene's later lines run at their time, until another scene takes its place") {
  const TempFolder state;
  state.write("a.yaml",
              "nodes: {x: {type: body}}\nsend: [0.1 /node/x/alpha 0.5 0, 0.2 /scene/load b, 0.3 /node/x/mix 0 0]");
  state.write("b.yaml", "nodes: {x: {type: body, alpha: 1}}");
  SceneFixture fixture(state.path());
  fixture.run(1);
  fixture.send({"/scene/load a"});
  fixture.run(0.15);
  CHECK(fixture.ask("/get /node/x/alpha") == Lines{"/value /node/x/alpha 0.5"});
  fixture.run(0.3);
  CHECK(fixture.ask("/get /node/x/{alpha,mix}") == Lines{"/value /node/x/alpha 1", "/value /node/x/mix 1"});
  CHECK(fixture.ask("/list /scene") == Lines{"/entry /scene/a a", "/entry /scene/b b", "/done /list /scene"});
}

TEST_CASE("a freed model that still plays is saved, even under a built-in one's name") {
  const TempFolder state;
  SceneFixture fixture(state.path());
  fixture.send({"/model/load body guitar " + write_ring(state, "tap.wav", 300), "/graph/add a body guitar",
                "/model/free body guitar", "/graph/add b body guitar", "/graph/connect in:1 a", "/graph/connect a b",
                "/graph/connect b out", "/scene/save s"});
  SceneFixture loaded(state.path());
  const Samples expected = fixture.run(0.1, sine_wave(300, 0.001));
  loaded.send({"/scene/load s"});
  CHECK(loaded.run(0.1, sine_wave(300, 0.001)) == expected);
  CHECK(loaded.ask("/list /model/body") == fixture.ask("/list /model/body"));
}

TEST_CASE("a model is written once, and removed when no scene uses it") {
  const TempFolder folder;
  const fs::path state = folder / "deep/state";
  const std::string load = "/model/load sound s " + write_ring(folder, "ring.wav", 300);
  SceneFixture fixture(state);
  for (const std::string& line : Lines{load, "/scene/save a", "/scene/save b", "/scene/load a", "/scene/save c"})
    fixture.ask(line);
  CHECK(count_files(state / "models") == 1);

  const auto long_ago = fs::file_time_type::clock::now() - std::chrono::hours(1);
  fs::last_write_time(state / "c.yaml", long_ago);
  CHECK(fixture.ask("/scene/save c.yaml") == Lines{"/done /scene/save c"});
  CHECK(fs::last_write_time(state / "c.yaml") == long_ago);

  folder.write("deep/state/models/mine.model", "not the server's");
  for (const std::string& line : Lines{load, "/scene/save a", "/scene/save b"}) fixture.ask(line);
  CHECK(count_files(state / "models") == 3);
  fixture.ask("/scene/save c");
  CHECK(count_files(state / "models") == 2);
}

TEST_CASE("nothing is read or written outside the state folder, and a pipe does not hang") {
  const TempFolder outside;
  const TempFolder state;
  const fs::path secret = outside.write("secret.yaml", "version: 1\n");
  const std::string sound = write_ring(outside, "ring.wav", 300);
  fs::create_symlink(secret, state / "link.yaml");
  fs::create_symlink(outside / "new.yaml", state / "dangling.yaml");
  fs::create_directory_symlink(outside.path(), state / "models");
  state.write("reaching.yaml", "library: [/]\nmodels: {sound: {s: " + sound + "}}");
  REQUIRE(mkfifo((state / "pipe.yaml").c_str(), 0600) == 0);

  SceneFixture fixture(state.path());
  for (const std::string command : {"/scene/save ", "/scene/load "}) {
    for (const std::string& name : Lines{"../up", "..", "a/../../b", secret, "link", "dangling"}) {
      CHECK_THAT(fixture.ask(command + name).at(0), Contains(" denied "));
    }
    CHECK_THAT(fixture.ask(command + "pipe").at(0), Contains(" bad_file "));
  }
  CHECK(fixture.ask("/scene/load reaching") == Lines{"/done /scene/load reaching"});
  CHECK_THAT(fixture.ask("/scene/save s").at(0), Contains(" denied "));
  fixture.inbox->remote = true;
  CHECK_THAT(fixture.ask("/scene/load reaching").at(0), Contains(" denied "));
  CHECK(count_files(outside.path()) == 2);
  CHECK(read_bytes(secret) == "version: 1\n");
}

TEST_CASE("any name that the server takes survives a scene") {
  const TempFolder state;
  const std::string sound = write_ring(state, "ring.wav", 300, 0.02);
  const Lines parts{"a",      "1",      "007",    "null",       "~",  "true", "-", "!", "&",  "|",      ">",
                    "%",      "@",      "`",      "'",          "\"", "\\",   "$", ".", "<<", "\u201c", "\u00e9",
                    "\u00a0", "\u2028", "\ufeff", "\U0001f3bb", " ",  ":",    "#", ",", "[",  "{",      "*"};
  CHECK(rc::check([&] {
    const auto any_name = [&] {
      std::string name;
      for (int n = *rc::gen::inRange(1, 4); n > 0; --n) name += *rc::gen::resize(100, rc::gen::elementOf(parts));
      return name;
    };
    const std::string model = any_name();
    const std::string node = any_name();
    SceneFixture fixture(state.path());
    for (const protocol::Message& message :
         std::vector<protocol::Message>{{"/model/load", {"sound", model, sound}},
                                        {"/graph/add", {node, "player", model}},
                                        {"/graph/connect", {node, "out"}},
                                        {"/node/" + node + "/gain/lfo", {1.0, -6.0, 0.0}},
                                        {"/midi/notes", {"all", node}}}) {
      fixture.session().controller().receive({std::make_shared<server::Ticket>(fixture.inbox), {message}});
    }
    const auto listing = [&] {
      return std::array{fixture.ask("/list /node"), fixture.ask("/list /graph"), fixture.ask("/list /midi")};
    };
    const auto before = listing();
    fixture.ask("/scene/save s");
    RC_ASSERT(fixture.ask("/scene/load s") == Lines{"/done /scene/load s"});
    RC_ASSERT(listing() == before);
  }));
}

TEST_CASE("after a change of rate, pitch and movers carry on from where they were") {
  const TempFolder folder;
  const server::OfflineSession clock({}, 64, {});
  graph::Engine engine({48000, 0, 1});
  server::Controller controller(engine, clock, server::osc_addresses(), {});
  server::SceneSwitcher switcher(controller, server::StateFolder(folder.path()), [](auto&) {});
  const auto inbox = std::make_shared<Inbox>();
  const auto run = [&](std::size_t frames) {
    Samples heard(frames);
    controller.poll();
    engine.process({}, std::array{heard.data()}, frames);
    controller.poll();
    return heard;
  };
  for (const std::string& line :
       Lines{"/model/load sound s " + write_ring(folder, "ring.wav", 1000, 4), "/graph/add p player s",
             "/graph/connect p out", "/node/p/loop 1", "/node/p/play", "/graph/add b body", "/node/b/alpha 1 4",
             "/node/b/mix/path 0 2 1 1 loop", "/node/b/size/lfo 0.25 1 2 triangle"}) {
    controller.receive({std::make_shared<server::Ticket>(inbox), {message_of(line)}});
  }
  run(48000);
  switcher.change_rate(
      32000, [&] { engine.set_sample_rate(32000); }, [](const auto& failure) { CHECK_FALSE(failure); });
  run(1);
  const Samples heard = run(16000);

  int rises = 0;
  for (std::size_t i = 1; i < heard.size(); ++i) rises += heard[i - 1] <= 0 && heard[i] > 0 ? 1 : 0;
  CHECK(rises == Approx(500).margin(2));
  const server::PatchNode& body = *controller.patch().at("b");
  const auto value = [&](std::string_view name) {
    const auto specs = body.type().parameters;
    return body.slot->value(std::ranges::find(specs, name, &node::ParameterSpec::name) - specs.begin());
  };
  CHECK(value("alpha") == Approx(1.5 / 4).margin(1e-3));
  CHECK(value("mix") == Approx(0.25).margin(1e-3));
  CHECK(value("size") == Approx(1.75).margin(1e-3));
}

}  // namespace morph::test
