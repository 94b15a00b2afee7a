// A state folder that is damaged, or that several servers share.
#include <catch2/catch.hpp>

#include <fstream>

#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {

TEST_CASE("a save mends a model's copy that is cut short, changed or gone, and so every scene that uses it") {
  namespace fs = std::filesystem;
  const TempFolder folder;
  ServerFixture fixture;
  fixture.use_state_folder(folder / "state");
  fixture.send({"/model/load sound s " + write_ring(folder, "a.wav", 300), "/graph/add p player s"});
  fixture.ask("/scene/save old");
  if (GENERATE(false, true)) fixture.ask("/scene/load old");
  const fs::path copy = *fs::directory_iterator(folder / "state/models");
  const int damage = GENERATE(0, 1, 2);
  if (damage == 0) fs::resize_file(copy, fs::file_size(copy) / 2);
  if (damage == 1) {
    std::fstream(copy).seekp(1000) << "noise";
    fs::last_write_time(copy, fs::last_write_time(copy) + std::chrono::seconds(1));
  }
  if (damage == 2) fs::remove(copy);

  CHECK(fixture.ask("/scene/save new") == Lines{"/done /scene/save new"});
  CHECK(fixture.ask("/scene/load new") == Lines{"/done /scene/load new"});
  CHECK(fixture.ask("/scene/load old") == Lines{"/done /scene/load old"});
}

TEST_CASE("in a folder that was chosen for it, a server keeps its autosave on a new port unless another has it") {
  const TempFolder state;
  const server::StateFolder folder(state.path());
  CHECK(server::AutosaveClaim(folder, 1000).name() == "autosave");
  const server::AutosaveClaim first(folder, 2000);
  CHECK(first.name() == "autosave");
  CHECK(server::AutosaveClaim(folder, 3000).name() == "autosave-3000");
}

}  // namespace morph::test
