#include <catch2/catch.hpp>

#include "clients/cli/commands/sdif_output.hpp"
#include "clients/cli/plot/plot.hpp"
#include "engine/files/sdif.hpp"
#include "tests/support/folders.hpp"

namespace morph::cli {
namespace {

// Half a second of one sine.
std::string sine_as_sdif(const test::TempFolder& folder, const std::string& name, float hz) {
  files::write_sdif(folder / name, std::vector<files::SdifTrack>{{{0, hz, 0.25F}, {0.5, hz, 0.25F}}});
  return folder / name;
}

float hz_in_the_middle(const std::filesystem::path& file) {
  const files::SdifTrack track = files::read_sdif(file).tracks.at(0);
  return track.at(track.size() / 2).hz;
}

TEST_CASE("fit and morph write SDIF when their output is named so") {
  const test::TempFolder folder;
  const std::vector models{sine_as_sdif(folder, "low", 200), sine_as_sdif(folder, "high", 800)};
  fit_model({.kind = "partials", .file = models[0], .output = folder / "fit.SDIF"});
  CHECK(hz_in_the_middle(folder / "fit.SDIF") == 200);

  morph_files({.models = models, .output = folder / "steps.sdif", .type = "partials", .steps = 3});
  CHECK(hz_in_the_middle(folder / "steps.sdif/01.sdif") == Approx(400).margin(0.1));
  morph_files({.models = models, .output = folder / "sweep.sdif", .type = "partials", .settings = {"bend=12"}});
  CHECK(hz_in_the_middle(folder / "sweep.sdif") == Approx(800).epsilon(0.05));
  CHECK_THROWS_WITH(morph_files({.models = models, .output = folder / "a.sdif"}), Catch::Contains("--type partials"));
}

TEST_CASE("a picture of partials shows features and pairs, and a file's name stays text") {
  const test::TempFolder folder;
  plot_models({.models = {sine_as_sdif(folder, "<a>", 200), sine_as_sdif(folder, "b", 800)},
               .output = folder / "pairs.svg",
               .type = "partials"});
  using Catch::Contains;
  CHECK_THAT(test::read_bytes(folder / "pairs.svg"),
             Contains("peak of attack") && Contains(">pair<") && !Contains("<a>"));
}

}  // namespace
}  // namespace morph::cli
