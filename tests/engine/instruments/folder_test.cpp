#include "engine/instruments/folder.hpp"

#include <catch2/catch.hpp>
#include <random>

#include "engine/instruments/note_names.hpp"
#include "listing.hpp"
#include "tests/support/notes.hpp"

namespace morph::instruments {
namespace {

using Catch::Contains;

struct NoteFile {
  const char* name;
  double pitch;
  double db = 0;
};

Instrument open_notes(const std::vector<NoteFile>& files) {
  const test::TempFolder folder;
  for (const NoteFile& file : files) test::write_note(folder, file.name, file.pitch, file.db);
  return folder_source(folder.path()).open({});
}

}  // namespace

TEST_CASE("keys are read from names as people write them") {
  for (const char* name :
       {"C#4", "Db4", "Cs4", "oboe-csharp4", "PianoC#4v3", "Piano.ff.Db4", "sax_f1_C#4", "C\u266f4"}) {
    INFO(name);
    CHECK(clues_in(name).key == 61);
  }
  CHECK(clues_in("bb3").key == 58);
  CHECK(clues_in("B3").key == 59);
  CHECK(clues_in("harp_rr12_060").number == 60);
  CHECK(clues_in("A3vH").velocity > clues_in("A3vL").velocity);
  for (const char* name : {"tuba2", "mf4", "take 3", "a440"}) CHECK_FALSE(clues_in(name).key);
}

TEST_CASE("the measured pitch settles a folder's octave, and gives the fraction") {
  const Instrument instrument = open_notes({{"C3.wav", 60.2}, {"E3.WAV", 64}, {"Bb3.wav", 70}});
  CHECK(layout_of(instrument) == "60/80 64/80 70/80");
  CHECK(instrument.notes[0].pitch == Approx(60.2).margin(0.02));
  CHECK(instrument.warnings.empty());
  CHECK(layout_of(open_notes({{"060.wav", 60}, {"067.wav", 67}})) == "60/80 67/80");
}

TEST_CASE("numbers that only count the takes are not keys, and a wrong name gives way to the sound") {
  CHECK(layout_of(open_notes({{"t_21.wav", 50}, {"t_22.wav", 55}, {"t_23.wav", 69}})) == "50/80 55/80 69/80");
  const Instrument instrument = open_notes({{"C4.wav", 60}, {"D4.wav", 62}, {"E4.wav", 65}});
  CHECK(layout_of(instrument) == "60/80 62/80 65/80");
  CHECK_THAT(lines_of(instrument.warnings), Contains("E4.wav\" is marked as key 64, but sounds at 65"));
}

TEST_CASE("a file's own chunk gives its key and loop, unless every file states the same") {
  const test::TempFolder folder;
  const bool is_stated = GENERATE(true, false);
  for (const unsigned key : {48, 72}) {
    test::add_sampler_chunk(test::write_note(folder, key == 48 ? "low.wav" : "top.wav", key), is_stated ? key : 60,
                            1600, 4799);
  }
  const Instrument instrument = folder_source(folder.path()).open({});
  CHECK(layout_of(instrument) == "48/80 72/80");
  CHECK(instrument.notes[0].loop.value().start == Approx(0.1));
  CHECK(instrument.notes[0].loop.value().end == Approx(0.3));
}

TEST_CASE("dynamics come from words, layers, folders or levels") {
  CHECK(layout_of(open_notes({{"C4_pp.wav", 60}, {"C4_ff.wav", 60}})) == "60/32 60/112");
  CHECK(layout_of(open_notes({{"pp/C4.wav", 60}, {"mf/C4.wav", 60}})) == "60/32 60/80");
  CHECK(layout_of(open_notes({{"C4v1.wav", 60}, {"C4v2.wav", 60}})) == "60/32 60/96");
  CHECK(layout_of(open_notes({{"C4 vel40.wav", 60}, {"C4 vel127.wav", 60}})) == "60/40 60/127");
  CHECK(layout_of(open_notes(
            {{"C4_piano.wav", 60}, {"C4_mezzo-piano.wav", 60}, {"C4 MezzoForte.wav", 60}, {"C4_forte.wav", 60}})) ==
        "60/48 60/64 60/80 60/96");
  CHECK(layout_of(open_notes({{"Piano_C4_v1.wav", 60}, {"Piano_C4_v2.wav", 60}})) == "60/32 60/96");
  CHECK(layout_of(open_notes({{"060_040.wav", 60}, {"060_120.wav", 60}})) == "60/40 60/120");
  CHECK(layout_of(open_notes({{"C4_070.wav", 60}, {"C4_071.wav", 60, -9}})) == "60/56 60/112");
  const Instrument instrument = open_notes({{"a.wav", 60, -1}, {"b.wav", 60}, {"c.wav", 60, -9}, {"d.wav", 64, -9}});
  CHECK(layout_of(instrument) == "60/56 60/112 64/56");
  CHECK_THAT(lines_of(instrument.passed_over), Contains("b.wav\" has the key and dynamic of"));
}

TEST_CASE("what is no note is listed, and what cannot be read gives a warning") {
  const test::TempFolder folder;
  CHECK_THROWS_WITH(folder_source(folder.path()).open({}), Contains("has no recorded notes"));
  folder.write("D4.wav", "RIFF");
  CHECK_THROWS_WITH(folder_source(folder.path()).open({}),
                    Contains("no note that can be played") && Contains("D4.wav"));

  test::write_note(folder, "C4.wav", 60);
  test::write_note(folder, "Release/E4.wav", 64);
  folder.write("readme.txt", "Thank you");
  folder.write("._C4.wav", "from a Mac");
  std::filesystem::create_directory_symlink(folder.path(), folder / "again");
  std::vector<float> hiss(8000);
  std::mt19937 random(1);
  for (float& sample : hiss) sample = std::normal_distribution<float>(0, 0.1F)(random);
  files::write_wav(folder / "room.wav", {{hiss}, test::kNoteRate});

  const Instrument instrument = folder_source(folder.path()).open({});
  CHECK(layout_of(instrument) == "60/80");
  CHECK(instrument.warnings.size() == 1);
  CHECK_THAT(lines_of(instrument.passed_over),
             Contains("readme.txt\" is not audio") && Contains("E4.wav") && Contains("room.wav\" has no steady pitch"));
}

TEST_CASE("a folder of too many notes is refused before any is read") {
  const test::TempFolder folder;
  for (std::size_t i = 0; i <= kMaxNotes; ++i) folder.write(fmt::format("{}.wav", i), "");
  CHECK_THROWS_WITH(folder_source(folder.path()).open({}), Contains("limit of 4096 notes"));
}

TEST_CASE("a folder's fingerprint changes with its files and options alone") {
  const test::TempFolder folder;
  test::write_note(folder, "C4.wav", 60);
  const std::string first = folder_source(folder.path()).fingerprint;
  CHECK(folder_source(folder / ".").fingerprint == first);
  CHECK(folder_source(folder.path(), {}, 1).fingerprint != first);
  test::add_sampler_chunk(folder / "C4.wav", 60, 0, 100);
  CHECK(folder_source(folder.path()).fingerprint != first);
}

TEST_CASE("the saxophone's samples open as a folder, though their names hold no keys") {
  if (test::skip_without_recordings()) return;
  const Instrument instrument = folder_source(test::recording("instruments/soprano-sax/Samples")).open({});
  REQUIRE(instrument.notes.size() == 18);
  for (int i = 0; i < 18; ++i) {
    CHECK(instrument.notes[i].key == 56 + i / 2 * 3);
    CHECK(instrument.notes[i].velocity == (i % 2 == 0 ? 48 : 96));
  }
  CHECK(instrument.passed_over.size() == 2);
  CHECK(instrument.warnings.empty());
}

}  // namespace morph::instruments
