// Inputs, outputs and delays as a build states them.
#include <catch2/catch.hpp>
#include <map>
#include <thread>

#include "clients/cli/commands/reference.hpp"
#include "server/host/registry.hpp"
#include "server/offline/render.hpp"
#include "tests/server/fixture/server_fixture.hpp"
#include "tests/support/random_edits.hpp"
#include "tests/support/realtime_trap.hpp"

namespace morph::test {
namespace {

using Clicks = std::map<std::size_t, float>;

// Where one click on the first input comes out, once any fades are over.
Clicks echoes_of_a_click(ServerFixture& fixture, std::size_t output = 0) {
  fixture.run(0.1);
  const Frame start = fixture.engine().frames_done();
  const auto click = [start](Frame frame, std::size_t input) { return frame == start && input == 0 ? 0.125F : 0.0F; };
  const Samples heard = fixture.run(0.05, click, output);
  Clicks clicks;
  for (std::size_t i = 0; i < heard.size(); ++i) {
    if (heard[i] != 0) clicks[i] = heard[i] * 8;
  }
  return clicks;
}

const Lines kBlenderOnBothInputs{"/graph/add x blender", "/graph/connect in:1 x:a", "/graph/connect in:2 x:b",
                                 "/graph/connect x out"};

}  // namespace

TEST_CASE("a morph along two inputs feeds eight outputs") {
  ServerFixture fixture(256, {}, 8);
  fixture.send(kBlenderOnBothInputs);
  fixture.send({"/node/x/alpha 0.25", "/node/x/trim_8 -0.5"});
  const std::vector<Samples> heard = fixture.run_all(0.05, steady(0.4F, 0.8F));
  for (std::size_t channel = 0; channel < 8; ++channel)
    CHECK(heard[channel].back() == Approx(channel < 7 ? 0.5 : -0.25));

  fixture.send({"/node/x/weights 1 3", "/node/x/gain -6.0206"});
  CHECK(fixture.run(0.05, steady(0.4F, 0.8F)).back() == Approx(0.35));
  fixture.require_no_errors();
  CHECK(fixture.ask("/get /node/x/models") == Lines{"/value /node/x/models a b"});
}

TEST_CASE("an end that a node does not have is refused with those that it has") {
  ServerFixture fixture;
  fixture.ask("/graph/add x blender");
  const auto [line, cause] = GENERATE(table<std::string, std::string>({
      {"/graph/connect in:1 x", "name one, as in"},
      {"/graph/connect in:1 x:c", "has the inputs a to b"},
      {"/graph/connect in:1 x:1", "has the inputs a to b"},
      {"/graph/connect in:1 x:", "has the inputs a to b"},
      {"/graph/connect in:1 x:a:2", "has 1 channel"},
      {"/graph/connect x:9 out", "has 8 outputs"},
      {"/graph/add y blender brass", "takes no models"},
      {"/node/x/models a b", "takes no"},
      {"/node/x/weights 1 2 3", "each of its 2 inputs"},
  }));
  CHECK_THAT(fixture.ask(line).at(0), Catch::StartsWith("/error") && Catch::Contains(cause));
}

TEST_CASE("paths that meet are delayed to match the latest, at a node and at the outputs") {
  ServerFixture fixture(GENERATE(37, 256));
  fixture.send(
      {"/graph/add x blender", "/graph/connect in:1 x:a", "/graph/connect x:1 out:1", "/graph/connect in:1 out"});
  CHECK(echoes_of_a_click(fixture) == Clicks{{100, 2}});
  CHECK(echoes_of_a_click(fixture, 1) == Clicks{{100, 1}});

  fixture.send({"/graph/add y blender", "/node/y/late 333", "/node/y/alpha 0.5", "/graph/connect x:1 y:a",
                "/graph/connect in:1 y:b", "/graph/connect y:1 out:1"});
  CHECK(echoes_of_a_click(fixture) == Clicks{{433, 3}});
  CHECK(fixture.engine().latency() == 433);

  fixture.send({"/node/x/late 7"});
  CHECK(echoes_of_a_click(fixture) == Clicks{{340, 3}});

  fixture.send({"/graph/remove x", "/graph/remove y"});
  CHECK(echoes_of_a_click(fixture) == Clicks{{0, 1}});
  CHECK(fixture.engine().latency() == 0);
  CHECK_FALSE(fixture.session().controller().patch().wiring().is_fading());
  fixture.require_no_errors();
}

TEST_CASE("a path whose delay changes fades over without a click, and a panic empties it") {
  ServerFixture fixture;
  fixture.send({"/graph/add x blender", "/node/x/late 1000", "/graph/connect in:1 out:1"});
  const Input sine = sine_wave(100, 0.25);
  Samples heard = fixture.run(0.1, sine);
  const float usual_step = largest_step(heard);
  for (const char* line : {"/graph/connect x:1 out:2", "/node/x/late 1234", "/graph/disconnect x out"}) {
    fixture.send({line});
    std::ranges::copy(fixture.run(0.1, sine), std::back_inserter(heard));
  }
  CHECK(largest_step(heard) < 2.2 * usual_step);

  fixture.send({"/graph/connect x:1 out:2"});
  fixture.run(0.1, sine);
  fixture.send({"/server/panic"});
  fixture.run(0.006);
  CHECK(peak(fixture.run(0.05)) == 0);
}

TEST_CASE("a rebuild with fewer channels ends the connections to those that went, and a scene keeps the rest") {
  const TempFolder state;
  ServerFixture fixture(256, {}, 8);
  fixture.use_state_folder(state.path());
  fixture.send({"/graph/add x blender", "/node/x/inputs 3", "/node/x/input_channels 2", "/node/x/positions 0 0.25 1",
                "/graph/connect in x:b", "/graph/connect in:1 x:C:2", "/graph/connect x out", "/node/x/alpha 0.25"});
  CHECK(fixture.run(0.05, steady(0.25F, 0.5F), 7).back() == 0.5F);

  fixture.send({"/node/x/outputs 2", "/node/x/inputs 2", "/node/x/alpha 1"});
  CHECK(fixture.run(0.05, steady(0.25F, 0.5F), 7).back() == 0);
  fixture.send({"/scene/save a", "/graph/clear", "/scene/load a"});
  fixture.run(0.05);
  CHECK(fixture.run(0.05, steady(0.25F, 0.5F), 1).back() == 0.5F);
  fixture.require_no_errors();
  CHECK(fixture.ask("/list /graph") == Lines{"/entry /graph/connect connect in:1 x:b:1 0",
                                             "/entry /graph/connect connect in:2 x:b:2 0",
                                             "/entry /graph/connect connect x:1 out:1 0",
                                             "/entry /graph/connect connect x:2 out:2 0", "/done /list /graph"});
}

TEST_CASE("a render goes on until the last sound is through its delay") {
  Samples heard;
  server::RenderJob job{
      .score = server::parse_score(
          "0 /graph/add x blender\n0 /node/x/late 4000\n0 /graph/connect x:1 out:2\n0 /graph/connect in:1 out:1", "s"),
      .read = [is_first = true](std::span<float> frames) mutable -> std::size_t {
        frames[0] = 0.5F;
        return std::exchange(is_first, false) ? 1 : 0;
      },
      .write = [&](std::span<const float> frames) { heard.insert(heard.end(), frames.begin(), frames.end()); }};
  REQUIRE(server::render(job) == 4001);
  CHECK(heard[8000] == 0.5F);
}

TEST_CASE("threads with a scratch each run separate nodes side by side, and give the same samples") {
  const auto render = [](float alpha) {
    const node::NodeType& type = server::type_named("blender");
    const node::Recipe recipe{.positions = {0, 1}, .settings = type.default_settings(), .sample_rate = kFixtureRate};
    graph::Build build(type, recipe);
    const graph::Plan::Step step{std::make_shared<graph::Slot>(type, recipe.settings, build, kFixtureRate)};
    graph::Buffer ones;
    ones.fill(1);
    graph::Plan plan{.steps = {step}};
    plan.steps[0].feeds.push_back(
        {ones.data(), nullptr, step.slot->input(1), 1, false, std::make_shared<graph::Cable>()});
    plan.begin(0, 0, std::nullopt);
    step.slot->glide(type.alpha_row().row, alpha, 12800, {}, 0);
    const auto scratch = std::make_unique<graph::Scratch>();
    Samples heard;
    for (Frame start = 0; start < 12800; start += kMaxSlice) {
      plan.steps[0].run(start, kMaxSlice, *scratch);
      heard.insert(heard.end(), step.slot->output(0), step.slot->output(0) + kMaxSlice);
    }
    return heard;
  };
  Samples other;
  Samples own;
  {
    const std::jthread thread([&] { other = render(1); });
    own = render(-1);
  }
  CHECK(other.back() == Approx(1).margin(0.01));
  CHECK(other == render(1));
  CHECK(own == render(-1));
}

TEST_CASE("delays, changes of layout and held notes allocate nothing on the audio thread") {
  const TempFolder folder;
  ServerFixture fixture;
  fixture.use_state_folder(folder / "state");
  fixture.send({"/graph/add keys organ", "/graph/connect keys:1 out", "/graph/connect in out"});
  RandomEdits edits(server::type_named("blender"), folder.path(), 1);
  const Samples input(256, 0.1F);
  Samples output(256);
  for (int round = 0; round < 100; ++round) {
    fixture.send(edits.next_lines(8));
    fixture.send({fmt::format("/node/blender1/late {}", round * 37 % 900),
                  fmt::format("/node/keys/voices {}", 30 + round), "/node/keys/note 60 1", "/node/keys/weights 1 2"});
    if (round % 10 == 0) fixture.send({"/scene/save x"});
    fixture.session().controller().poll();
    int violations = 0;
    {
      const RealtimeTrap trap;
      fixture.engine().process(std::array{input.data(), input.data()}, std::array{output.data(), output.data()}, 256);
      fixture.engine().shed_voices(0.1F);
      fixture.engine().resume_drone();
      violations = trap.violations();
    }
    REQUIRE(violations == 0);
  }
}

TEST_CASE("the reference describes a type from its table and its layout") {
  CHECK_THAT(cli::node_reference(), Catch::Contains("## blender\n\nBlends its inputs.\n\n- It takes no models.\n"
                                                    "- Two inputs, 8 outputs.") &&
                                        Catch::Contains("`trim_64`"));
}

}  // namespace morph::test
