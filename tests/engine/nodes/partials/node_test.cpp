#include <hwy/targets.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "engine/nodes/partials/analysis/load.hpp"
#include "engine/nodes/partials/partials_type.hpp"
#include "engine/nodes/partials/realtime/mixing.hpp"
#include "tests/engine/nodes/partials/sounds.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/rig.hpp"

namespace morph::partials {
namespace {

std::vector<float> play_once(test::Rig::Setup setup, double seconds) {
  test::Rig rig(node_type(), std::move(setup));
  rig.handle({.kind = graph::NoteEvent::Kind::kPlay});
  return rig.render(seconds);
}

std::shared_ptr<const PartialsModel> steady(double hz, const std::vector<double>& ratios) {
  return model_of(make_tone(ratios, constant(hz), constant(0.2), 0.5));
}

TEST_CASE("resynthesis keeps the first ten harmonics of real notes within 1 dB") {
  if (test::skip_without_recordings()) return;
  const auto [name, hz] = GENERATE(std::pair("notes/trumpet-a4.wav", 436.6), std::pair("notes/violin-b3.wav", 246.9));
  const files::MonoRecording original = read_recording(files::Recording(test::recording(name)));
  const auto sound = play_once({.models = {node_type().load(test::recording(name), {}).model}}, 2);
  double worst_db = 0;
  for (int number = 1; number <= 10; ++number) {
    for (int part = 0; part < 6; ++part) {
      const double from = 0.3 + 0.2 * part;
      const auto level = [&, pitch = hz](std::span<const float> samples, double rate) {
        return band_db(samples, rate, (number - 0.5) * pitch, (number + 0.5) * pitch, from, from + 0.2);
      };
      worst_db = std::max(worst_db, std::abs(level(sound, kTestRate) - level(original.samples, original.sample_rate)));
    }
  }
  CHECK(worst_db < 1);
}

TEST_CASE("attacks that peak at 60 and 300 ms give one peak between them on every partial") {
  const auto early = model_of(make_tone(harmonics(10), constant(400), struck(0.06), 0.8));
  const auto late = model_of(make_tone(harmonics(10), constant(400), struck(0.3), 0.8));
  const auto [align, blend, alpha] =
      GENERATE(table<float, float, float>({{0, 0, 0.25}, {0, 0, 0.5}, {1, 0, 0.5}, {0, 1, 0.5}, {0, 2, 0.75}}));
  const auto sound =
      play_once({.models = {early, late}, .settings = {{"alpha", alpha}, {"align", align}, {"blend", blend}}}, 0.6);
  for (int number = 1; number <= 10; ++number) {
    std::vector<double> envelope(100);
    for (int i = 0; i < 100; ++i) envelope[i] = amplitude_at(sound, 400.0 * number, 0.005 * i, 0.01);
    const auto top = std::ranges::max_element(envelope);
    CHECK(0.005 * static_cast<double>(top - envelope.begin()) == Approx(0.06 + 0.24 * alpha).margin(0.016));
    const auto clearly_less = [&](double a, double b) { return a < b - 0.002 * *top; };
    CHECK(std::is_sorted(envelope.begin(), top, clearly_less));
    CHECK(std::is_sorted(envelope.rbegin(), std::reverse_iterator(top), clearly_less));
  }
}

TEST_CASE("a note is in key between sounds of different pitch that are matched by frequency") {
  const float alpha = GENERATE(0.25F, 0.5F, 0.75F);
  test::Rig rig(node_type(), {.models = {steady(220, harmonics(8)), steady(440, harmonics(8))},
                              .settings = {{"alpha", alpha}, {"match", 2}}});
  rig.note(60, 80);
  const std::vector<float> sound = rig.render(0.4);
  const double first = amplitude_at(sound, 261.626, 0.25, 0.2);
  CHECK(first > 0.1);
  for (const int number : {2, 3, 8}) {
    CHECK(amplitude_at(sound, 261.626 * number, 0.25, 0.2) == Approx(first / number).epsilon(0.1));
  }
}

TEST_CASE("a partial that wavers between two harmonics of a note plays without a break") {
  std::vector<float> bell = make_tone(harmonics(4), constant(330), constant(0.2), 1);
  const std::vector<float> stray = make_tone({5.34}, vibrato(330, 10, 3), constant(0.04), 1);
  std::ranges::transform(bell, stray, bell.begin(), std::plus());
  const auto model = model_of(bell);
  REQUIRE(model->analysis().tuning.texture == Texture::kNote);
  const std::vector<float> sound = play_once({.models = {model}}, 1);
  for (int step = 20; step < 80; ++step) {
    CHECK(amplitude_at(sound, 5.34 * 330, 0.01 * step, 0.02) == Approx(0.04).epsilon(0.1));
  }
}

TEST_CASE("each partial's attack is lined up by itself") {
  const auto two_attacks = [](double low, double high) {
    std::vector<float> sum = make_tone({1}, constant(400), struck(low), 0.8);
    std::ranges::transform(sum, make_tone({2}, constant(400), struck(high), 0.8), sum.begin(), std::plus());
    return model_of(sum);
  };
  const auto sound =
      play_once({.models = {two_attacks(0.06, 0.1), two_attacks(0.14, 0.3)}, .settings = {{"alpha", 0.5}}}, 0.5);
  const auto peak_seconds = [&](double hz) {
    double best = 0;
    for (int i = 0; i < 80; ++i) {
      if (amplitude_at(sound, hz, 0.005 * i, 0.01) > amplitude_at(sound, hz, best, 0.01)) best = 0.005 * i;
    }
    return best;
  };
  CHECK(peak_seconds(400) == Approx(0.1).margin(0.012));
  CHECK(peak_seconds(800) == Approx(0.2).margin(0.012));
}

TEST_CASE("two vibratos become one, at the rate between theirs") {
  const auto slow = model_of(make_tone(harmonics(3), vibrato(440, 20, 4.5), constant(0.2), 2));
  const auto fast = model_of(make_tone(harmonics(3), vibrato(440, 40, 7), constant(0.2), 2));
  const auto heard = model_of(play_once({.models = {slow, fast}, .settings = {{"alpha", 0.5}}}, 2));
  const std::span<const analysis::VibratoCycle> cycles = heard->pitch_line().vibrato();
  REQUIRE(cycles.size() >= 9);
  for (const analysis::VibratoCycle& cycle : cycles.subspan(2, 5)) {
    CHECK(1 / (cycle.end - cycle.begin) == Approx(5.75).margin(0.2));
    CHECK(1200 * cycle.depth_octaves == Approx(30).margin(3));
  }
}

TEST_CASE("paired partials glide, and one with no partner fades where it is") {
  const auto first = steady(200, {1, 2.71, 4.63, 13.37});
  const auto second = steady(220, {1, 2.63, 4.51});
  double previous = 1;
  for (const float alpha : {0.0F, 0.25F, 0.5F, 1.0F}) {
    const auto sound = play_once({.models = {first, second}, .settings = {{"alpha", alpha}, {"match", 2}}}, 0.5);
    const double between = 542 * std::pow(578.6 / 542, alpha);
    CHECK(decibels(amplitude_at(sound, between, 0.25, 0.2) / 0.1) == Approx(0).margin(0.5));
    const double alone = amplitude_at(sound, 2674, 0.25, 0.2);
    CHECK(alone < previous / 2);
    CHECK((alone > 1e-4) == (alpha < 1));
    previous = alone;
  }
}

TEST_CASE("half way between two peaks the level holds, and a faint partial of both is not raised with them") {
  const auto peak_on = [](double strong, double weak) {
    std::vector<float> sum(static_cast<std::size_t>(0.5 * kTestRate));
    for (const auto& [number, level] : {std::pair(strong, 0.4), std::pair(weak, 0.04), std::pair(5.0, 4e-4)}) {
      std::ranges::transform(sum, make_tone({1}, constant(400 * number), constant(level), 0.5), sum.begin(),
                             std::plus());
    }
    return model_of(sum);
  };
  const auto sound =
      play_once({.models = {peak_on(1, 2), peak_on(2, 1)}, .settings = {{"alpha", 0.5}, {"match", 2}}}, 0.5);
  const auto amplitude = [&](double hz) { return amplitude_at(sound, hz, 0.25, 0.2); };
  CHECK(decibels(std::hypot(amplitude(400), amplitude(800)) / 0.402) == Approx(0).margin(0.1));
  // One gain for all would make it 7 dB.
  CHECK(decibels(amplitude(2000) / 4e-4) == Approx(0).margin(2.5));
}

TEST_CASE("a high note keeps every partial that lies under half the sample rate") {
  test::Rig rig(node_type(), {.models = {steady(200, harmonics(60))}});
  rig.note(69 + 12 * std::log2(1340.0F / 440), 80);
  const std::vector<float> sound = rig.render(0.4);
  for (const int number : {1, 16, 17}) {
    CHECK(amplitude_at(sound, 1340.0 * number, 0.25, 0.05) == Approx(0.2 / number).epsilon(0.03));
  }
}

TEST_CASE("a note takes its pitch, its bend and its end from the player") {
  test::Rig rig(node_type(), {.models = {steady(300, harmonics(4)), steady(500, harmonics(4))},
                              .settings = {{"alpha", 0.3F}, {"bend", 12}, {"release", 0.06F}}});
  rig.note(57, 80, 0.3);
  const std::vector<float> sound = rig.render(0.42);
  CHECK(amplitude_at(sound, 440, 0.15, 0.2) == Approx(0.2).epsilon(0.02));
  CHECK(amplitude_at(sound, 1760, 0.15, 0.2) == Approx(0.05).epsilon(0.02));
  CHECK(decibels(amplitude_at(sound, 440, 0.33, 0.005) / 0.2) == Approx(-30).margin(4));
  CHECK_FALSE(rig.slot().is_sounding());
}

TEST_CASE("a shed voice leaves without a click, and the others play on") {
  test::Rig rig(node_type(), {.models = {steady(300, {1})}});
  rig.note(57, 80);
  rig.note(69, 80);
  std::vector<float> sound = rig.render(0.2);
  rig.shed_voices(0.5F);
  std::ranges::copy(rig.render(0.2), std::back_inserter(sound));
  CHECK(rig.slot().voices() == 1);
  CHECK(amplitude_at(sound, 220, 0.3, 0.1) < 1e-4);
  CHECK(amplitude_at(sound, 440, 0.3, 0.1) == Approx(0.2).epsilon(0.02));
  CHECK(band_db(sound, kTestRate, 3000, 20000, 0.15, 0.25) < band_db(sound, kTestRate, 100, 1000, 0.15, 0.25) - 70);
}

TEST_CASE("chains and weights reach every model") {
  test::Rig rig(node_type(),
                {.models = {steady(200, harmonics(3)), steady(400, harmonics(3)), steady(800, harmonics(3))}});
  const auto amplitude_of_play = [&](double hz) {
    rig.handle({.kind = graph::NoteEvent::Kind::kPlay});
    return amplitude_at(rig.render(0.6), hz, 0.25, 0.2);
  };
  rig.set("alpha", 0.75);
  CHECK(amplitude_of_play(400 * std::sqrt(2)) == Approx(0.2).epsilon(0.02));
  rig.set("alpha", 1.25);
  CHECK(amplitude_of_play(800 * std::sqrt(2)) == Approx(0.2).epsilon(0.02));
  rig.use_weights({0.75, 0, 0.25});
  CHECK(amplitude_of_play(200 * std::sqrt(2)) == Approx(0.2).epsilon(0.02));
}

TEST_CASE("alpha moves during a note without clicks, and the same at any period size") {
  const std::vector<node::ModelPtr> models{model_of(make_tone(harmonics(4), constant(220), struck(0.06), 0.7)),
                                           model_of(make_tone({1, 3}, constant(330), struck(0.3), 1))};
  const auto sweep = [&](std::size_t period) {
    test::Rig rig(node_type(), {.models = models, .settings = {{"alpha", -1}}, .period = period});
    rig.note(57, 80);
    rig.set("alpha", 2, 0.5);
    return rig.render(0.6);
  };
  const std::vector<float> sound = sweep(128);
  CHECK((sound == sweep(37)));
  CHECK(band_db(sound, kTestRate, 3000, 20000, 0, 0.6) < band_db(sound, kTestRate, 100, 1000, 0, 0.6) - 70);
}

TEST_CASE("the local blend smooths a tremolo, and the gradient blend favours it") {
  const Curve tremolo = [](double seconds) { return 0.1 * std::exp(0.7 * std::sin(40 * std::numbers::pi * seconds)); };
  const std::vector<node::ModelPtr> models{model_of(make_tone({1, 2}, constant(800), tremolo, 0.5)),
                                           model_of(make_tone({1, 2}, constant(800), constant(0.1), 0.5))};
  const auto swing_db = [&](float blend, float alpha) {
    const auto sound = play_once(
        {.models = models, .settings = {{"alpha", alpha}, {"blend", blend}, {"window", 0.05F}, {"align", 2}}}, 0.4);
    std::vector<double> levels(50);
    for (int i = 0; i < 50; ++i) levels[i] = amplitude_at(sound, 800, 0.2 + 0.002 * i, 0.005);
    return decibels(std::ranges::max(levels) / std::ranges::min(levels));
  };
  for (const float blend : {0.0F, 1.0F, 2.0F}) CHECK(swing_db(blend, 0) == Approx(12.2).margin(0.7));
  CHECK(swing_db(0, 0.5) == Approx(6.1).margin(0.5));
  CHECK(swing_db(1, 0.5) < 1);
  CHECK(swing_db(2, 0.5) > swing_db(0, 0.5) + 0.3);
}

// The most that a frequency, as a share of itself, or an amplitude differs between the two.
double worst_of_vector_code(const MorphPlan& plan, std::span<const MixTerm> terms) {
  const dsp::AlignedFloats empty(dsp::padded(plan.rows.size()));
  auto hz = empty, amplitudes = empty, plain_hz = empty, plain_amplitudes = empty;
  double worst = 0;
  for (int step = 0; step < 60; ++step) {
    const Mix mix{terms,      plan.rows.size(),
                  plan.knots, static_cast<BlendMethod>(step % 3),
                  0.03F,      0.00913F * static_cast<float>(step),
                  8};
    mix_rows(mix, hz.data(), amplitudes.data());
    mix_rows_reference(mix, plain_hz.data(), plain_amplitudes.data());
    for (std::size_t row = 0; row < plan.rows.size(); ++row) {
      worst = std::max<double>(
          {worst, std::abs(hz[row] / plain_hz[row] - 1), std::abs(amplitudes[row] - plain_amplitudes[row])});
    }
  }
  return worst;
}

TEST_CASE("every vector target mixes as the plain code does") {
  const auto first = model_of(make_tone(harmonics(20), vibrato(300, 20, 6), struck(0.05), 0.4));
  const auto second = model_of(make_tone({1, 2.3, 3.9}, constant(410), struck(0.2), 0.6));
  for (const Align align : {Align::kAttack, Align::kAll, Align::kNone}) {
    const MorphPlan plan = plan_morph({first, second, first}, Match::kNumber, align);
    const std::array three{MixTerm{plan.sources.data(), 0.7F, 0.6F}, MixTerm{&plan.sources[1], 0.5F, 0.4F},
                           MixTerm{&plan.sources[2], -0.2F, 0}};
    std::vector<MixTerm> most;
    while (most.size() < node::kMaxChain)
      most.push_back({&plan.sources[most.size() % 3], 1.0F / node::kMaxChain, 1.0F / node::kMaxChain});
    CHECK(worst_of_vector_code(plan, most) < 1e-4);
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      const double worst = worst_of_vector_code(plan, three);
      hwy::SetSupportedTargetsForTest(0);
      INFO(hwy::TargetName(target));
      CHECK(worst < 1e-4);
    }
  }
}

}  // namespace
}  // namespace morph::partials
