#include <rapidcheck.h>

#include <catch2/catch.hpp>
#include <numbers>

#include "engine/base/error.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/nodes/body/body_type.hpp"
#include "tests/engine/nodes/body/measures.hpp"
#include "tests/support/folders.hpp"

namespace morph::body {

TEST_CASE("each recorded body is matched within half a decibel") {
  if (test::skip_without_recordings()) return;
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(test::recording("bodies"))) {
    if (entry.path().extension() != ".wav") continue;
    const files::Audio audio = files::read_audio(entry.path());
    const auto recorded = third_octaves_db(audio.channels[0], audio.sample_rate);
    const auto model = node_type().load(entry.path(), {}).model;
    for (const double rate : {44100, 48000, 96000}) {
      CAPTURE(entry.path().filename(), rate);
      CHECK(mismatch_db(recorded, third_octaves_db(response_of({.models = {model}, .sample_rate = rate}), rate)) < 0.5);
    }
    ++count;
  }
  CHECK(count >= 13);
}

TEST_CASE("lead-in silence, level and sample rate do not change a body") {
  const Samples clean = response_of({.models = built_ins({"viola"})});
  const auto expected = third_octaves_db(clean);
  const double rate = GENERATE(32000, 48000, 96000);
  Samples late(static_cast<std::size_t>(3 * rate));
  for (const float sample : response_of({.models = built_ins({"viola"}), .sample_rate = rate})) {
    late.push_back(-0.05F * sample);
  }
  const Samples fitted = response_of({.models = {load_samples(late, {}, rate).model}});
  CHECK(mismatch_db(expected, third_octaves_db(fitted)) < 0.3);
  CHECK(pink_gain_db(fitted) == Approx(0).margin(0.75));
}

TEST_CASE("bodies of unlike order and warp keep their sound in one chain") {
  const auto coarse = load_samples(response_of({.models = built_ins({"guitar"})}), {{{"order", 20.0}, {"warp", 0.5}}});
  const Samples violin = response_of({.models = built_ins({"violin"})});
  const auto fine = load_samples(violin, {{{"order", 150.0}, {"warp", GENERATE(0.5, 0.93)}}});
  const std::vector chain{coarse.model, fine.model};
  for (const std::size_t end : {0, 1}) {
    const Samples together = response_of({.models = chain, .settings = {{"alpha", static_cast<float>(end)}}});
    CHECK(mismatch_db(third_octaves_db(response_of({.models = {chain[end]}})), third_octaves_db(together)) < 0.2);
  }

  const Samples halfway = response_of(
      {.models = {load_samples(violin, {{{"warp", 0.85}}}).model, load_samples(violin, {{{"order", 140.0}}}).model},
       .settings = {{"alpha", 0.5F}}});
  CHECK(mismatch_db(third_octaves_db(violin), third_octaves_db(halfway)) < 0.5);
}

TEST_CASE("what cannot be a body is refused by name") {
  CHECK_THROWS_WITH(load_samples(Samples(1000)), Catch::Contains("silent"));
  CHECK_THROWS_WITH(load_samples(Samples(1000, 0.5F)), Catch::Contains("silent"));
  CHECK_THROWS_WITH(load_samples({1}), Catch::Contains("too short"));
  CHECK_THROWS_WITH(node_type().make_built_in("violine"), Catch::Contains("\"violin\""));
}

TEST_CASE("a bare click gives a flat body") {
  Samples click(100);
  click[GENERATE(0, 99)] = 1;
  for (const double level : third_octaves_db(response_of({.models = {load_samples(click).model}}))) {
    CHECK(level == Approx(0).margin(0.5));
  }
}

TEST_CASE("any sound at all gives a body that is finite and not loud") {
  REQUIRE(rc::check([] {
    const int order = *rc::gen::element(1, 2, 30, 100, 512);
    const double warp = *rc::gen::element(-0.5, 0.0, 0.9, 0.98);
    const double hz = *rc::gen::element(3.0, 50.0, 1000.0, 23990.0);
    const float hiss = *rc::gen::element(0.0F, 1e-4F, 1.0F);
    const float offset = *rc::gen::element(0.0F, 0.5F);
    Samples sound = sine(hz, *rc::gen::element(0.001, 0.3));
    const Samples noise = white_noise(sound.size());
    for (std::size_t n = 0; n < sound.size(); ++n) sound[n] += offset + hiss * noise[n];

    node::LoadOptions options{{{"order", static_cast<double>(order)}, {"warp", warp}}};
    options.values["parts"] = *rc::gen::element(1.0, 2.0);
    options.values["modes"] = *rc::gen::element(0.0, 8.0);
    options.values["zeros"] = *rc::gen::element(0.0, std::min(order, 20) * 1.0);
    options.values["reverb"] = order <= 30 ? *rc::gen::weightedElement<double>({{9, 0.0}, {1, 1.0}}) : 0.0;
    const auto model = load_samples(sound, options).model;
    const double gain_db = pink_gain_db(response_of({.models = {model}}, 0.05));
    RC_ASSERT(gain_db < 3);
    RC_ASSERT(gain_db > -60);
  }));
}

TEST_CASE("a saved body sounds exactly as it did") {
  const test::TempFolder folder;
  const auto fitted = load_samples(response_of({.models = built_ins({"cello"})}), {{{"order", 60.0}, {"warp", 0.8}}});
  for (const auto& model : {fitted.model, built_ins({"guitar"})[0]}) {
    model->save(folder / "saved.wav");
    const auto opened = node_type().load(folder / "saved.wav", {}).model;
    CHECK((response_of({.models = {opened}}, 0.1) == response_of({.models = {model}}, 0.1)));
  }
}

TEST_CASE("a body of the first saved format still opens") {
  const auto model = node_type().load(test::source_path("tests/engine/nodes/body/samples/version-1.body"), {}).model;
  CHECK_THAT(fact(*model, "modes_hz"), Catch::Approx(std::vector{96.0, 172.0}));
  const Samples response = response_of({.models = {model}});
  CHECK(low_peaks(response)[0].hz == Approx(96).margin(2));
  CHECK(decay_seconds(response, 4000) == Approx(0.063).epsilon(0.25));
}

TEST_CASE("a saved body takes a new form, but not the options of a recording") {
  const test::TempFolder folder;
  built_ins({"guitar"})[0]->save(folder / "guitar");
  const auto changed = node_type().load(folder / "guitar", {{{"order", 30.0}, {"modes", 0.0}}}).model;
  CHECK(fact(*changed, "order")[0] == 30);
  CHECK(fact(*changed, "modes")[0] == 0);
  CHECK_THROWS_WITH(node_type().load(folder / "guitar", {{{"start", 1.0}}}), Catch::Contains("only for recordings"));
  CHECK_THROWS_WITH(node_type().load(folder / "guitar", {{{"zeros", 101.0}}}), Catch::Contains("raise the order"));
}

TEST_CASE("zeros follow a notch that poles alone cannot") {
  // One resonance at 500 Hz and one deep notch at 1 kHz.
  const auto twice_cosine = [](double hz) { return 2 * std::cos(2 * std::numbers::pi * hz / kRate); };
  Samples response(4000);
  const std::array numerator{0.1, -0.0999 * twice_cosine(1000), 0.1 * 0.999 * 0.999};
  for (std::size_t n = 2; n < response.size(); ++n) {
    response[n] =
        (n < 5 ? numerator[n - 2] : 0) + 0.99 * twice_cosine(500) * response[n - 1] - 0.99 * 0.99 * response[n - 2];
  }
  const auto depth_db = [&](double zeros) {
    test::Rig rig(node_type(), {.models = {load_samples(response, {{{"order", 8.0}, {"zeros", zeros}}}).model}});
    const auto gain_db = [&](double hz) {
      return level_db(std::span<const float>(rig.process(sine(hz, 0.3))).last(4800));
    };
    return gain_db(2000) - gain_db(1000);
  };
  CHECK(depth_db(4) > 30);  // The true depth is 32 dB.
  CHECK(depth_db(0) < 25);
}

}  // namespace morph::body
