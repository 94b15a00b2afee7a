#include <catch2/catch.hpp>
#include <numeric>
#include <random>

#include "engine/modulation/lfo.hpp"
#include "engine/nodes/body/body_type.hpp"
#include "tests/engine/nodes/body/measures.hpp"

namespace morph::body {

using test::Rig;

TEST_CASE("a body answers in the frame that it is struck") {
  const Samples response = response_of({.models = built_ins({"violin"})});
  CHECK(std::abs(response[0]) > 0.01);
}

TEST_CASE("mix blends the dry signal in") {
  const Samples input = white_noise(1000);
  const auto at = [&](float mix) {
    return Rig(node_type(), {.models = built_ins({"cello"}), .settings = {{"mix", mix}}}).process(input);
  };
  CHECK(at(0) == input);
  CHECK(at(0.25F)[500] == Approx(0.25 * at(1)[500] + 0.75 * input[500]).margin(1e-6));
}

TEST_CASE("the period does not change one bit of the output") {
  const auto render = [](std::size_t period) {
    Rig rig(node_type(), {.models = built_ins({"guitar", "cello", "violin"}), .period = period});
    Samples all;
    const auto play = [&](const Samples& input) { std::ranges::copy(rig.process(input), std::back_inserter(all)); };
    rig.move("alpha",
             std::make_unique<modulation::Lfo>(modulation::Lfo::Settings{.hz = 5, .low = -1, .high = 2}, kRate));
    play(white_noise(3001));
    rig.set("size", 1.5F, 0.05);
    rig.set("domain", 1);
    play(white_noise(2003));
    rig.use_weights({0, 0.2F, 0.8F});
    play(white_noise(1500));
    rig.set("alpha", 1);
    play(Samples(60001));
    REQUIRE_FALSE(rig.slot().is_sounding());
    rig.set("alpha", 0, 0.05);
    Samples late(777);
    std::ranges::copy(white_noise(2000), std::back_inserter(late));
    play(late);
    return all;
  };
  const Samples usual = render(128);
  for (const std::size_t period : {1, 64, 100, 1024}) CHECK((render(period) == usual));
}

TEST_CASE("a jump of alpha acts at its own frame") {
  const Samples input = white_noise(37);
  Rig jumping(node_type(), {.models = built_ins({"guitar", "violin"})});
  Rig steady(node_type(), {.models = built_ins({"guitar", "violin"})});
  CHECK(jumping.process(input) == steady.process(input));
  jumping.set("alpha", 1);
  CHECK(jumping.process(input)[0] != Approx(steady.process(input)[0]));
}

TEST_CASE("the ends of a chain, and full weights, give the bodies themselves") {
  const auto chain = built_ins({"guitar", "cello", "violin"});
  for (const std::size_t index : {0, 1, 2}) {
    const Samples alone = response_of({.models = {chain[index]}}, 0.1);
    CHECK(difference_db(alone, response_of({.models = chain, .settings = {{"alpha", index / 2.0F}}}, 0.1)) < -80);

    Rig rig(node_type(), {.models = chain, .settings = {{"alpha", 0.3F}}});
    std::vector<float> weights(3);
    weights[index] = 1;
    rig.use_weights(weights);
    CHECK(difference_db(alone, ring_of(rig, 0.1)) < -80);
  }
}

TEST_CASE("a mix of three bodies passes pink noise at its level") {
  Rig rig(node_type(), {.models = built_ins({"bass", "small-guitar", "violin"})});
  rig.use_weights({0.5F, 0.2F, 0.3F});
  CHECK(pink_gain_db(ring_of(rig)) == Approx(0).margin(0.75));
}

TEST_CASE("every sample rate gives the same body") {
  const double rate = GENERATE(22050, 44100, 96000, 192000);
  const float alpha = GENERATE(0.0F, 0.5F, 1.0F);
  CAPTURE(rate, alpha);
  Rig::Setup setup{.models = built_ins({"guitar", "violin"}), .settings = {{"alpha", alpha}}};
  const Samples usual = response_of(setup);
  setup.sample_rate = rate;
  const Samples other = response_of(setup);
  CHECK(mismatch_db(third_octaves_db(usual), third_octaves_db(other, rate)) < 0.5);
  CHECK(low_peaks(other, rate)[0].hz == Approx(low_peaks(usual)[0].hz).margin(1));
  CHECK(pink_gain_db(other, rate) == Approx(0).margin(0.75));
}

TEST_CASE("the domains differ between bodies and agree past them") {
  const auto difference_at = [](float alpha) {
    Rig::Setup setup{.models = built_ins({"guitar", "violin"}), .settings = {{"alpha", alpha}}};
    const Samples by_reflections = response_of(setup, 0.1);
    setup.settings["domain"] = 1;
    return difference_db(by_reflections, response_of(setup, 0.1));
  };
  CHECK(difference_at(0.5F) > -40);
  CHECK(difference_at(1.5F) < -100);
  CHECK(difference_at(-0.5F) < -100);
}

TEST_CASE("passing from one domain to the other does not click") {
  Rig rig(node_type(), {.models = built_ins({"bass", "guitar", "violin"}), .settings = {{"alpha", 0.8F}}});
  const Samples tone = sine(220, 0.1);
  const auto around = [&](const auto& change) {
    for (int settle = 0; settle < 3; ++settle) rig.process(tone);
    Samples heard = rig.process(tone);
    change();
    std::ranges::copy(rig.process(tone), std::back_inserter(heard));
    return share_above_db(heard, 2000);
  };
  CHECK(around([&] { rig.set("domain", 1); }) < -60);
  CHECK(around([&] { rig.set("domain", 0); }) < -60);
  CHECK(around([&] { rig.set("alpha", 1.1F, 0.1); }) < -55);
  CHECK(around([&] { rig.use_weights({0.3F, 0.5F, 0.2F}); }) < -40);
}

TEST_CASE("a node falls asleep after its tail, and wakes as it was") {
  Rig rig(node_type(), {.models = built_ins({"violin"})});
  CHECK_FALSE(rig.slot().is_sounding());
  const Samples first = ring_of(rig, 0.1);
  CHECK(rig.slot().is_sounding());
  rig.render(1);
  CHECK_FALSE(rig.slot().is_sounding());
  Samples impulse(first.size());
  impulse[0] = 1;
  CHECK(rig.process(impulse) == first);
}

}  // namespace morph::body
