#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <map>
#include <random>

#include "engine/files/archive.hpp"
#include "engine/node/offline_node.hpp"
#include "engine/nodes/partials/analysis/grouping.hpp"
#include "engine/nodes/partials/analysis/load.hpp"
#include "engine/nodes/partials/analysis/sdif_tracks.hpp"
#include "engine/nodes/partials/model/recipe.hpp"
#include "engine/nodes/partials/partials_type.hpp"
#include "tests/engine/nodes/partials/sounds.hpp"
#include "tests/support/folders.hpp"

namespace morph::partials {
namespace {

std::shared_ptr<const PartialsModel> loaded_from(const std::filesystem::path& file) {
  return std::static_pointer_cast<const PartialsModel>(node_type().load(file, {}).model);
}

std::vector<float> sound_of(const node::ModelPtr& model, double seconds) {
  node::OfflineNode offline(node_type(), {.models = {model}, .sample_rate = kTestRate});
  offline.play();
  return offline.run(to_frames(seconds, kTestRate));
}

TEST_CASE("SDIF files from other programs play what they hold") {
  if (test::skip_without_recordings()) return;
  const std::string name = GENERATE("1trc-lick", "loris-phase-test", "loris-tuning-fork");
  const std::filesystem::path file = test::recording("formats/sdif-" + name + ".sdif");
  const std::vector<float> sound = sound_of(loaded_from(file), 1.2);

  files::SdifPoint strongest;
  for (const files::SdifTrack& track : files::read_sdif(file).tracks) {
    const auto point = std::ranges::find_if(track, [](const files::SdifPoint& p) { return p.seconds >= 1; });
    if (point != track.end() && point->seconds < 1.02 && point->amplitude > strongest.amplitude) strongest = *point;
  }
  CHECK(decibels(amplitude_at(sound, strongest.hz, strongest.seconds, 0.015) / strongest.amplitude) ==
        Approx(0).margin(1));
}

TEST_CASE("tracks come back the same from SDIF and from a saved model") {
  const auto model = model_of(make_tone(harmonics(8), vibrato(330, 30, 6), struck(0.03), 0.5));
  const test::TempFolder folder;
  model->save(folder / "saved");
  CHECK((sound_of(loaded_from(folder / "saved"), 0.5) == sound_of(model, 0.5)));

  const Tracks& tracks = model->analysis().tracks;
  files::write_sdif(folder / "tracks", to_sdif(tracks));
  const auto again = loaded_from(folder / "tracks");
  CHECK(again->analysis().tracks.hop_seconds == Approx(tracks.hop_seconds));
  CHECK(std::ranges::is_permutation(again->analysis().tracks.all, tracks.all));
  const auto is_in_one_turn = [](const files::SdifPoint& point) { return point.phase >= 0 && point.phase < 6.2832; };
  for (const files::SdifTrack& track : to_sdif(tracks)) REQUIRE(std::ranges::all_of(track, is_in_one_turn));
  CHECK(again->pitch_hz() == Approx(model->pitch_hz()).epsilon(1e-3));
}

TEST_CASE("a morph traced as tracks has the blended pitch and length") {
  node::Recipe recipe{.models = {model_of(make_tone(harmonics(3), constant(200), constant(0.2), 0.3)),
                                 model_of(make_tone(harmonics(3), constant(450), constant(0.2), 0.5))},
                      .positions = {0, 1}};
  for (const node::ParameterSpec& spec : node_type().parameters) recipe.settings.push_back(spec.initial);
  const Tracks tracks = trace_morph(plan_morph(recipe), recipe, 0.5, 0.5);
  const Track& strongest = *std::ranges::max_element(tracks.all, {}, energy_of);
  CHECK(tracks.seconds() == Approx(0.4).margin(0.01));
  CHECK(strongest.points[strongest.points.size() / 2].hz == Approx(300).margin(0.1));
  CHECK(strongest.points[strongest.points.size() / 2].amplitude == Approx(0.2).margin(0.002));
}

TEST_CASE("version 1 of the saved model still opens") {
  const auto model = loaded_from(test::source_path("tests/engine/nodes/partials/samples/partials-1.morph"));
  CHECK(model->pitch_hz() == Approx(500).margin(1));
  CHECK(amplitude_at(sound_of(model, 0.1), 1000, 0.05, 0.02) == Approx(0.1).epsilon(0.02));
}

TEST_CASE("a saved model whose tracks do not fit it is refused") {
  files::ArchiveWriter archive(kModelKind, 1);
  for (const char* name : {"hop_seconds", "spacing_hz", "texture", "stretch"}) archive.put_number(name, 1);
  archive.put_number("pitch_hz", 100);
  for (const char* name : {"line_hz", "track_firsts", "track_lengths", "hz", "amplitudes"}) {
    archive.put_floats(name, std::vector<float>{100});
  }
  const test::TempFolder folder;
  archive.save(folder / "bad");
  CHECK_THROWS_WITH(loaded_from(folder / "bad"), Catch::Contains("outside the sound"));
}

TEST_CASE("a small SDIF file cannot ask for a large model") {
  std::vector<files::SdifTrack> tracks(500, {{0, 100, 0.1F}, {0.001, 100, 0.1F}, {0.002, 100, 0.1F}, {599, 100, 0.1F}});
  const Tracks grid = from_sdif(tracks, 0, 599);
  CHECK(grid.frames * grid.all.size() < 3'000'000);

  // Many brief tracks, spread over a long time, would each make every partial longer by a frame or two.
  tracks.clear();
  for (int i = 0; i < 50'000; ++i) {
    const float hz = 100 + static_cast<float>(i * 7919 % 15'000);
    tracks.push_back({{0.0119 * i, hz, 0.1F}, {0.0119 * i + 0.001, hz, 0.1F}});
  }
  const Tracks crowded = from_sdif(tracks, 0, 599);
  CHECK(crowded.all.size() == tracks.size());
  CHECK(crowded.frames * kMostHarmonics < 6'000'000);  // At the tracks' own step of 1 ms it would be 300 million.

  const test::TempFolder folder;
  files::write_sdif(folder / "long", std::vector<files::SdifTrack>{{{0, 100, 1}, {1e12, 100, 1}}});
  CHECK_THROWS_WITH(loaded_from(folder / "long"), Catch::Contains("the limit is 600 s"));
  files::write_sdif(folder / "mute", std::vector<files::SdifTrack>{{{0, 100, 0}, {1, 100, 0}}});
  CHECK_THROWS_WITH(loaded_from(folder / "mute"), Catch::Contains("no audible partials"));
}

TEST_CASE("SDIF that begins before time 0 says what is lost") {
  const test::TempFolder folder;
  files::write_sdif(folder / "early", std::vector<files::SdifTrack>{{{-1, 100, 0.1F}, {1, 100, 0.1F}}});
  CHECK_THAT(node_type().load(folder / "early", {}).warnings.at(0), Catch::Contains("begins at -1 s"));
}

TEST_CASE("a doubtful recording gives one warning that names it, and a sound one gives none") {
  const test::TempFolder folder;
  const auto warnings_of = [&](std::vector<std::vector<float>> channels) {
    files::write_wav(folder / "take.wav", {std::move(channels), kTestRate});
    return node_type().load(folder / "take.wav", {}).warnings;
  };
  const std::vector<float> note = make_tone(harmonics(4), constant(440), constant(0.2), 0.3);
  std::vector<float> clipped = note, inverted = note, noise = note;
  for (float& sample : clipped) sample = std::clamp(sample, -0.15F, 0.15F);
  for (float& sample : inverted) sample = -sample;
  std::mt19937 random(1);
  for (float& sample : noise) sample = std::normal_distribution(0.0F, 0.05F)(random);

  for (const auto& [words, channels] :
       std::map<std::string, std::vector<std::vector<float>>>{{"clipped", {note, clipped}},
                                                              {"cancel", {note, inverted}},
                                                              {"mostly noise", {noise}},
                                                              {"too short", {{note.begin(), note.begin() + 480}}}}) {
    INFO(words);
    const std::vector<std::string> warnings = warnings_of(channels);
    REQUIRE(warnings.size() == 1);
    CHECK_THAT(warnings[0], Catch::Contains(words) && Catch::Contains("take.wav"));
  }
  const Curve falling = [](double seconds) { return 120 + 20 * std::exp(-10 * seconds); };
  CHECK(warnings_of({make_tone({1, 1.59, 2.14, 2.3}, falling, struck(0.005), 0.4)}).empty());
  CHECK(warnings_of({note, std::vector<float>(note.size())}).empty());
}

TEST_CASE("noise of any length and rate becomes a model that plays at about its level") {
  const auto [frames, rate] = GENERATE(table<std::size_t, double>({{40, 48000}, {3000, 8000}, {20000, 96000}}));
  std::mt19937 random(1);
  std::vector<float> noise(frames);
  for (float& sample : noise) sample = std::uniform_real_distribution(-0.1F, 0.1F)(random);
  const std::vector<float> sound = sound_of(std::make_shared<PartialsModel>(analyse(noise, rate)), 0.2);
  CHECK(std::ranges::all_of(sound, [](float sample) { return std::abs(sample) < 1; }));
  if (frames > 40) {
    CHECK(band_db(sound, kTestRate, 300, 3500, 0, 0.2) == Approx(band_db(noise, rate, 300, 3500, 0, 0.2)).margin(2));
  }
}

}  // namespace
}  // namespace morph::partials
