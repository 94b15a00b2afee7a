// Models of many notes and dynamics.
#include <catch2/catch.hpp>

#include "engine/analysis/median.hpp"
#include "engine/base/progress.hpp"
#include "engine/dsp/note.hpp"
#include "engine/files/archive.hpp"
#include "engine/files/audio_file.hpp"
#include "engine/files/mono_recording.hpp"
#include "engine/files/resampler.hpp"
#include "engine/instruments/general_midi.hpp"
#include "engine/nodes/tone/analysis/analysis.hpp"
#include "engine/nodes/tone/model/envelope_form.hpp"
#include "sounds.hpp"
#include "tests/support/hearing.hpp"
#include "tests/support/notes.hpp"

namespace morph::tone {
namespace {

// A note whose second partial is `second_db` from its first.
void write_zone(const test::TempFolder& folder, std::string_view name, double key, double second_db, double db = -6) {
  const auto sines = test::harmonics(dsp::hz_of_note(key), {db, db + second_db, db - 12});
  files::write_wav(folder.write(name, ""), {{test::sum_of_sines(sines, 0.5)}, test::kNoteRate});
}

// The second partial falls by 1 dB for each key, and rises by 8 dB from soft to loud.
node::ModelPtr small_instrument() {
  const test::TempFolder folder;
  write_zone(folder, "C4_vel40.wav", 60, -8, -18);
  write_zone(folder, "C4_vel100.wav", 60, 0);
  write_zone(folder, "C5_vel40.wav", 72, -20, -18);
  write_zone(folder, "C5_vel100.wav", 72, -12);
  return node_type().load(folder.path(), {}).model;
}

Sound note_of(const test::Rig::Setup& setup, double key, double velocity, double seconds = 0.3) {
  test::Rig rig(node_type(), setup);
  rig.note(static_cast<float>(key), static_cast<float>(velocity));
  return rig.render(seconds);
}

double partial_db(const Sound& sound, double key, int number) {
  return level_db(between(sound, 0.1, 0.3), number * dsp::hz_of_note(key));
}
double second_db(const Sound& sound, double key) { return partial_db(sound, key, 2) - partial_db(sound, key, 1); }

double largest_step_over_median(const std::vector<Sound>& notes) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < notes.size(); ++i) steps.push_back(test::loudness_distance(notes[i - 1], notes[i]));
  return std::ranges::max(steps) / analysis::median(steps);
}

struct SaxophoneNote {
  SaxophoneNote(int key, char dynamic)
      : file(test::recording(fmt::format("instruments/soprano-sax/Samples/sop_{}_{:02}.flac", dynamic, key - 55))),
        recording(files::read_mono(files::Recording(file))),
        pitch(dsp::note_of_hz(analyse(recording.samples, recording.sample_rate).model.pitch_hz)) {}

  // As a sampler plays it.
  [[nodiscard]] Sound at(double other_pitch) const {
    const double rate = recording.sample_rate * std::exp2((other_pitch - pitch) / 12);
    return files::resample(std::span(recording.samples).first(120000), rate, kAnalysisRate);
  }

  std::filesystem::path file;
  files::MonoRecording recording;
  double pitch;  // The player is up to a quarter of a semitone sharp.
};

std::vector<double> velocities_of(const node::Model& model) {
  const std::vector<node::Fact> facts = model.describe();
  return std::get<std::vector<double>>(std::ranges::find(facts, "velocities", &node::Fact::key)->value);
}

}  // namespace

TEST_CASE("an instrument plays its recorded notes, and morphs of them in between") {
  const test::Rig::Setup setup{.models = {small_instrument()},
                               .settings = {{"envelope", GENERATE(0.0F, static_cast<float>(Form::kDfw))}}};
  CHECK(second_db(note_of(setup, 60, 100), 60) == Approx(0).margin(0.2));
  CHECK(second_db(note_of(setup, 72, 40), 72) == Approx(-20).margin(0.2));
  CHECK(second_db(note_of(setup, 60, 70), 60) == Approx(-4).margin(1));
  const double between_keys = second_db(note_of(setup, 66, 100), 66);
  CHECK((between_keys < -2 && between_keys > -10));
  CHECK(partial_db(note_of(setup, 60, 100), 60, 1) - partial_db(note_of(setup, 60, 40), 60, 1) ==
        Approx(12).margin(0.2));
  CHECK(second_db(note_of(setup, 60, 10), 60) < -8.5);
}

TEST_CASE("far above its range, an instrument's spectrum still ends where its recordings do") {
  const test::TempFolder folder;
  TestTone dull{.hz = 110, .partials = 100};
  dull.envelope = [](double hz) { return 0.05 / (1 + std::pow(hz / 500, 4)) + 1e-6; };
  files::write_wav(folder.write("A2.wav", ""), {{sound_of(dull)}, 48000});
  const Sound high = note_of({.models = {node_type().load(folder.path(), {}).model}}, 69, 80);
  const double wanted = 20 * std::log10(dull.envelope(10 * 440) / dull.envelope(440));
  CHECK(partial_db(high, 69, 10) - partial_db(high, 69, 1) == Approx(wanted).margin(6));
}

TEST_CASE("a bend goes through an instrument's notes") {
  const test::Rig::Setup setup{.models = {small_instrument()}, .settings = {{"bend", 12}}};
  CHECK(second_db(note_of(setup, 60, 100), 72) == Approx(-12).margin(0.2));
}

TEST_CASE("an instrument shares a chain with a single note, at any period") {
  const node::ModelPtr instrument = small_instrument();
  const node::ModelPtr note = model_of(TestTone{});
  const auto at = [&](float alpha, std::size_t period = 128) {
    return note_of({.models = {instrument, note}, .settings = {{"alpha", alpha}}, .period = period}, 64, 90);
  };
  CHECK(second_db(at(0), 64) == Approx(second_db(note_of({.models = {instrument}}, 64, 90), 64)).margin(0.01));
  CHECK(second_db(at(1), 64) == Approx(second_db(note_of({.models = {note}}, 64, 90), 64)).margin(0.01));
  for (const float alpha : {-1.0F, 0.5F, 2.0F}) CHECK((at(alpha) == at(alpha, 50)));

  test::Rig rig(node_type(), {.models = {instrument, note}});
  CHECK(strongest_hz(between(play(rig, 0.3), 0.1, 0.3), 150, 300, 1) == Approx(220).margin(1));
}

TEST_CASE("a soft note that was brought to full scale still plays softer") {
  const test::TempFolder folder;
  write_zone(folder, "C4_pp.wav", 60, -8, -3);
  write_zone(folder, "C4_ff.wav", 60, 0);
  const test::Rig::Setup setup{.models = {node_type().load(folder.path(), {}).model}};
  CHECK(rms_db(note_of(setup, 60, 40)) < rms_db(note_of(setup, 60, 110)) - 9);
}

TEST_CASE("an instrument that sounds an octave down stays in tune with one that does not") {
  const test::TempFolder folder;
  write_zone(folder, "low.wav", 48, -6);
  const node::ModelPtr low = node_type().load(folder.write("low.sfz", "<region> sample=low.wav key=60"), {}).model;
  const auto key_of = [](const Sound& sound) { return dsp::note_of_hz(strongest_hz(sound, 100, 320, 0.5)); };
  CHECK(key_of(note_of({.models = {low}}, 62, 80)) == Approx(50).margin(0.1));
  CHECK(key_of(note_of({.models = {low, small_instrument()}, .settings = {{"alpha", 0.5F}}}, 62, 80)) ==
        Approx(62).margin(0.1));
}

TEST_CASE("a missing sample is named, the rest load, and progress rises to the end") {
  const test::TempFolder folder;
  write_zone(folder, "a.wav", 60, -6);
  std::vector<double> shares;
  const ProgressScope scope([&](const std::string& /*subject*/, double share) { shares.push_back(share); });
  const auto loaded =
      node_type().load(folder.write("a.sfz", "<region> sample=a.wav key=60 <region> sample=b.wav key=62"), {});
  CHECK_THAT(loaded.warnings.at(0), Catch::Contains("b.wav"));
  CHECK(std::ranges::is_sorted(shares));
  CHECK(shares.back() == 1);
  CHECK_THROWS_WITH(node_type().load(folder.write("b.sfz", "<region> sample=b.wav"), {}), Catch::Contains("b.wav"));
}

TEST_CASE("a saved instrument plays just as the one that was saved, and one note is still saved as format 1") {
  const test::TempFolder folder;
  const node::ModelPtr model = small_instrument();
  model->save(folder / "all.morph");
  const node::ModelPtr saved = node_type().load(folder / "all.morph", {}).model;
  CHECK((note_of({.models = {model}}, 65, 77) == note_of({.models = {saved}}, 65, 77)));
  model_of(TestTone{})->save(folder / "one.morph");
  CHECK(files::Archive(folder / "one.morph", "tone", 2).version() == 1);
}

TEST_CASE("a tone of format 2 still loads") {
  const auto file = test::source_path("tests/engine/nodes/tone/samples/tone-2.morph");
  const test::Rig::Setup setup{.models = {node_type().load(file, {}).model}};
  CHECK(level_db(between(note_of(setup, 69, 100), 0.02, 0.07), 440) == Approx(-20).margin(0.3));
  CHECK(level_db(between(note_of(setup, 81, 40), 0.02, 0.07), 880) == Approx(-32).margin(0.3));
}

TEST_CASE("the saxophone plays as recorded, with no steps up its keys or its velocities") {
  if (test::skip_without_recordings()) return;
  const std::filesystem::path folder = test::recording("instruments/soprano-sax");
  std::filesystem::path source = folder / "Samples";
  const bool is_sfz = GENERATE(false, true);
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (is_sfz && entry.path().extension() == ".sfz") source = entry.path();
  }
  const test::Rig::Setup setup{.models = {node_type().load(source, {}).model}};
  const std::vector<double> velocities = velocities_of(*setup.models[0]);
  for (const int key : {56, 71, 77}) {
    for (const char dynamic : {'p', 'f'}) {
      const SaxophoneNote real(key, dynamic);
      const Sound played = note_of(setup, real.pitch, dynamic == 'p' ? velocities.front() : velocities.back(), 1.5);
      CHECK(test::loudness_distance(played, real.at(real.pitch)) < 5);
    }
  }
  std::vector<Sound> scale, swell;
  for (int key = 56; key <= 80; ++key) scale.push_back(note_of(setup, key, 90, 1.5));
  for (int velocity = 16; velocity < 128; velocity += 8) swell.push_back(note_of(setup, 69, velocity, 1.5));
  CHECK(largest_step_over_median(scale) < 2);
  CHECK(largest_step_over_median(swell) < 2);
}

TEST_CASE("keys 62, 68 and 74 of the saxophone, left out, come a quarter nearer than a sampler's") {
  if (test::skip_without_recordings()) return;
  double ours = 0;
  double samplers = 0;
  for (const char dynamic : {'p', 'f'}) {
    const test::TempFolder folder;
    std::vector<SaxophoneNote> notes;
    for (int key = 59; key <= 77; key += 3) notes.emplace_back(key, dynamic);
    for (std::size_t i = 0; i < notes.size(); i += 2) std::filesystem::copy(notes[i].file, folder.path());
    const test::Rig::Setup setup{.models = {node_type().load(folder.path(), {}).model}};
    for (std::size_t i = 1; i < notes.size(); i += 2) {
      const double pitch = notes[i].pitch;
      const Sound real = notes[i].at(pitch);
      ours += test::loudness_distance(note_of(setup, pitch, 80, 1.5), real);
      for (const std::size_t other : {i - 1, i + 1})
        samplers += test::loudness_distance(notes[other].at(pitch), real) / 2;
    }
  }
  CHECK(ours < 0.75 * samplers);
}

TEST_CASE("General MIDI instruments are at their level and in tune") {
  if (test::skip_without_soundfont()) return;
  const int program =
      instruments::find_gm_program(GENERATE("gm-acoustic-grand-piano", "gm-marimba", "gm-trumpet")).value();
  const std::vector<std::string> faults = test::faults_of_general_midi(node_type(), program);
  CAPTURE(faults);
  CHECK(faults.empty());
}

}  // namespace morph::tone
