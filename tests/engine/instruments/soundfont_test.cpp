#include "engine/instruments/soundfont.hpp"

#include <catch2/catch.hpp>
#include <future>
#include <set>

#include "engine/dsp/peak.hpp"
#include "engine/instruments/general_midi.hpp"
#include "listing.hpp"
#include "tests/support/notes.hpp"

namespace morph::instruments {
namespace {

using Catch::Contains;

Instrument open_program(const PresetChoice& choice) { return soundfont_source(default_soundfont(), choice).open({}); }

std::vector<float> left_of(const Note& note) { return note.recording().read().channels.at(0); }

}  // namespace

TEST_CASE("the General MIDI names are at their programs' numbers") {
  CHECK(find_gm_program("gm-acoustic-grand-piano") == 0);
  CHECK(find_gm_program("gm-acoustic-guitar-nylon") == 24);
  CHECK(find_gm_program("gm-violin") == 40);
  CHECK(find_gm_program("gm-trumpet") == 56);
  CHECK(find_gm_program("gm-gunshot") == 127);
  CHECK_FALSE(find_gm_program("violin"));
  std::set<std::string_view> names;
  for (const GmProgram& program : gm_programs()) names.insert(program.name);
  CHECK(names.size() == 128);
}

TEST_CASE("without a SoundFont the error names the package") {
  const test::TempFolder folder;
  CHECK_THROWS_WITH(default_soundfont(folder.path()), Contains("fluidr3mono-gm-soundfont"));
  const auto font = folder.write("sounds/sf2/default-GM.sf2", "");
  CHECK(default_soundfont(folder.path()) == font);
}

TEST_CASE("a preset gives its range at three dynamics, each held and released") {
  if (test::skip_without_soundfont()) return;
  const Instrument trumpet = open_program({"56"});
  REQUIRE(trumpet.notes.size() == 30);
  CHECK(trumpet.notes.front().key == gm_programs()[56].lowest_key);
  CHECK(trumpet.notes.back().key == gm_programs()[56].highest_key);
  CHECK(trumpet.warnings.empty());
  for (const Note& note : trumpet.notes) CHECK(note.pitch == Approx(note.key).margin(0.3));

  const Note& note = trumpet.notes[13];
  const files::Audio audio = note.recording().read();
  const std::span samples(audio.channels[0]);
  const auto held = static_cast<std::size_t>(note.release_seconds.value() * audio.sample_rate);
  const float peak = dsp::peak_of(samples);
  CHECK(dsp::peak_of(samples.subspan(held - 4800, 4800)) > 0.2 * peak);
  CHECK(dsp::peak_of(samples.last(64)) < 0.01 * peak);
  CHECK(dsp::peak_of(left_of(trumpet.notes[12])) < 0.5 * peak);
  CHECK(dsp::peak_of(left_of(trumpet.notes[14])) > 1.5 * peak);
}

TEST_CASE("a SoundFont's notes are the same in any order, and from two threads at once") {
  if (test::skip_without_soundfont()) return;
  const std::vector<Note> notes = open_program({"gm-string-ensemble-1"}).notes;
  const auto play_all = [&](bool backward) {
    std::vector<std::vector<float>> sounds(8);
    for (std::size_t i = 0; i < 8; ++i) sounds[backward ? 7 - i : i] = left_of(notes.at(backward ? 7 - i : i));
    return sounds;
  };
  auto other = std::async(std::launch::async, play_all, true);
  const bool is_same = play_all(false) == other.get();
  CHECK(is_same);
}

TEST_CASE("a preset is chosen by name in any case, and an unknown one is refused") {
  if (test::skip_without_soundfont()) return;
  CHECK(open_program({"OBOE", 0}).notes.front().key == gm_programs()[68].lowest_key);
  CHECK_FALSE(open_program({"gm-woodblock"}).notes.front().is_pitched);
  CHECK_THROWS_WITH(open_program({"Trumpit"}), Contains("did you mean \"Trumpet\""));
  CHECK_THROWS_WITH(open_program({"128"}), Contains("has no program 128"));
  CHECK_THROWS_WITH(open_program({"0", 999}), Contains("has no bank 999"));
  CHECK(soundfont_source(default_soundfont(), {"1"}).fingerprint !=
        soundfont_source(default_soundfont(), {"2"}).fingerprint);
}

TEST_CASE("a SoundFont that is cut off is refused") {
  if (test::skip_without_soundfont()) return;
  const test::TempFolder folder;
  const auto file = folder.write("cut.sf2", test::read_bytes(default_soundfont()).substr(0, 100000));
  CHECK_THROWS_WITH(soundfont_source(file, {}).open({}), Contains("cut.sf2\" is a SoundFont that is cut off"));
}

}  // namespace morph::instruments
