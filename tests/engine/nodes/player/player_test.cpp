#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "engine/nodes/player/player_type.hpp"
#include "engine/nodes/player/playhead.hpp"
#include "engine/nodes/player/sound.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/rig.hpp"

namespace morph::player {
namespace {

using Samples = std::vector<float>;
using Kind = graph::NoteEvent::Kind;

Samples cosine(double hz, double seconds, double rate = 48000, double level = 1) {
  Samples samples(to_frames(seconds, rate));
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] = level * std::cos(2 * std::numbers::pi * hz * i / rate);
  return samples;
}

node::ModelPtr sound_of(Samples samples, double rate = 48000) {
  return std::make_shared<Sound>(files::Audio{{std::move(samples)}, rate});
}

// The largest difference past the start, in dB of full scale.
double error_db(const Samples& a, const Samples& b) {
  double worst = 1e-10;
  for (std::size_t i = 200; i < a.size(); ++i) worst = std::max<double>(worst, std::abs(a[i] - b.at(i)));
  return 20 * std::log10(worst);
}

// A step of height h gives h; a full-scale tone at 220 Hz gives 0.0008.
float sharpest_bend(const Samples& x) {
  float worst = 0;
  for (std::size_t i = 2; i < x.size(); ++i) worst = std::max(worst, std::abs(x[i] - 2 * x[i - 1] + x[i - 2]));
  return worst;
}

TEST_CASE("play is bit-exact at the engine's rate, on both outputs, and then ends") {
  auto samples = cosine(997, 0.1);
  test::Rig rig(node_type(), {.models = {sound_of(samples)}});
  samples.resize(9600);
  for (const std::size_t channel : {0, 1}) {
    rig.handle({Kind::kPlay});
    CHECK(rig.render(0.2, channel) == samples);
  }
}

TEST_CASE("other rates and speeds give the ideal tone, and nothing folds back") {
  const auto [rate, speed, hz] = GENERATE(table<double, float, double>({{44100, 1, 1000},
                                                                        {44100, 1, 19000},
                                                                        {96000, 1, 20000},
                                                                        {48000, 0.37F, 15000},
                                                                        {48000, 1.5F, 14000},
                                                                        {44100, 16, 1000},
                                                                        {96000, 1, 27000},
                                                                        {48000, 1.5F, 18000},
                                                                        {44100, 7.3F, 5000}}));
  test::Rig rig(node_type(),
                {.models = {sound_of(cosine(hz, 0.06 * speed, rate), rate)}, .settings = {{"speed", speed}}});
  rig.handle({Kind::kPlay});
  CAPTURE(rate, speed, hz);
  CHECK(error_db(rig.render(0.05), cosine(hz * speed, 0.05, 48000, hz * speed < 24000 ? 1 : 0)) < -90);
}

TEST_CASE("a note transposes from 60, at its velocity, for its length") {
  test::Rig rig(node_type(), {.models = {sound_of(cosine(440, 1))}});
  rig.note(72, 63.5, 0.1);
  rig.handle({Kind::kNoteOff, 50});
  CHECK(error_db(rig.render(0.1), cosine(880, 0.1, 48000, 0.5)) < -90);
  rig.render(0.011);
  CHECK(rig.render(0.01) == Samples(480));
}

TEST_CASE("a seamless loop is left untouched") {
  const double hz = GENERATE(20, 220, 5000);
  test::Rig rig(node_type(), {.models = {sound_of(cosine(hz, 0.1))}, .settings = {{"loop", 1}}});
  rig.handle({Kind::kPlay});
  CHECK(error_db(rig.render(0.5), cosine(hz, 0.5)) < -130);
}

TEST_CASE("joins, restarts, stops and swaps do not click") {
  const double rate = GENERATE(48000, 44100);
  const auto perform = [rate](std::size_t period) {
    // 22.5 cycles, so that the join is a step from the trough to the crest.
    test::Rig rig(node_type(), {.models = {sound_of(cosine(225, 0.1, rate), rate)}, .period = period});
    Samples all;
    const auto run = [&](double seconds) { std::ranges::copy(rig.render(seconds), std::back_inserter(all)); };
    rig.handle({Kind::kPlay});
    rig.render(0.098);
    rig.set("loop", 1);
    run(0.25);
    rig.handle({Kind::kPlay});
    run(0.033);
    rig.swap_models({sound_of(cosine(170, 0.13))});
    run(0.2);
    CHECK(*std::max_element(all.end() - 480, all.end()) > 0.99);
    SECTION("stopped") { rig.handle({Kind::kStop}); }
    SECTION("loop turned off") { rig.set("loop", 0); }
    run(0.15);
    CHECK(rig.render(0.01) == Samples(480));
    return all;
  };
  const auto sound = perform(GENERATE(128, 37));
  CHECK(sharpest_bend(sound) < 0.004);
}

TEST_CASE("swapping a sound for its like changes nothing, whatever the period") {
  const auto model = sound_of(cosine(440, 0.1, 44100), 44100);
  test::Rig rig(node_type(), {.models = {model}, .settings = {{"loop", 1}}, .period = 37});
  test::Rig plain(node_type(), {.models = {model}, .settings = {{"loop", 1}}});
  rig.handle({Kind::kPlay});
  plain.handle({Kind::kPlay});
  CHECK(rig.render(0.15) == plain.render(0.15));
  rig.swap_models({model});
  CHECK(error_db(rig.render(0.1), plain.render(0.1)) < -110);
}

TEST_CASE("the position is exact after a year") {
  constexpr std::int64_t kSeconds = 365 * 86400;
  Playhead place(48000, 0);
  for (std::int64_t i = 0; i < kSeconds; ++i) place.advance(48000 * Playhead::step_for(44100));
  place.advance(Playhead::step_for(44100));
  CHECK(place.frame() == kSeconds * 44100);
  CHECK(place.fraction() == 44100.0 / 48000);
}

TEST_CASE("version 1 of a saved sound loads, plays and saves again") {
  const auto sample = test::source_path("tests/engine/nodes/player/samples/sound-1.morph");
  const auto model = node_type().load(sample, {}).model;
  test::Rig rig(node_type(), {.models = {model}});
  rig.handle({Kind::kPlay});
  CHECK(rig.process(Samples(4), 1) == Samples{0, 0.125, -1, 0});
  const test::TempFolder folder;
  model->save(folder / "a");
  CHECK(test::read_bytes(folder / "a") == test::read_bytes(sample));
}

TEST_CASE("extra channels bring a warning, and silence an error") {
  const test::TempFolder folder;
  files::write_wav(folder / "a.wav", {{cosine(100, 0.1), cosine(200, 0.1), Samples(4800)}, 48000});
  CHECK_THAT(node_type().load(folder / "a.wav", {}).warnings.at(0), Catch::Contains("3 channels"));
  CHECK(node_type().load(folder / "a.wav", {{{"channel", 2.0}}}).warnings.empty());
  CHECK_THROWS_WITH(node_type().load(folder / "a.wav", {{{"channel", 3.0}}}), Catch::Contains("silent"));
}

}  // namespace
}  // namespace morph::player
