#include <rapidcheck.h>

#include <numeric>

#include <catch2/catch.hpp>

#include "engine/dsp/peak.hpp"
#include "engine/modulation/lfo.hpp"
#include "engine/node/offline_node.hpp"
#include "engine/nodes/tone/analysis/analysis.hpp"
#include "engine/nodes/tone/model/built_in.hpp"
#include "engine/nodes/tone/model/envelope_form.hpp"
#include "engine/nodes/tone/parameters.hpp"
#include "sounds.hpp"

namespace morph::tone {

TEST_CASE("a note is in tune at any key and sample rate, and its formant stays in place") {
  TestTone tone = vowel(1320);
  tone.hz = 165;
  const double rate = GENERATE(44100.0, 48000.0, 96000.0);
  test::Rig rig(node_type(), {.models = {model_of(tone)}, .sample_rate = rate});
  const double scale = kAnalysisRate / rate;
  for (const auto& [key, bend, hz] : {std::tuple(45.0F, 0.0F, 110.0), std::tuple(55.0F, 2.0F, 220.0)}) {
    rig.reset();
    rig.set("bend", bend);
    rig.note(key, 80);
    const Sound sound = rig.render(0.4);
    CHECK(strongest_hz(sound, hz * scale, 3000 * scale, hz * scale) == Approx(1320 * scale));
    CHECK(strongest_hz(sound, 1315 * scale, 1325 * scale, 0.5 * scale) == Approx(1320 * scale).margin(0.6));
  }
}

TEST_CASE("far below its recorded pitch a note keeps its envelope, and has harmonics up to the top of it") {
  // It falls away further than an envelope follows, and its even partials are weak.
  const auto envelope = [](double hz) { return 0.05 / (1 + std::pow(hz / 3000, 2)) / (1 + std::pow(hz / 17000, 120)); };
  const TestTone tone{.hz = 440, .partials = 45, .envelope = [&](double hz) {
                        return envelope(hz) * (std::lround(hz / 440) % 2 == 0 ? 0.25 : 1);
                      }};
  test::Rig rig(node_type(), {.models = {model_of(tone)}});
  const int octaves = GENERATE(2, 3, 4);
  const double pitch_hz = 440.0 / (1 << octaves);
  rig.note(static_cast<float>(69 - 12 * octaves), 80);
  const Sound sound = rig.render(0.5);
  const auto over_envelope_db = [&](double hz) {
    return level_db(between(sound, 0.1, 0.5), hz) - 20 * std::log10(envelope(hz));
  };
  // Beside each of these recorded partials lies an odd one of the low note, and on the next an even one.
  std::vector<double> errors_db;
  for (const int odd : {1, 3, 7, 15, 23, 33}) {
    errors_db.push_back(over_envelope_db(440 * odd + pitch_hz));
    errors_db.push_back(over_envelope_db(440 * (odd + 1)) + 12);
  }
  const double level = std::reduce(errors_db.begin(), errors_db.end()) / std::ssize(errors_db);
  CAPTURE(octaves, errors_db);
  for (const double error_db : errors_db) CHECK(error_db == Approx(level).margin(2));
  CHECK(20 * std::log10(dsp::peak_of(sound)) - rms_db(sound) < 16);
}

TEST_CASE("nodes with one chain and form share its morph, which goes with the last of them") {
  const std::vector<node::ModelPtr> models{model_of(vowel(1320))};
  node::BuildCache cache;
  const auto build = [&](std::vector<node::ModelPtr> chain, Form form) {
    std::vector<float> settings = node_type().default_settings();
    settings[kEnvelope] = static_cast<float>(form);
    return node_type().make_node({std::move(chain), {0}, settings, 48000, &cache});
  };
  // Each morph in the cache keeps its models.
  auto first = build(models, Form::kLsf);
  auto second = build(models, Form::kLsf);
  CHECK(models.front().use_count() == 2);
  auto third = build(models, Form::kDfw);
  CHECK(models.front().use_count() == 3);
  first.reset();
  second.reset();
  third.reset();
  CHECK(models.front().use_count() == 1);
}

TEST_CASE("a held note sustains without a click or a loop, and ends when let go") {
  Sound tone = sound_of({.hz = 400, .partials = 1});
  for (std::size_t i = 0; i < tone.size(); ++i) tone[i] *= 1 + 0.3F * static_cast<float>(i) / tone.size();
  test::Rig rig(node_type(), {.models = {model_of(tone)}});
  rig.note(69, 80);
  const Sound held = rig.render(8);
  std::vector<float> levels;
  for (int step = 4; step < 320; ++step) levels.push_back(rms_db(between(held, 0.025 * step, 0.025 * (step + 1))));
  CHECK(std::ranges::min(levels) > std::ranges::max(levels) - 2.5);
  for (std::size_t lag = 10; lag < 150; ++lag) {
    float change = 0;
    for (std::size_t i = 30; i + lag < levels.size(); ++i)
      change = std::max(change, std::abs(levels[i + lag] - levels[i]));
    CHECK(change > 0.2);
  }

  // A sine of 440 Hz is all but cancelled by this sum, and a click is not.
  rig.note(69, 0);
  const Sound end = rig.render(0.3);
  Sound all(held.begin() + 4800, held.end());
  all.insert(all.end(), end.begin(), end.end());
  double worst = 0;
  for (std::size_t i = 2; i < all.size(); ++i) {
    worst = std::max(worst, std::abs(all[i] - 2 * std::cos(2 * kPi * 440 / kAnalysisRate) * all[i - 1] + all[i - 2]));
  }
  CHECK(worst < 1e-4);
  CHECK(rms_db(between(end, 0.2, 0.3)) < -200);
}

TEST_CASE("a struck note rings on past its recording at the same rate, unless time is held") {
  test::Rig rig(node_type(), {.models = {model_of(TestTone{.decay_db_per_second = 20})}});
  rig.note(57, 80);
  const Sound sound = rig.render(2);
  CHECK(rms_db(between(sound, 0.9, 1)) - rms_db(between(sound, 1.9, 2)) == Approx(20).margin(2));
  rig.set("hold", 1);
  const Sound held = rig.render(1);
  CHECK(rms_db(between(held, 0.9, 1)) == Approx(rms_db(between(held, 0.1, 0.2))).margin(0.1));
  rig.set("hold", 0);
  CHECK(rms_db(between(rig.render(3), 2.8, 3)) < -200);
}

TEST_CASE("a held note that has died away at one source comes back at another") {
  const auto lasting = model_of(TestTone{.decay_db_per_second = GENERATE(0.0, 15.0)});
  const std::vector models{lasting, model_of(TestTone{.decay_db_per_second = 100})};
  test::Rig stays(node_type(), {.models = models});
  test::Rig returns(node_type(), {.models = models});
  stays.note(57, 80);
  returns.note(57, 80);
  returns.set("alpha", 1, 0.1);
  CHECK(rms_db(between(returns.render(2), 1.5, 2)) < -200);
  returns.set("alpha", 0, 0.1);
  CHECK(rms_db(between(returns.render(0.5), 0.2, 0.5)) ==
        Approx(rms_db(between(stays.render(2.5), 2.2, 2.5))).margin(1));
}

TEST_CASE("a held note gives up its voice once every source on its chain has died away") {
  const std::vector models{model_of(TestTone{.decay_db_per_second = 100}),
                           model_of(TestTone{.decay_db_per_second = 40})};
  node::OfflineNode offline(node_type(), {.models = models, .sample_rate = kAnalysisRate});
  offline.play({.pitch = 57});
  const Sound sound = offline.run(to_frames(5, kAnalysisRate), {}, node::OfflineNode::has_no_voices);
  CHECK(std::ssize(sound) / kAnalysisRate == Approx(80.0 / 40).margin(0.3));
}

TEST_CASE("under hold alpha still moves the sound, and the note then plays on") {
  test::Rig rig(node_type(), {.models = {model_of(TestTone{.hz = 220}), model_of(TestTone{.hz = 330})}});
  std::ignore = play(rig, 0.2);
  rig.set("hold", 1);
  rig.set("alpha", 1, 1);
  CHECK(strongest_hz(between(rig.render(1.3), 1.05, 1.3), 200, 350, 2) == Approx(330));
  rig.set("hold", 0);
  const Sound rest = rig.render(0.5);
  CHECK(rms_db(between(rest, 0.25, 0.3)) > -30);
  CHECK(rms_db(between(rest, 0.42, 0.5)) < -200);
}

TEST_CASE("the sound does not depend on the period") {
  const std::vector models{model_of(sound_of({.seconds = 0.2}) + white_noise(0.2, 0.01F)),
                           model_of(TestTone{.hz = 300, .seconds = 0.3})};
  const auto perform = [&](std::size_t period) {
    test::Rig rig(node_type(), {.models = models, .settings = {{"voices", 2}}, .period = period});
    rig.move("alpha", std::make_unique<modulation::Lfo>(modulation::Lfo::Settings{.hz = 3}, kAnalysisRate));
    Sound all;
    for (int note = 0; note < 8; ++note) {
      rig.note(48 + 3 * note, 100, 0.11);
      const Sound part = rig.render(note == 4 ? 0.4003 : 0.0371);
      all.insert(all.end(), part.begin(), part.end());
    }
    return all;
  };
  const Sound usual = perform(128);
  CHECK(rms_db(usual) > -40);
  for (const std::size_t period : {1, 37, 1024}) CHECK((perform(period) == usual));
}

TEST_CASE("every built-in tone plays middle C") {
  for (const std::string_view name : kBuiltInNames) {
    INFO(name);
    test::Rig rig(node_type(), {.models = {node_type().make_built_in(name)}});
    const Sound sound = play(rig, 0.3);
    CHECK(strongest_hz(sound, 250, 275, 0.5) == Approx(261.6).margin(1));
    CHECK(rms_db(sound) == Approx(-22).margin(8));
  }
}

TEST_CASE("any note at any place of a morph of unlike sounds is finite and no louder than they are") {
  const auto form = static_cast<float>(GENERATE(range<std::size_t>(0, kFormNames.size())));
  const TestTone low{.hz = 60, .seconds = 0.2, .decay_db_per_second = 300};
  const Sound bell = sound_of({.hz = 500, .seconds = 0.2, .stiffness = 0.3, .partials = 5});
  test::Rig rig(node_type(), {.models = {model_of(low), model_of(bell), model_of(white_noise(0.1, 0.1F))},
                              .settings = {{"envelope", form}}});
  CHECK(rc::check([&] {
    rig.reset();
    for (const char* name : {"alpha", "alpha_offset_time", "alpha_offset_envelope", "alpha_offset_frequency",
                             "alpha_offset_amplitude", "alpha_offset_noise"}) {
      rig.set(name, *rc::gen::resize(100, rc::gen::inRange(-100, 200)) / 100.0F);
    }
    rig.note(*rc::gen::resize(100, rc::gen::inRange(0, 128)), 80, 0.02);
    RC_ASSERT(rms_db(rig.render(0.04)) < -10);
  }));
}

}  // namespace morph::tone
