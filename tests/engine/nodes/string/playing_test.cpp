// The node as an instrument.
#include <rapidcheck.h>

#include <catch2/catch.hpp>

#include "engine/analysis/subband_centroid.hpp"
#include "engine/modulation/lfo.hpp"
#include "engine/node/offline_node.hpp"
#include "engine/nodes/string/model/fields.hpp"
#include "tests/engine/nodes/string/measures.hpp"

namespace morph::string {
namespace {

constexpr std::array kAlphas{-1.0F, 0.0F, 0.33F, 0.6F, 0.95F, 1.0F, 2.0F};

TEST_CASE("all 88 keys are in tune and die away, at every rate, velocity and alpha") {
  const double rate = GENERATE(44100.0, 48000.0, 96000.0);
  constexpr std::array kVelocities{1.0F, 40.0F, 80.0F, 127.0F};
  test::Rig rig(node_type(), default_path({}, rate));
  double worst_cents = 0;
  std::size_t turn = 0;
  for (int key = 21; key <= 108; ++key) {
    // Three of the combinations for each key. They come round every 28 turns.
    for (int take = 0; take < 3; ++take, ++turn) {
      const float alpha = kAlphas[turn % kAlphas.size()];
      const float velocity = kVelocities[turn % kVelocities.size()];
      CAPTURE(rate, key, alpha, velocity);
      rig.set("alpha", alpha);
      // The piano's plate rings for long, and a plucked top note does not.
      const double seconds = std::clamp(400 / hz_of(key), alpha <= 0 ? 0.7 : 0.2, 1.5);
      const std::vector<float> sound = play(rig, static_cast<float>(key), velocity, seconds);
      const auto tone = between(sound, seconds / 5, seconds, rate);  // After the knock of the plate.
      const double error = std::abs(cents(peak_near(tone, hz_of(key), rate).hz, hz_of(key)));
      worst_cents = std::max(worst_cents, error);
      if (!(error < 1)) FAIL_CHECK("off by " << error << " cents");
      if (!(peak_db(between(sound, 0.9 * seconds, seconds, rate)) < peak_db(sound))) FAIL_CHECK("it grows");
    }
  }
  CHECK(worst_cents < 1);
}

TEST_CASE("loudness is even across alpha and from C2 to C7") {
  const float velocity = GENERATE(30.0F, 110.0F);
  test::Rig rig(node_type(), default_path());
  std::vector<double> all;
  double widest = 0;
  for (int key = 36; key <= 96; key += 3) {
    std::vector<double> levels;
    for (const float alpha : kAlphas) {
      rig.set("alpha", alpha);
      levels.push_back(rms_db(play(rig, static_cast<float>(key), velocity, 0.5)));
    }
    widest = std::max(widest, std::ranges::max(levels) - std::ranges::min(levels));
    all.insert(all.end(), levels.begin(), levels.end());
  }
  CHECK(widest < 3);
  CHECK(std::ranges::max(all) - std::ranges::min(all) < 6);
}

TEST_CASE("twice the velocity is 12 dB louder, and brighter") {
  test::Rig rig(node_type(), default_path());
  const std::vector<float> soft = play(rig, 60, 60, 0.7);
  const std::vector<float> loud = play(rig, 60, 120, 0.7);
  CHECK(rms_db(loud) - rms_db(soft) == Approx(12).margin(1));
  analysis::SubbandCentroid centroid;
  CHECK(centroid(loud) > centroid(soft) + 0.02);
}

TEST_CASE("fractions of a pitch and the bend move the note, also while it rings") {
  test::Rig rig(node_type(), default_path({{"alpha", 0.33F}}));
  const std::vector<float> before = play(rig, 60.37F, 80, 0.5);
  CHECK(cents(peak_near(before, hz_of(60.37)).hz, hz_of(60)) == Approx(37).margin(0.3));
  rig.set("bend", -2, 0.05);
  const std::vector<float> after = rig.render(0.7);
  CHECK(cents(peak_near(between(after, 0.2, 0.7), hz_of(58.37)).hz, hz_of(60)) == Approx(-163).margin(0.3));
  CHECK(rms_db(between(after, 0.2, 0.7)) - rms_db(before) == Approx(-3.5).margin(2));  // The string's own decay.
}

TEST_CASE("the damper ends a note unless the pedal is down, and then the node sleeps") {
  test::Rig rig(node_type(), default_path({{"sustain", 1}, {"alpha", 0.33F}}));
  rig.note(60, 80, 0.1);
  const std::vector<float> held = rig.render(1);
  CHECK(rms_db(between(held, 0.9, 1)) > rms_db(between(held, 0, 0.1)) - 10);
  rig.set("sustain", 0);
  CHECK(rms_db(between(rig.render(1), 0.3, 0.4)) < rms_db(between(held, 0.9, 1)) - 60);
  CHECK(rig.slot().voices() == 0);
  CHECK_FALSE(rig.slot().is_sounding());
}

TEST_CASE("play gives the model's own pitch for two seconds, to any caller") {
  Physics physics = built_in_physics("struck");
  physics.string.length_m *= 2;
  node::OfflineNode offline(node_type(), {.models = alone(physics).models, .sample_rate = kTestRate});
  offline.play();
  const std::vector<float> sound = offline.run(to_frames(2.5, kTestRate));
  CHECK(peak_near(between(sound, 0, 2), 165).hz == Approx(329.63 / 2).margin(0.05));
  CHECK(rms_db(between(sound, 1.9, 2)) > -45);
  CHECK(rms_db(between(sound, 2.4, 2.5)) < -90);
}

TEST_CASE("alpha changes the decay of a note that already rings") {
  test::Rig rig(node_type(), default_path({{"alpha", 3.0F / 9}, {"even", 0}}));
  std::ignore = play(rig, 64, 100, 0.2);
  rig.set("alpha", 8.0F / 9);
  const std::vector<float> sound = rig.render(0.9);
  const double hz = partial_hz(5, hz_of(64));
  const double fall_db = peak_near(between(sound, 0.4, 0.6), hz).db - peak_near(between(sound, 0.7, 0.9), hz).db;
  CHECK(fall_db / 8.686 / 0.3 == Approx(0.5 + 4e-8 * std::pow(2 * M_PI * hz, 2)).epsilon(0.05));
}

TEST_CASE("a ringing note neither clicks nor swells when alpha jumps or sweeps") {
  const auto [from, to] = GENERATE(std::pair(0.0F, 1.0F), std::pair(1.0F, 0.0F), std::pair(-1.0F, 2.0F));
  const auto [seconds, click_db] = GENERATE(std::pair(0.0, -40), std::pair(1.0, -60));
  const float pitch = GENERATE(43.0F, 64.0F);
  CAPTURE(from, to, seconds, pitch);
  test::Rig rig(node_type(), default_path({{"alpha", from}}));
  std::vector<float> sound = play(rig, pitch, 30, 0.5);
  rig.set("alpha", to, seconds);
  const std::vector<float> after = rig.render(1.2);
  sound.insert(sound.end(), after.begin(), after.end());
  const double before_db = peak_db(between(sound, 0.4, 0.5));
  CHECK(peak_db(between(treble_of(sound), 0.5, 1.7)) < before_db + click_db);
  CHECK(peak_db(after) < before_db + 6);
}

TEST_CASE("each part follows its own offset, and weights stand in for alpha") {
  const auto note = [](const test::Rig::Setup& setup, const std::vector<float>& weights = {}) {
    test::Rig rig(node_type(), setup);
    if (!weights.empty()) rig.use_weights(weights);
    return play(rig, 55, 90, 0.2);
  };
  const auto mismatch_db = [](std::vector<float> a, const std::vector<float>& b) {
    for (std::size_t i = 0; i < a.size(); ++i) a[i] -= b[i];
    return rms_db(a) - rms_db(b);
  };
  const Physics guitar = built_in_physics("guitar");
  std::array<Physics, 3> mixed;
  mixed.fill(built_in_physics("piano"));
  mixed[0].exciter = guitar.exciter;
  mixed[1].string = guitar.string;
  mixed[2].plate = guitar.plate;
  CHECK(mismatch_db(note(default_path({{"alpha_offset_exciter", 1}})), note(alone(mixed[0]))) < -80);
  CHECK(mismatch_db(note(default_path({{"alpha_offset_string", 1}})), note(alone(mixed[1]))) < -80);
  CHECK(mismatch_db(note(default_path({{"alpha_offset_plate", 1}})), note(alone(mixed[2]))) < -80);
  CHECK(mismatch_db(note(default_path(), {0, 0, 0, 1}), note(alone(guitar))) < -80);
}

TEST_CASE("a stolen string goes without a click") {
  // The thief lies above hearing, so that nothing covers the end of the first note.
  test::Rig rig(node_type(), default_path({{"voices", 1}, {"alpha", 1}}));
  std::vector<float> sound = play(rig, 40, 127, 0.5);
  rig.note(140, 1);
  const std::vector<float> after = rig.render(1);
  sound.insert(sound.end(), after.begin(), after.end());
  const double before_db = peak_db(between(sound, 0.4, 0.5));
  CHECK(peak_db(between(treble_of(sound), 0.5, 1.5)) < before_db - 70);
  CHECK(peak_db(between(after, 0.9, 1)) < before_db - 60);
}

TEST_CASE("a flood of notes keeps to the voices, and the period changes no sample") {
  const auto perform = [](std::size_t period) {
    test::Rig::Setup setup = default_path({{"voices", 6}});
    setup.period = period;
    test::Rig rig(node_type(), setup);
    rig.move("alpha",
             std::make_unique<modulation::Lfo>(modulation::Lfo::Settings{.hz = 1.3, .low = -1, .high = 2}, kTestRate));
    rig.set("bend", 3, 1);
    std::vector<float> sound;
    for (int step = 0; step < 300; ++step) {
      rig.note(static_cast<float>(30 + step * 7 % 70), static_cast<float>(1 + step * 13 % 127),
               0.01 + step % 5 * 0.0131);
      const std::vector<float> part = rig.render(step == 150 ? 3.0007 : step % 4 * 0.00077);
      sound.insert(sound.end(), part.begin(), part.end());
      if (rig.slot().voices() > 6) FAIL("too many voices");
    }
    return sound;
  };
  const std::vector<float> usual = perform(128);
  CHECK(rms_db(usual) > -40);
  CHECK((perform(1) == usual));
  CHECK((perform(45) == usual));
}

TEST_CASE("any values within the fields' ranges give a bounded note") {
  CHECK(rc::check([] {
    Physics physics;
    for (const Field& field : fields()) {
      const double share = *rc::gen::resize(100, rc::gen::inRange(0, 9)) / 8.0;
      const double least = field.min + field.log_floor;
      field.in(physics) = field.scale == Field::Scale::kLog ? least * std::pow(field.max / least, share)
                                                            : std::lerp(field.min, field.max, share);
    }
    test::Rig rig(node_type(), alone(physics, *rc::gen::element(8000.0, 44100.0, 192000.0)));
    const std::vector<float> sound = play(rig, *rc::gen::element(0.0F, 21.0F, 60.0F, 108.0F, 127.0F), 127, 0.1);
    RC_ASSERT(peak_db(sound) < 24);
  }));
}

}  // namespace
}  // namespace morph::string
