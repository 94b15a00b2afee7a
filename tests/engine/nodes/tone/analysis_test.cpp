#include "engine/nodes/tone/analysis/analysis.hpp"

#include <catch2/catch.hpp>

#include "engine/files/audio_file.hpp"
#include "engine/files/resampler.hpp"
#include "engine/nodes/tone/analysis/descriptors.hpp"
#include "engine/nodes/tone/analysis/true_envelope.hpp"
#include "engine/nodes/tone/model/vibrato.hpp"
#include "sounds.hpp"
#include "tests/support/folders.hpp"

namespace morph::tone {
namespace {

using Catch::Contains;

const ToneModel& as_tone(const node::ModelPtr& model) { return dynamic_cast<const ToneModel&>(*model); }

node::LoadedModel load_channels(std::vector<Sound> channels) {
  const test::TempFolder folder;
  files::write_wav(folder / "note.wav", {std::move(channels), kAnalysisRate});
  return node_type().load(folder / "note.wav", {});
}

double played_db(const node::ModelPtr& model, double seconds) {
  test::Rig rig(node_type(), {.models = {model}});
  return rms_db(play(rig, seconds));
}

}  // namespace

TEST_CASE("the pitch and stiffness of a low string with a weak fundamental are found") {
  const auto [hz, stiffness] = GENERATE(std::pair(27.5, 2.5e-4), std::pair(55.0, 1e-4), std::pair(82.41, 4e-5));
  const TestTone string{.hz = hz,
                        .seconds = 1,
                        .decay_db_per_second = 12,
                        .stiffness = stiffness,
                        .partials = 40,
                        .envelope = [](double at) { return 0.05 * at / (100 + at * at / 200); }};
  const ToneModel model = analyse(sound_of(string), kAnalysisRate).model;
  CHECK(1200 * std::log2(model.pitch_hz / hz) == Approx(0).margin(3));
  CHECK(model.inharmonicity == Approx(stiffness).epsilon(0.05));
  CHECK(model.timing.decay_db_per_second == Approx(12).margin(2));
}

TEST_CASE("attack, release and vibrato are measured, at any sample rate") {
  const double rate = GENERATE(22050.0, 48000.0, 96000.0);
  const Sound sound = sound_of({.seconds = 1.5, .attack_seconds = 0.1, .vibrato_hz = 6, .vibrato_cents = 40});
  const ToneModel model = analyse(files::resample(sound, kAnalysisRate, rate), rate).model;
  CHECK(model.pitch_hz == Approx(220).margin(1));
  CHECK(model.timing.attack_end == Approx(0.09).margin(0.012));
  CHECK(model.timing.release_start == Approx(1.37).margin(0.03));
  CHECK(find_vibrato(model).hz == Approx(6).margin(0.1));
  CHECK(find_vibrato(model).cents == Approx(40).margin(2));
  CHECK(measure_unsteadiness(model).jitter_cents < 4);
}

TEST_CASE("the true envelope rests on the peaks rather than running between them") {
  std::vector<float> hz, levels;
  for (int k = 1; k <= 100; ++k) {
    hz.push_back(100.0F * k);
    levels.push_back(k % 2 == 1 ? 0 : -30 * kDecibel);
  }
  const Curve curve = curve_of(true_envelope(hz, levels));
  for (const double at : {1000, 3000, 8000}) {
    const float level_db = curve_at(curve, envelope_angle(at)) / kDecibel;
    CHECK(level_db > -2);  // Röbel and Rodet's criterion. Plain smoothing gives -15.
    CHECK(level_db < 4);
  }
}

TEST_CASE("the descriptors of a bell-shaped envelope are those of a normal distribution") {
  const TestTone tone{.hz = 100, .attack_seconds = 0.1, .partials = 80, .envelope = [](double hz) {
                        const double offset = (mel_of(hz) - 1500) / 250;
                        return 0.02 * std::exp(-offset * offset / 2 - mid_ear_db(hz) * kDecibel);
                      }};
  const Sound sound = sound_of(tone);
  const Shape shape = shape_of(heard_envelope(sound, 100));
  CHECK(shape.centroid_mel == Approx(1500).margin(15));
  CHECK(shape.spread_mel == Approx(250).margin(20));
  CHECK(shape.skewness == Approx(0).margin(0.4));
  CHECK(shape.kurtosis == Approx(3).margin(1.5));
  CHECK(describe_sound(sound, kAnalysisRate).log_attack_time == Approx(-1).margin(0.1));
}

TEST_CASE("doubtful sounds give a warning and a model that plays at their level") {
  Sound clipped = sound_of({});
  for (float& sample : clipped) sample = std::clamp(sample, -0.06F, 0.06F);
  const std::map<std::string, Sound> sounds{
      {"no clear pitch", white_noise(0.6, 0.05F)},
      {"chord", sound_of({.hz = 261.63}) + sound_of({.hz = 329.63}) + sound_of({.hz = 392})},
      {"changes pitch", sound_of({.vibrato_hz = 1.7, .vibrato_cents = 500})},
      {"clipped", clipped},
      {"too short", sound_of({.hz = 440, .seconds = 0.01, .attack_seconds = 0.001})}};
  for (const auto& [warning, sound] : sounds) {
    INFO(warning);
    const node::LoadedModel loaded = load_channels({sound});
    REQUIRE(loaded.warnings.size() == 1);
    CHECK_THAT(loaded.warnings[0], Contains(warning) && Contains("note.wav"));
    CHECK(played_db(loaded.model, std::ssize(sound) / kAnalysisRate) == Approx(rms_db(sound)).margin(2));
  }
}

TEST_CASE("stereo is mixed, unless its channels cancel") {
  const Sound left = sound_of({});
  CHECK(load_channels({left, left}).warnings.empty());
  Sound right = left;
  for (float& sample : right) sample = -sample;
  const node::LoadedModel loaded = load_channels({left, right});
  CHECK_THAT(loaded.warnings.at(0), Contains("cancel"));
  CHECK(as_tone(loaded.model).pitch_hz == Approx(220).margin(0.1));
}

TEST_CASE("silence is refused by name, and a click or a huge sample is not") {
  CHECK_THROWS_WITH(load_channels({Sound(1000)}), Contains("note.wav") && Contains("silent"));
  for (const Sound& scrap : {Sound{0, 0.5F}, Sound{0, 0, 1e30F, -1e30F, 0}})
    CHECK(played_db(load_channels({scrap}).model, 0.01) > -100);
}

TEST_CASE("a saved tone plays just as the one that was saved") {
  const test::TempFolder folder;
  const node::ModelPtr model = model_of(sound_of({.seconds = 3}) + white_noise(3, 0.001F));
  model->save(folder / "tone.morph");
  CHECK(std::filesystem::file_size(folder / "tone.morph") < 2'000'000);
  test::Rig before(node_type(), {.models = {model}});
  test::Rig after(node_type(), {.models = {node_type().load(folder / "tone.morph", {}).model}});
  CHECK((play(before, 0.5) == play(after, 0.5)));

  ToneModel broken = as_tone(model);
  broken.ratios.pop_back();
  broken.save(folder / "broken.morph");
  CHECK_THROWS_WITH(node_type().load(folder / "broken.morph", {}), Contains("broken.morph") && Contains("partials"));
}

TEST_CASE("a tone of format 1 still loads") {
  test::Rig rig(
      node_type(),
      {.models = {node_type().load(test::source_path("tests/engine/nodes/tone/samples/tone-1.morph"), {}).model}});
  CHECK(level_db(between(play(rig, 0.06), 0.01, 0.05), 1000) == Approx(-20).margin(0.3));
}

TEST_CASE("the pitch of every recorded note is within 10 cents") {
  if (test::skip_without_recordings()) return;
  const std::map<std::string, double> pitches{{"clarinet-gsharp4.aiff", 414.1},
                                              {"flute-a4.wav", 443.3},
                                              {"guitar-classical-a3.flac", 221.2},
                                              {"guitar-classical-a4.flac", 440.8},
                                              {"guitar-classical-c4.flac", 262.9},
                                              {"guitar-classical-e4.flac", 329.6},
                                              {"oboe-a4.wav", 442.4},
                                              {"piano-a3.flac", 220.1},
                                              {"piano-a4.flac", 440.1},
                                              {"piano-c4.flac", 261.4},
                                              {"piano-c5.flac", 523.3},
                                              {"soprano-e4.wav", 326.0},
                                              {"trumpet-a4.wav", 436.6},
                                              {"vibraphone-c6.wav", 1054},
                                              {"violin-b3.wav", 246.9},
                                              {"violin-vibrato-a3.mp3", 220.0},
                                              {"violin-vibrato-a4.mp3", 442.2},
                                              {"violin-vibrato-a5.mp3", 882.2},
                                              {"violin-vibrato-c4.mp3", 262.0},
                                              {"violin-vibrato-e4.mp3", 329.4}};
  for (const auto& [name, hz] : pitches) {
    INFO(name);
    const node::LoadedModel loaded = node_type().load(test::recording("notes/" + name), {{{"end", 2.5}}});
    CHECK(1200 * std::log2(as_tone(loaded.model).pitch_hz / hz) == Approx(0).margin(10));
    CHECK(loaded.warnings.empty());
  }
}

TEST_CASE("a recorded bell keeps its own partials") {
  if (test::skip_without_recordings()) return;
  const node::ModelPtr bell = node_type().load(test::recording("notes/tubular-bell-e4.flac"), {{{"end", 3.0}}}).model;
  const ToneModel& model = as_tone(bell);
  CHECK(model.structure == Structure::kInharmonic);
  for (const double hz : {404, 660, 975, 1340, 1750}) {
    CHECK(std::ranges::any_of(model.ratios,
                              [&](float ratio) { return std::abs(model.pitch_hz * std::exp(ratio) - hz) < 2; }));
  }
}

}  // namespace morph::tone
