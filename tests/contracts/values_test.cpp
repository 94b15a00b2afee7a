// Notes with their own values, parameters with more than one mover, and models from sounds that are in no file.
#include <catch2/catch.hpp>

#include "engine/modulation/follower.hpp"
#include "engine/modulation/lfo.hpp"
#include "engine/node/sounds.hpp"
#include "server/host/registry.hpp"
#include "tests/server/fixture/server_fixture.hpp"
#include "tests/support/rig.hpp"

namespace morph::test {

TEST_CASE("a voice reads alpha from its note, and a note without one follows the node") {
  using Kind = graph::NoteEvent::Kind;
  const node::NodeType& type = server::type_named("organ");
  Rig rig(type, {.models = {type.make_built_in("zero"), type.make_built_in("one")}, .settings = {{"alpha", 0.25F}}});
  const auto sum_of_alphas = [&] { return 64 * rig.render(0.05, 8).back(); };
  rig.handle({.kind = Kind::kNoteOn,
              .pitch = 60,
              .velocity = 1,
              .name = graph::NoteName("1"),
              .own = node::NoteValues().set(node::kAlphaKey, 1)});
  rig.handle({.kind = Kind::kNoteOn, .pitch = 60, .velocity = 1, .name = graph::NoteName("2")});
  CHECK(sum_of_alphas() == 1 + 0.25F);
  rig.set("alpha", 0.5F);
  CHECK(sum_of_alphas() == 1 + 0.5F);
  rig.set("voices", 4);
  rig.handle({.kind = Kind::kChange, .name = graph::NoteName("2"), .own = node::NoteValues().set(node::kAlphaKey, 2)});
  CHECK(sum_of_alphas() == 1 + 2);
  rig.handle({.kind = Kind::kNoteOff, .name = graph::NoteName("2")});
  CHECK(sum_of_alphas() == 1);
}

TEST_CASE("a partials note with its own alpha sounds as it does with the node at that alpha") {
  const TempFolder folder;
  const node::NodeType& type = server::type_named("partials");
  const std::vector models{type.load(write_ring(folder, "a.wav", 220), {}).model,
                           type.load(write_ring(folder, "b.wav", 330), {}).model};
  Rig own(type, {.models = models});
  Rig shared(type, {.models = models, .settings = {{"alpha", 0.7F}}});
  own.handle({.own = node::NoteValues().set(node::kAlphaKey, 0.7F)});
  shared.handle({});
  const Samples sound = own.render(0.2);
  CHECK(peak(sound) > 0.1);
  CHECK(sound == shared.render(0.2));
}

TEST_CASE("an LFO adds to a follower, stays within the range, and fades out when it is ended") {
  const node::NodeType& type = server::type_named("organ");
  Rig rig(type, {.models = {type.make_built_in("zero"), type.make_built_in("one")}});
  graph::Buffer loud;
  loud.fill(1);
  rig.note(60, 1);
  rig.move("alpha",
           std::make_unique<modulation::Follower>(modulation::Follower::Settings{.min = -60, .max = -20, .high = 0.5F},
                                                  std::vector<const float*>{loud.data()}, kFixtureRate));
  const auto alphas = [&](double seconds) {
    Samples heard = rig.render(seconds, 8);
    for (float& sample : heard) sample *= 64;
    return heard;
  };
  const auto add_lfo = [&](std::size_t layer, float depth) {
    const modulation::Lfo::Settings settings{.hz = 10, .low = -depth, .high = depth};
    rig.add("alpha", layer, std::make_unique<modulation::Lfo>(settings, kFixtureRate));
  };
  REQUIRE(alphas(0.3).back() == Approx(0.5));
  add_lfo(0, 0.25F);
  const auto [low, high] = std::ranges::minmax(alphas(0.2));
  CHECK(low == Approx(0.25).margin(1e-3));
  CHECK(high == Approx(0.75).margin(1e-3));

  rig.set("alpha", 1.9F);
  const auto [new_low, new_high] = std::ranges::minmax(alphas(0.225));
  CHECK(new_low == Approx(1.65).margin(1e-3));
  CHECK(new_high == 2);

  rig.set("alpha", 0);
  rig.add("alpha", 0, nullptr);
  const Samples ending = alphas(0.03);
  CHECK(ending.front() == Approx(0.25).margin(1e-3));
  CHECK(largest_step(ending) < 1e-3);
  CHECK(ending.back() == 0);
}

TEST_CASE("every type that analyses sounds makes the same model from memory as from a file") {
  const TempFolder folder;
  const std::string file = write_ring(folder, "ring.wav", 220, 0.6);
  const node::LoadOptions options{{{"end", 0.5}}};
  const files::Recording take("the take", std::make_shared<files::Audio>(files::read_audio(file)),
                              node::selection_of(options));
  int types = 0;
  for (const node::NodeType* type : server::node_types()) {
    if (type->analyse == nullptr) continue;
    CAPTURE(type->name);
    type->analyse({.recordings = {take}}, options).model->save(folder / "from-memory");
    type->load(file, options).model->save(folder / "from-file");
    CHECK(read_bytes(folder / "from-memory") == read_bytes(folder / "from-file"));
    ++types;
  }
  CHECK(types >= 4);
}

}  // namespace morph::test
