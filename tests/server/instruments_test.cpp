// Opening whole instruments and single notes, as the server does it.
#include <catch2/catch.hpp>

#include "engine/files/audio_file.hpp"
#include "engine/node/sounds.hpp"
#include "server/host/general_midi.hpp"
#include "server/host/library.hpp"
#include "server/host/registry.hpp"
#include "tests/server/fixture/server_fixture.hpp"
#include "tests/support/notes.hpp"

namespace morph::server {
namespace {

using Catch::Contains;

// Its only result is a list of the notes that it was given.
const node::NodeType kListingType{.model_kind = "listing",
                                  .analyse =
                                      [](const node::Sounds& sounds, const node::LoadOptions& /*options*/) {
                                        node::LoadedModel loaded;
                                        for (const auto& note : sounds.instrument.value().open({}).notes)
                                          loaded.warnings.push_back(note.name);
                                        return loaded;
                                      },
                                  .takes_instruments = true};

double pitch_found_by(std::string_view kind, const std::filesystem::path& file) {
  for (const auto& [name, value] : type_of_kind(kind).load(file, {}).model->describe()) {
    if (name.starts_with("pitch")) return std::get<double>(value);
  }
  return 0;
}

}  // namespace

TEST_CASE("only a type that takes instruments is given one") {
  const test::TempFolder folder;
  test::write_note(folder, "notes/C4.wav", 60);
  const auto sfz = folder.write("A.SFZ", "<region> sample=notes/C4.wav");
  const auto font = folder.write("font.bin", std::string("RIFF\4\0\0\0sfbk", 12));
  CHECK_THAT(kListingType.load(sfz, {}).warnings.at(0), Contains("C4.wav"));
  CHECK_THAT(kListingType.load(folder / "notes", {{{"program", "1"}}}).warnings.at(1), Contains("is for a SoundFont"));
  CHECK_THROWS_WITH(kListingType.load(font, {}), Contains("is a SoundFont that is cut off"));

  const node::NodeType& body = type_of_kind("body");
  CHECK_THROWS_WITH(body.load(folder / "notes", {}), Contains("is a folder, and a body model is not made from"));
  CHECK_THROWS_WITH(body.load(sfz, {}), Contains("is an SFZ instrument"));
  CHECK_THROWS_WITH(body.load(font, {}), Contains("is a SoundFont"));
}

TEST_CASE("an instrument cannot lead a remote sender out of the library") {
  const test::TempFolder folder;
  const auto outside = test::write_note(folder, "private/C4.wav", 60);
  test::write_note(folder, "library/notes/C4.wav", 60);
  std::filesystem::create_directory_symlink(folder / "private", folder / "library/link");
  const FileSearch remote{.library = {folder / "library"}, .library_only = true};
  const auto load_sfz = [&](const std::string& text) {
    folder.write("library/a.sfz", "\n" + text);
    return load_model(kListingType, "a.sfz", {}, remote);
  };
  CHECK_NOTHROW(load_sfz("<region> sample=NOTES\\c4.wav"));
  for (const std::string& path : std::vector<std::string>{"../private/C4.wav", "../private/none.wav", outside,
                                                          "link/C4.wav", "LINK/c4.wav", "LINK/none.wav"}) {
    for (const std::string& text : {"<region> sample=" + path, "#include \"" + path + "\""}) {
      INFO(text);
      CHECK_THROWS_WITH(load_sfz(text), Contains("a.sfz\", line 2") && Contains("outside the library"));
    }
  }
  CHECK_NOTHROW(load_model(kListingType, "notes", {}, remote));
  std::filesystem::create_symlink(outside, folder / "library/notes/D4.wav");
  CHECK_THROWS_WITH(load_model(kListingType, "notes", {}, remote), Contains("\"D4.wav\" is outside the library"));
  CHECK_NOTHROW(load_model(kListingType, "notes", {}, {.library = remote.library}));
}

TEST_CASE("a remote sender's instrument loads only from the library") {
  const test::TempFolder folder;
  test::write_note(folder, "private/D4.wav", 62);
  test::write_note(folder, "library/notes/C4.wav", 60);
  folder.write("library/out.sfz", "<region> sample=notes/C4.wav key=60\n<region> sample=../private/D4.wav key=62");
  test::ServerFixture fixture(256, {folder / "library"});
  fixture.inbox->remote = true;
  CHECK(fixture.ask("/model/load tone mine notes") == test::Lines{"/done /model/load mine"});
  std::filesystem::create_symlink(folder / "private/D4.wav", folder / "library/notes/D4.wav");
  for (const std::string name : {"notes", "out.sfz", "../private"})
    CHECK_THAT(fixture.ask("/model/load tone other " + name).at(0), Contains("/error /model/load denied"));
}

TEST_CASE("a scene keeps an instrument whose recordings have gone") {
  const test::TempFolder folder;
  test::write_note(folder, "notes/C4.wav", 60);
  test::write_note(folder, "notes/C5.wav", 72, -6);
  const auto play_scene = [&] {
    test::ServerFixture fixture;
    fixture.use_state_folder(folder / "state");
    if (std::filesystem::exists(folder / "notes")) {
      fixture.send({"/model/load tone mine " + (folder / "notes").string(), "/graph/add n tone mine reed",
                    "/node/n/weights 3 1", "/graph/connect n out", "/scene/save s"});
    }
    fixture.send({"/scene/load s"});
    fixture.run(0.5);
    fixture.send({"/node/n/note 65 90"});
    test::Samples sound = fixture.run(0.2);
    fixture.require_no_errors();
    return sound;
  };
  const test::Samples before = play_scene();
  std::filesystem::remove_all(folder / "notes");
  CHECK(test::peak(before) > 0.01F);
  CHECK(test::difference_db(before, play_scene()) < -100);
}

TEST_CASE("a General MIDI model is analysed once, and again if its cache is damaged or outdated") {
  if (test::skip_without_soundfont()) return;
  static int analyses = 0;
  node::NodeType type = type_of_kind("tone");
  type.make_general_midi = [](const instruments::Source& /*program*/) {
    static const node::ModelPtr model = type_of_kind("tone").make_built_in("pluck");
    ++analyses;
    return model;
  };
  const test::TempFolder folder;
  GeneralMidiFiles files{.cache_folder = folder / "cache"};
  const auto is_analysed = [&] {
    const int before = analyses;
    CHECK(general_midi_model(type, "gm-violin", files) != nullptr);
    return analyses > before;
  };
  CHECK(is_analysed());
  CHECK_FALSE(is_analysed());
  std::filesystem::resize_file(*std::filesystem::directory_iterator(files.cache_folder), 100);
  CHECK(is_analysed());
  ++type.general_midi_revision;
  CHECK(is_analysed());
  files.soundfont = folder.write("other.sf2", "");
  CHECK(is_analysed());
  CHECK_FALSE(is_analysed());
  CHECK(std::distance(std::filesystem::directory_iterator(files.cache_folder), {}) == 1);
  for (const std::filesystem::path& useless : {std::filesystem::path(), files.soundfont / "cache"}) {
    files.cache_folder = useless;
    CHECK(is_analysed());
  }
}

TEST_CASE("the config's soundfont is checked, and is where General MIDI models come from") {
  const test::TempFolder folder;
  const auto check = [&](const std::string& font, const std::string& model) {
    return check_config(read_config(
        folder.write("a.yaml", "soundfont: " + font + "\nnodes: {n: {type: tone, models: [" + model + "]}}")));
  };
  folder.write("cut.sf2", std::string("RIFF\xff\0\0\0sfbk", 12));
  CHECK_NOTHROW(check("none.sf2", "reed"));
  CHECK_THROWS_WITH(check("none.sf2", "gm-violin"), Contains("none.sf2") && Contains("fluidr3mono-gm-soundfont"));
  CHECK_THROWS_WITH(check("a.yaml", "reed"), Contains("is not a SoundFont"));
  CHECK_THROWS_WITH(check("cut.sf2", "gm-violin"), Contains("cut.sf2\" is a SoundFont that is cut off"));
  CHECK_THROWS_WITH(check("cut.sf2", "gm-trumpit"), Contains("did you mean \"gm-trumpet\""));
  CHECK_NOTHROW(check("cut.sf2", "reed"));
}

TEST_CASE("tone and partials find the pitch under a thump, weak odd harmonics or a spaced pair") {
  const test::TempFolder folder;
  const std::string kind = GENERATE("tone", "partials");
  const auto pitch_of = [&](const std::vector<std::vector<float>>& channels) {
    files::write_wav(folder / "note.wav", {channels, test::kNoteRate});
    return pitch_found_by(kind, folder / "note.wav");
  };
  for (const double hz : {104.0, 1976.0}) {
    auto sines = test::harmonics(hz, {0, -2, -6, -12}, hz > 1000 ? 6 : 2);
    sines.push_back({56, -10, 2});
    CHECK(pitch_of({test::sum_of_sines(sines, 1.5)}) == Approx(hz).epsilon(0.01));
  }
  CHECK(pitch_of({test::sum_of_sines(test::harmonics(554, {-21, 0, -23, -9, -24}), 0.7)}) == Approx(554).epsilon(0.01));

  // Exactly half a period apart, so that the mix has no odd harmonics at all.
  const std::vector<float> near = test::sum_of_sines(test::harmonics(200, {0, -6, -10, -12}), 0.7);
  std::vector<float> far(near.size());
  std::copy(near.begin(), near.end() - 40, far.begin() + 40);
  CHECK(pitch_of({near, far}) == Approx(200).epsilon(0.01));
}

}  // namespace morph::server
