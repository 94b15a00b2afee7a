#include <hwy/targets.h>

#include <catch2/catch.hpp>

#include "engine/nodes/tone/analysis/analysis.hpp"
#include "engine/nodes/tone/model/envelope_form.hpp"
#include "engine/nodes/tone/model/vibrato.hpp"
#include "sounds.hpp"

namespace morph::tone {
namespace {

Sound half_way(const TestTone& a, const TestTone& b, float even = 1) {
  test::Rig rig(node_type(), {.models = {model_of(a), model_of(b)}, .settings = {{"alpha", 0.5F}, {"even", even}}});
  return play(rig, a.seconds);
}

// The harmonics of 100 Hz that stand 2 dB over their surroundings and within 20 dB of the top.
std::vector<double> formants_hz(std::span<const float> sound) {
  std::vector<double> levels, formants;
  for (int k = 1; k <= 30; ++k) levels.push_back(level_db(sound, 100 * k));
  for (std::size_t k = 2; k + 2 < levels.size(); ++k) {
    if (levels[k] >
        std::max({levels[k - 1], levels[k + 1], levels[k - 2] + 2, levels[k + 2] + 2, std::ranges::max(levels) - 20})) {
      formants.push_back(100.0 * (k + 1));
    }
  }
  return formants;
}

}  // namespace

TEST_CASE("the ends give back every partial, in every form of envelope and on every vector target") {
  const auto form = static_cast<float>(GENERATE(range<std::size_t>(0, kFormNames.size())));
  const TestTone tone{.seconds = 0.2, .envelope = [](double hz) { return 0.03 * (1.1 + std::sin(hz / 150)); }};
  test::Rig rig(node_type(), {.models = {model_of(tone)}, .settings = {{"envelope", form}}});
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    INFO(kFormNames[form] << " on " << hwy::TargetName(target));
    const Sound sound = play(rig, 0.2);
    for (int k = 1; k <= tone.partials; ++k) {
      CHECK(level_db(between(sound, 0.04, 0.16), 220 * k) ==
            Approx(20 * std::log10(tone.envelope(220 * k))).margin(0.3));
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("two pitches give one half way, with nothing left of either") {
  const Sound sound = half_way({.hz = 220}, {.hz = 247});
  const auto sustain = between(sound, 0.05, 0.53);
  const double hz = std::sqrt(220.0 * 247);
  CHECK(strongest_hz(sustain, 215, 252, 0.5) == Approx(hz).margin(0.5));
  CHECK(level_db(sustain, 220) < level_db(sustain, hz) - 50);
  CHECK(level_db(sustain, 247) < level_db(sustain, hz) - 50);
}

TEST_CASE("a formant moves as one peak, where a cepstrum fades two") {
  const std::vector models{model_of(vowel(800)), model_of(vowel(1600))};
  test::Rig rig(node_type(), {.models = models, .settings = {{"even", GENERATE(0.0F, 1.0F)}}});
  double last_hz = 0;
  for (const float alpha : {0.0F, 0.25F, 0.5F, 0.75F, 1.0F}) {
    rig.set("alpha", alpha);
    const std::vector<double> formants = formants_hz(between(play(rig, 0.3), 0.1, 0.3));
    INFO(alpha << Catch::Detail::stringify(formants));
    CHECK(formants.size() == 1);
    CHECK(formants.at(0) > last_hz);
    CHECK(formants.at(0) == Approx(800 + 800 * alpha).margin(200));
    last_hz = formants.at(0);
  }
  test::Rig fading(node_type(), {.models = models, .settings = {{"envelope", 3}, {"alpha", 0.5F}, {"even", 0}}});
  CHECK(formants_hz(between(play(fading, 0.3), 0.1, 0.3)) == std::vector<double>{800, 1600});
}

TEST_CASE("attacks of 10 and 250 ms give 50 ms half way") {
  const Sound sound = half_way({.hz = 400, .attack_seconds = 0.01}, {.hz = 400, .attack_seconds = 0.25}, 0);
  const auto time_to = [&](double share) {
    double seconds = 0.00125;
    const double wanted_db = rms_db(between(sound, 0.3, 0.4)) + 20 * std::log10(share);
    while (rms_db(between(sound, seconds - 0.00125, seconds + 0.00125)) < wanted_db) seconds += 0.00025;
    return seconds;
  };
  CHECK((time_to(0.85) - time_to(0.15)) / 0.7 == Approx(0.05).margin(0.005));
}

TEST_CASE("a sharp attack stays sharp") {
  const TestTone struck{.hz = 400, .attack_seconds = 1e-4, .decay_db_per_second = 30};
  const Sound sound = half_way(struck, struck);
  CHECK(rms_db(between(sound, 0.0025, 0.005)) == Approx(rms_db(between(sound, 0.01, 0.02))).margin(1.5));
}

TEST_CASE("two vibratos give one, half way in rate and depth") {
  const Sound sound = half_way({.seconds = 2, .vibrato_hz = 4.5, .vibrato_cents = 20},
                               {.seconds = 2, .vibrato_hz = 7, .vibrato_cents = 60}, 0);
  const ToneModel model = analyse(sound, kAnalysisRate).model;
  CHECK(find_vibrato(model).hz == Approx(5.75).margin(0.15));
  CHECK(find_vibrato(model).cents == Approx(40).margin(4));
  const double to_hz = kAnalysisRate * model.hop_seconds;  // level_db takes the curve for a sound.
  for (const double hz : {4.5, 7.0})
    CHECK(level_db(model.pitch_curve, hz * to_hz) < level_db(model.pitch_curve, 5.75 * to_hz) - 15);
}

TEST_CASE("weights mix three tones, and alpha goes past the ends") {
  test::Rig rig(node_type(), {.models = {model_of(TestTone{.hz = 200}), model_of(TestTone{.hz = 250}),
                                         model_of(TestTone{.hz = 320})}});
  const auto pitch_hz = [&] { return strongest_hz(between(play(rig, 0.3), 0.05, 0.3), 150, 420, 1); };
  rig.use_weights({0.5F, 0.25F, 0.25F});
  CHECK(pitch_hz() == Approx(std::sqrt(200 * std::sqrt(250.0 * 320))).margin(1));
  rig.set("alpha", -0.5F);
  std::ignore = rig.render(0.05);
  CHECK(pitch_hz() == Approx(160).margin(1));
}

TEST_CASE("past the ends no partial stands far over both sounds, in any form of envelope") {
  static const std::vector models{model_of(vowel(800)), model_of(vowel(2400))};
  const auto form = static_cast<float>(GENERATE(range<std::size_t>(0, kFormNames.size())));
  test::Rig rig(node_type(), {.models = models, .settings = {{"envelope", form}, {"even", 0}}});
  const auto shares_db = [&](float alpha) {
    rig.set("alpha", alpha);
    const Sound sound = play(rig, 0.3);
    const auto sustain = between(sound, 0.1, 0.3);
    std::array<double, 60> shares{};
    for (std::size_t k = 0; k < shares.size(); ++k) shares[k] = level_db(sustain, 100.0 * (k + 1)) - rms_db(sustain);
    return shares;
  };
  const auto first = shares_db(0);
  const auto second = shares_db(1);
  for (const float alpha : {-1.0F, -0.5F, 1.5F, 2.0F}) {
    const auto past = shares_db(alpha);
    double lift_db = 0;
    for (std::size_t k = 0; k < past.size(); ++k) lift_db = std::max(lift_db, past[k] - std::max(first[k], second[k]));
    CAPTURE(form, alpha);
    CHECK(lift_db < 7);
    // It still goes further from the other sound.
    CHECK((alpha < 0 ? first[23] - past[23] : second[7] - past[7]) > 6);
  }
}

TEST_CASE("past the ends a note still dies away") {
  const std::vector models{model_of(TestTone{.decay_db_per_second = 80}),
                           model_of(TestTone{.decay_db_per_second = 40})};
  test::Rig rig(node_type(), {.models = models, .settings = {{"alpha", 2}, {"even", 0}}});
  const Sound sound = play(rig, 0.5);
  CHECK(rms_db(between(sound, 0.4, 0.5)) < rms_db(between(sound, 0.02, 0.12)) - 10);
}

TEST_CASE("each offset moves its own part") {
  TestTone other = vowel(1600);
  other.hz = 200;
  other.seconds = 1.2;
  const Sound first = sound_of(vowel(800));
  const Sound second = sound_of(other) + white_noise(1.2, 0.01F);
  test::Rig rig(node_type(), {.models = {model_of(first), model_of(second)}});
  const std::string part = GENERATE("time", "envelope", "frequency", "amplitude", "noise");
  INFO(part);
  rig.set("alpha_offset_" + part, 1);
  const Sound sound = play(rig, 1);
  const auto early = between(sound, 0.1, 0.5);
  const Sound& loudness = part == "amplitude" ? second : first;
  CHECK((rms_db(between(sound, 0.8, 1)) > -60) == (part == "time"));
  CHECK((level_db(early, 1600) > level_db(early, 800)) == (part == "envelope"));
  CHECK((level_db(early, 900) < -60) == (part == "frequency"));
  CHECK(rms_db(early) == Approx(rms_db(between(loudness, 0.1, 0.5))).margin(0.3));
  CHECK((level_db(early, strongest_hz(early, 15050, 15850, 100)) > -85) == (part == "noise"));
}

TEST_CASE("a tone that morphs into noise keeps its pitch and its level") {
  const Sound tone = sound_of({.hz = 330});
  test::Rig rig(node_type(),
                {.models = {model_of(tone), model_of(white_noise(0.6, std::pow(10.0F, rms_db(tone) / 20)))}});
  for (const float alpha : {0.25F, 0.5F}) {
    rig.set("alpha", alpha);
    const Sound sound = play(rig, 0.6);
    CHECK(strongest_hz(between(sound, 0.1, 0.5), 250, 400, 1) == Approx(330).margin(1));
    CHECK(rms_db(sound) == Approx(rms_db(tone)).margin(1));
  }
}

TEST_CASE("a resonance beside the partials comes back as a ring") {
  const Sound ring = sound_of({.hz = 105, .partials = 1, .envelope = [](double) { return 0.005; }});
  test::Rig rig(node_type(), {.models = {model_of(sound_of({.hz = 440}) + ring)}});
  CHECK(level_db(between(play(rig, 0.5), 0.1, 0.5), 105) == Approx(-46).margin(2));
}

}  // namespace morph::tone
