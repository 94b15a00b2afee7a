// What must hold for every form of model: stability, smoothness and loudness.
#include <catch2/catch.hpp>
#include <random>

#include "engine/modulation/lfo.hpp"
#include "engine/nodes/body/body_type.hpp"
#include "tests/engine/nodes/body/measures.hpp"
#include "tests/support/folders.hpp"

namespace morph::body {
namespace {

void check_stability(const std::vector<node::ModelPtr>& chain) {
  test::Rig rig(node_type(), {.models = chain});
  std::mt19937 random(7);
  double loudest_db = -100;
  for (const std::size_t hold : {1, 13, 200, 4000}) {
    const Samples input = white_noise(hold);
    Samples heard;
    for (std::size_t done = 0; done < std::min<std::size_t>(hold * 1000, 24000); done += hold) {
      rig.set("alpha", std::uniform_real_distribution(-2.0F, 3.0F)(random));
      std::ranges::copy(rig.process(white_noise(hold, random())), std::back_inserter(heard));
    }
    loudest_db = std::max(loudest_db, level_db(heard) - level_db(white_noise(1000)));
  }
  CHECK(loudest_db < 12);
}

void check_smoothness(const std::vector<node::ModelPtr>& chain) {
  test::Rig rig(node_type(), {.models = chain});
  rig.move("alpha", std::make_unique<modulation::Lfo>(modulation::Lfo::Settings{.hz = 2}, kRate));
  rig.process(sine(220, 0.25));
  CHECK(share_above_db(rig.process(sine(220, 1)), 600) < -55);
}

void check_loudness(const std::vector<node::ModelPtr>& chain) {
  test::Rig rig(node_type(), {.models = chain});
  for (const float alpha : {0.0F, 0.03F, 0.25F, 0.4F, 0.5F, 0.75F, 0.97F, 1.0F}) {
    CAPTURE(alpha);
    rig.set("alpha", alpha);
    CHECK(pink_gain_db(ring_of(rig, 0.4)) == Approx(0).margin(1.5));
  }
}

void check_all(const std::vector<node::ModelPtr>& chain) {
  check_stability(chain);
  check_smoothness(chain);
  check_loudness(chain);
}

}  // namespace

TEST_CASE("built-in bodies are stable, smooth and level") {
  check_all(built_ins({"guitar", "violin"}));
  check_all(built_ins({"bass", "cello", "large-guitar", "small-guitar", "viola"}));
}

TEST_CASE("recorded bodies are stable, smooth and level") {
  if (test::skip_without_recordings()) return;
  const auto [first, second] =
      GENERATE(std::pair{"cello.wav", "violin-1.wav"}, std::pair{"guitar-tap-low.wav", "octet-treble.wav"},
               std::pair{"guitar-tap-high.wav", "guitar-pickup-to-mic.wav"});
  CAPTURE(first, second);
  check_all({load_recording(first), load_recording(second)});
}

TEST_CASE("every form is stable, smooth and level, and survives saving") {
  const node::LoadOptions options =
      GENERATE(node::LoadOptions{{{"modes", 3.0}}}, node::LoadOptions{{{"zeros", 40.0}}},
               node::LoadOptions{{{"parts", 2.0}}}, node::LoadOptions{{{"reverb", 1.0}}}, kFullestForm);
  CAPTURE(options.values.begin()->first, options.values.size());
  const bool recorded = std::filesystem::exists(test::recording("bodies"));
  const auto load = [&](std::string_view file, unsigned seed) {
    return recorded ? load_recording(file, options) : load_samples(burst(0.1 * seed, seed), options).model;
  };
  const std::vector chain{load("cello.wav", 1), load("violin-1.wav", 2)};
  check_all(chain);

  const test::TempFolder folder;
  chain[0]->save(folder / "saved");
  const auto opened = node_type().load(folder / "saved", {}).model;
  CHECK((response_of({.models = {opened}}, 0.1) == response_of({.models = {chain[0]}}, 0.1)));
}

TEST_CASE("the level holds where a gliding mode passes a peak of the filter") {
  test::Rig rig(node_type(), {.models = built_ins({"guitar", "violin"})});
  for (int step = 0; step <= 41; ++step) {
    rig.set("alpha", static_cast<float>(step) / 41);
    CHECK(pink_gain_db(ring_of(rig, 0.4)) == Approx(0).margin(1));
  }
}

TEST_CASE("the fullest form is level all the way between the most unlike bodies") {
  if (test::skip_without_recordings()) return;
  test::Rig rig(node_type(), {.models = {load_recording("octet-contrabass.wav", kFullestForm),
                                         load_recording("octet-treble.wav", kFullestForm)}});
  for (int step = 0; step <= 11; ++step) {
    const float share = static_cast<float>(step) / 11;
    CAPTURE(share);
    for (const float domain : {0.0F, 1.0F}) {
      rig.set("domain", domain);
      rig.set("alpha", share);
      CHECK(pink_gain_db(ring_of(rig, 0.4)) == Approx(0).margin(1));
      rig.use_weights({1 - share, share});
      rig.render(0.03);
      CHECK(pink_gain_db(ring_of(rig, 0.4)) == Approx(0).margin(1));
    }
  }
}

TEST_CASE("a body with a tail over one strong peak is level at other sizes") {
  if (test::skip_without_recordings()) return;
  test::Rig rig(node_type(), {.models = {load_recording("guitar-tap-high.wav", kFullestForm)}});
  for (const float size : {0.25F, 0.5F, 2.0F, 4.0F}) {
    CAPTURE(size);
    rig.set("size", size);
    CHECK(pink_gain_db(ring_of(rig, 1.5)) == Approx(0).margin(1));
  }
}

TEST_CASE("a sweep far past the ends leaves no whistle from the steps of the coefficients") {
  test::Rig rig(node_type(), {.models = built_ins({"guitar", "violin"})});
  rig.move("alpha", std::make_unique<modulation::Lfo>(modulation::Lfo::Settings{.hz = 2, .low = -2, .high = 3}, kRate));
  rig.process(sine(220, 0.25));
  // Under 2 kHz lies what the rising modes carry with them.
  CHECK(share_above_db(rig.process(sine(220, 1)), 2000) < -55);
}

TEST_CASE("alpha that glides or jumps at random makes no surge") {
  if (test::skip_without_recordings()) return;
  // Nearly pink: low-passes two octaves apart. White noise would hide a surge of the low range.
  const Samples white = white_noise(6 * 48000);
  Samples input(white.size());
  for (const float step : {0.002F, 0.008F, 0.032F, 0.128F, 0.512F}) {
    float low = 0;
    for (std::size_t n = 0; n < white.size(); ++n) {
      low += step * (white[n] - low);
      input[n] += low / std::sqrt(step);
    }
  }
  const auto [first, options] =
      GENERATE(std::pair{"guitar-tap-low.wav", node::LoadOptions{}}, std::pair{"octet-contrabass.wav", kFullestForm});
  const std::vector chain{load_recording(first, options), load_recording("octet-treble.wav", options)};
  for (const double glide_seconds : {0.02, 0.0}) {
    CAPTURE(first, glide_seconds);
    test::Rig rig(node_type(), {.models = chain});
    std::mt19937 random(3);
    Samples heard;
    for (auto at = input.begin(); at != input.end(); at += 4800) {
      rig.set("alpha", std::uniform_real_distribution(-2.0F, 3.0F)(random), glide_seconds);
      std::ranges::copy(rig.process(Samples(at, at + 4800)), std::back_inserter(heard));
    }
    for (std::size_t second = 0; second < 6; ++second) {
      CHECK(level_db(std::span(heard).subspan(second * 48000, 48000)) < level_db(input) + 3);
    }
    CHECK(level_db(heard) > level_db(input) - 6);
  }
}

TEST_CASE("unlike forms share a chain, and each keeps its sound") {
  const std::vector chain{load_samples(burst(0.15), kFullestForm).model, built_ins({"viola"})[0]};
  check_all(chain);
  for (const std::size_t end : {0, 1}) {
    const Samples together = response_of({.models = chain, .settings = {{"alpha", static_cast<float>(end)}}});
    CHECK(mismatch_db(third_octaves_db(response_of({.models = {chain[end]}})), third_octaves_db(together)) < 0.5);
  }
}

TEST_CASE("the fullest form does not depend on the period or the sample rate") {
  const std::vector chain{load_samples(burst(0.1, 1), kFullestForm).model,
                          load_samples(burst(0.3, 2), kFullestForm).model};
  const auto render = [&](std::size_t period) {
    test::Rig rig(node_type(), {.models = chain, .period = period});
    rig.set("alpha", 1.2F, 0.1);
    rig.set("alpha_offset_reverb", -1, 0.05);
    return rig.process(white_noise(6000));
  };
  CHECK((render(100) == render(1024)));

  const Samples usual = response_of({.models = {chain[1]}});
  for (const double rate : {22050, 192000}) {
    const Samples other = response_of({.models = {chain[1]}, .sample_rate = rate});
    CHECK(mismatch_db(third_octaves_db(usual), third_octaves_db(other, rate)) < 0.5);
    CHECK(decay_seconds(other, 4000, rate) == Approx(0.3).epsilon(0.25));
  }
}

}  // namespace morph::body
