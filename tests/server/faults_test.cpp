// Overload, tails and great age, through the whole engine.
#include <catch2/catch.hpp>

#include "engine/graph/overload_guard.hpp"
#include "server/commands/commands.hpp"
#include "server/host/registry.hpp"
#include "tests/server/fixture/server_fixture.hpp"
#include "tests/support/random_edits.hpp"
#include "tests/support/realtime_trap.hpp"

namespace morph::test {

TEST_CASE("overload sheds voices until the load fits, and a slow period alone sheds none") {
  const double period = GENERATE(64, 256, 4096) / kFixtureRate;
  graph::OverloadGuard guard;
  for (int i = 0; i < 1000; ++i) REQUIRE(guard.note_period(period * (i % 100 == 99 ? 20 : 0.4), period) == 0);

  double voices = 200;  // Each takes a hundredth of the processor.
  for (double time = 0; time < 1.5; time += period) {
    voices -= std::ceil(voices * guard.note_period(period * voices / 100, period));
  }
  CHECK(voices <= 85);
  CHECK(voices >= 50);
}

TEST_CASE("voices come back one by one once the load has been low for half a second, and never while it is high") {
  const double period = 256 / kFixtureRate;
  graph::OverloadGuard guard;
  const auto count_returns = [&](double load, double seconds) {
    int returns = 0;
    for (int i = 0; i < seconds / period; ++i) {
      std::ignore = guard.note_period(load * period, period);
      returns += guard.take_spare_time() ? 1 : 0;
    }
    return returns;
  };
  std::ignore = count_returns(1.2, 0.3);
  CHECK(count_returns(0.7, 2) == 0);
  CHECK(count_returns(0.2, 0.45) == 0);
  CHECK(count_returns(0.2, 1.05) == Approx(50).margin(5));
}

TEST_CASE("shedding ends a share of each node's voices without a click, and leaves live input alone") {
  const server::OfflineSession clock({}, 64, {});
  graph::Engine engine({kFixtureRate, 1, 2});
  server::Controller controller(engine, clock, server::osc_addresses(), {});
  Lines lines{"/graph/add keys string", "/graph/add lead tone", "/graph/connect keys out:1 -20",
              "/graph/connect lead out:1 -20", "/graph/connect in:1 out:2"};
  for (int i = 0; i < 8; ++i) lines.push_back(fmt::format("/node/*/note {} 60", 40 + i));
  const auto inbox = std::make_shared<Inbox>();
  for (const std::string& line : lines)
    controller.receive({std::make_shared<server::Ticket>(inbox), {message_of(line)}});
  controller.poll();

  const Samples input(9600, 0.25F);
  Samples notes(input.size());
  Samples live(input.size());
  const auto run = [&] {
    engine.process(std::array{input.data()}, std::array{notes.data(), live.data()}, input.size());
  };
  run();
  const float usual_step = largest_step(notes);
  REQUIRE(engine.voices() == 16);
  int violations = 0;
  {
    const RealtimeTrap trap;
    engine.shed_voices(0.25F);
    run();
    violations = trap.violations();
  }
  CHECK(violations == 0);
  CHECK(engine.voices() == 12);
  CHECK(engine.voices_shed() == 4);
  CHECK(largest_step(notes) < 1.2 * usual_step);
  CHECK(live == input);
}

TEST_CASE("a tail dies away without passing through denormal numbers") {
  ServerFixture fixture;
  fixture.send({"/graph/add wood body", "/graph/connect in:1 wood", "/graph/connect wood out -100"});
  const Samples tail = fixture.run(2, [](Frame frame, std::size_t) { return frame < 100 ? 1e-28F : 1e-40F; });
  CHECK(std::ranges::none_of(tail, [](float sample) { return std::fpclassify(sample) == FP_SUBNORMAL; }));
  CHECK(tail.back() == 0);
}

TEST_CASE("every node type sounds the same after ten years as on its first day") {
  const node::NodeType& type = *GENERATE(from_range(server::node_types().begin(), server::node_types().end()));
  CAPTURE(type.name);
  const TempFolder folder;
  node::BuildCache cache;
  node::Recipe recipe{.settings = type.default_settings(), .sample_rate = kFixtureRate, .cache = &cache};
  recipe.positions = node::Chain::even_positions(type.count_sources(type.is_morph() ? 2 : 1, recipe.settings));
  for (std::size_t i = 0; i < recipe.positions.size() && type.takes_models(); ++i) {
    recipe.models.push_back(example_model(type, i, folder.path()));
  }

  const auto render_from = [&](Frame start) {
    graph::Build build(type, recipe);
    graph::Slot slot(type, recipe.settings, build, kFixtureRate);
    const auto scratch = std::make_unique<graph::Scratch>();
    slot.glide(type.alpha_row().row, 1, 9000, {}, start);
    slot.handle({graph::NoteEvent::Kind::kNoteOn, 57, 90, 6000}, start);
    Samples heard;
    for (Frame frame = start; frame < start + 12800; frame += kMaxSlice) {
      slot.input()[0] = 0.1F;
      slot.process(frame, kMaxSlice, *scratch);
      heard.insert(heard.end(), slot.output(0), slot.output(0) + kMaxSlice);
    }
    return heard;
  };
  const Samples young = render_from(0);
  CHECK(peak(young) > 0.001);
  CHECK(render_from(Frame{1} << 44) == young);
}

}  // namespace morph::test
