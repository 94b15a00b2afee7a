#include "engine/instruments/sfz.hpp"

#include <catch2/catch.hpp>

#include "listing.hpp"
#include "tests/support/notes.hpp"

namespace morph::instruments {
namespace {

using Catch::Contains;

// Three samples, and an SFZ file that is written anew for each use.
struct SfzLibrary {
  SfzLibrary() {
    test::write_note(folder, "c.wav", 60);
    test::write_note(folder, "c2.wav", 60);
    test::write_note(folder, "My Samples/\u00c9 #4.wav", 64.2);
  }

  [[nodiscard]] Source find(std::string_view text) const { return sfz_source(folder.write("a.sfz", text)); }
  [[nodiscard]] Instrument open(std::string_view text) const { return find(text).open({}); }

  test::TempFolder folder;
};

}  // namespace

TEST_CASE_METHOD(SfzLibrary, "an SFZ's paths may have backslashes, spaces, variables and the wrong letter case") {
  folder.write("Maps/e.txt", "<region>sample=\u00e9 #$N.$NAME lokey=d4 hikey=F#4 pitch_keycenter=e4// the end");
  const Instrument instrument = open(
      "#define $N 4\n#define $NAME WAV\n<region> sample=c.wav key=c4 /* <region>\n sample=x.wav */\n"
      "<control> default_path=my samples\\ #include \"maps\\E.TXT\"");
  CHECK(layout_of(instrument) == "60/80 64/80");
  CHECK(instrument.notes[1].pitch == Approx(64.2).margin(0.02));
  CHECK(instrument.warnings.empty());
}

TEST_CASE_METHOD(SfzLibrary, "an SFZ reads alike in any encoding and with any line end") {
  std::string utf16 = "\xff\xfe";
  const std::string latin = "// note\r\n<region>\r\nkey=64\rsample=My Samples/\xc9 #4.wav\r\n";
  for (const char c : latin) utf16 += {c, '\0'};
  for (const std::string& text : {latin, utf16}) CHECK(layout_of(open(text)) == "64/80");
}

TEST_CASE_METHOD(SfzLibrary, "regions inherit from the headers above them, until the next of that kind") {
  const Instrument instrument = open(
      "<global> volume=-6 key=60 <master> group_volume=-14 amp_veltrack=0 <group> hivel=63 <region> sample=c.wav "
      "<master> amplitude=50 <curve> lovel=1 <region> lovel=64 sample=c2.wav");
  REQUIRE(layout_of(instrument) == "60/32 60/96");
  CHECK(instrument.notes[0].gain == Approx(0.1));
  CHECK(instrument.notes[0].velocity_gain == 1);
  CHECK(instrument.notes[1].gain == Approx(0.25).margin(0.001));
  CHECK(instrument.notes[1].velocity_gain == Approx(96.0 * 96 / 127 / 127));
}

TEST_CASE_METHOD(SfzLibrary, "of regions for one note, the one that a plain key press plays first is taken") {
  const auto [other, plain] = GENERATE(table<std::string, std::string>({{"seq_position=2", "seq_position=1"},
                                                                        {"lorand=0.5", "hirand=0.5"},
                                                                        {"sw_last=c1 sw_default=d1", "sw_last=d1"},
                                                                        {"sw_last=30", "sw_last=24"},
                                                                        {"trigger=release", ""},
                                                                        {"trigger=legato", "trigger=first"},
                                                                        {"locc64=64", "hicc64=63"},
                                                                        {"hicc20=10", "locc20=11"},
                                                                        {"on_locc64=100", ""},
                                                                        {"end=-1", ""},
                                                                        {"region_label=key noise", ""},
                                                                        {"sample=*sine", ""}}));
  INFO(other);
  const Instrument instrument =
      open("<control> set_cc20=50 <region> sample=c2.wav " + other + " <region> sample=c.wav " + plain);
  REQUIRE(instrument.notes.size() == 1);
  CHECK_THAT(instrument.notes[0].name, Contains("/c.wav"));
}

TEST_CASE_METHOD(SfzLibrary, "a note keeps its true pitch however an SFZ moves its key") {
  const auto [text, key] = GENERATE(table<std::string, int>({{"<region> key=62 transpose=2", 60},
                                                             {"<region> key=60 tune=-70", 60},
                                                             {"<region> key=61 tune=100", 60},
                                                             {"<region> pitch_keycenter=60 key=40", 60},
                                                             {"<region> key=72", 72},
                                                             {"<control> octave_offset=-1 <region> key=60", 48}}));
  INFO(text);
  const Note note = open(text + " sample=c.wav").notes.at(0);
  CHECK(note.key == key);
  CHECK(note.pitch == Approx(60).margin(0.02));
}

TEST_CASE_METHOD(SfzLibrary, "offsets and loops count frames, and the sample's own chunk fills in what is left out") {
  const Note note = open("<region> sample=c.wav offset=1600 end=6399 loop_start=3200 loop_end=4799").notes.at(0);
  CHECK(note.recording().read().frames() == 4800);
  CHECK(note.loop.value().start == Approx(0.1));
  CHECK(note.loop.value().end == Approx(0.2));

  test::add_sampler_chunk(test::write_note(folder, "g.wav", 67), 67, 800, 1599);
  const Note own = open("<region> sample=g.wav pitch_keycenter=sample").notes.at(0);
  CHECK(own.key == 67);
  CHECK(own.loop.value().end == Approx(0.1));
  CHECK_FALSE(open("<region> sample=g.wav key=67 loop_mode=no_loop").notes.at(0).loop);
}

TEST_CASE_METHOD(SfzLibrary, "slips in an SFZ give warnings with file and line, and the rest loads") {
  folder.write("bad.wav", "RIFF");
  const Instrument instrument = open(
      "<region> sample=gone.wav\n<region> sample=bad.wav key=70\n#include \"none.txt\"\nwhat?\n"
      "<region> sample=c.wav seq_position=2 volume=loud");
  CHECK(layout_of(instrument) == "60/80");
  CHECK_THAT(lines_of(instrument.warnings), Contains("a.sfz\", line 1: there is no sample \"gone.wav\"") &&
                                                Contains("line 2: \"") && Contains("bad.wav") &&
                                                Contains("line 3: there is no file \"none.txt\"") &&
                                                Contains("line 4: \"what?\"") && Contains("line 5: volume"));
  CHECK_THROWS_WITH(open("<region> sample=gone.wav"), Contains("no note that can be played") && Contains("gone.wav"));
}

TEST_CASE_METHOD(SfzLibrary, "loops and limits in an SFZ are refused with file and line") {
  folder.write("b.txt", "\n#include \"./A.sfz\"");
  CHECK_THROWS_WITH(find("#include \"b.txt\""), Contains("b.txt\", line 2: including") && Contains("loop"));
  CHECK_THROWS_WITH(find("#define $A x$A\n<region> sample=$A"), Contains("line 2: a variable is defined by itself"));

  for (int i = 1; i <= 16; ++i) folder.write(fmt::format("{}.txt", i), fmt::format("#include \"{}.txt\"", i + 1));
  folder.write("17.txt", "<region> sample=c.wav");
  CHECK(layout_of(open("#include \"2.txt\"")) == "60/80");
  CHECK_THROWS_WITH(find("#include \"1.txt\""), Contains("16.txt\", line 1") && Contains("limit of 16"));

  std::string growing = "#define $A " + std::string(1 << 16, 'x') + "\n";
  for (char c = 'A'; c < 'K'; ++c) growing += fmt::format("#define ${} ${}${}\n", static_cast<char>(c + 1), c, c);
  CHECK_THROWS_WITH(find(growing + "<region> label=$K"), Contains("line 12") && Contains("limit of 16 MiB"));

  std::string many;
  for (std::size_t i = 0; i <= kMaxNotes; ++i) {
    many += fmt::format("<region> sample=c.wav offset={0} key={1} lovel={2} hivel={2}\n", i, i % 128, i / 128 + 1);
  }
  CHECK_THROWS_WITH(find(many), Contains("line 4097") && Contains("limit of 4096"));
}

TEST_CASE_METHOD(SfzLibrary, "an SFZ's fingerprint covers its includes and samples") {
  const auto file = folder.write("a.sfz", "#include \"b.txt\"");
  std::vector<std::string> prints{sfz_source(file).fingerprint};
  folder.write("b.txt", "<region> sample=d.wav");
  prints.push_back(sfz_source(file).fingerprint);
  test::write_note(folder, "d.wav", 60);
  prints.push_back(sfz_source(file).fingerprint);
  CHECK(prints[0] != prints[1]);
  CHECK(prints[1] != prints[2]);
  CHECK(prints[2] == sfz_source(file).fingerprint);
}

TEST_CASE("the saxophone's SFZ gives nine keys, soft and loud, without its noises") {
  if (test::skip_without_recordings()) return;
  const Instrument instrument = sfz_source(test::recording("instruments/soprano-sax/MTG Soprano Sax.sfz")).open({});
  REQUIRE(instrument.notes.size() == 18);
  for (int i = 0; i < 18; ++i) {
    const Note& note = instrument.notes[i];
    CHECK(note.key == 56 + i / 2 * 3);
    CHECK(note.velocity == (i % 2 == 0 ? 50 : 114));
    CHECK(note.pitch - note.key == Approx(0.15).margin(0.2));
  }
  CHECK(instrument.warnings.empty());
}

}  // namespace morph::instruments
