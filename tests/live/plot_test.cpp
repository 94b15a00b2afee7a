#include <catch2/catch.hpp>

#include "clients/cli/plot/svg.hpp"
#include "server/host/registry.hpp"
#include "tests/live/process.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/random_edits.hpp"

namespace morph::test {

TEST_CASE("a chart puts points where its axes say, and breaks a line at a gap") {
  node::Chart chart{.x = {"Hz", 10, 1000, true}, .y = {"dB", -20, 20}, .width = 350, .height = 210};
  chart.series.push_back({.points = {{10, -20}, {100, 0}, {200, NAN}, {1000, 20}}});
  // Inside its margins the chart is 200 by 100, from (66, 58).
  CHECK_THAT(cli::to_svg(chart), Catch::Contains("M66.0 158.0L166.0 108.0M266.0 58.0") && Catch::Contains(">1k<"));
}

TEST_CASE("plot labels its axes and stages, and a file's name stays text") {
  const TempFolder folder;
  const std::string name = "<script>&\xff.body";
  REQUIRE(run_program({program("morphctl"), "fit", "body", "cello", "-o", name}, folder.path()).status == 0);

  REQUIRE(run_program({program("morphctl"), "plot", name, "-o", "one.svg"}, folder.path()).status == 0);
  CHECK_THAT(read_bytes(folder / "one.svg"), Catch::Contains("Frequency (Hz)") && Catch::Contains("Magnitude (dB)") &&
                                                 Catch::Contains("&#60;script&#62;&#38;\\xff.body") &&
                                                 !Catch::Contains("<script"));

  REQUIRE(run_program({program("morphctl"), "plot", name, "violin", "--steps", "3", "--to", "2", "-o", "two.svg"},
                      folder.path())
              .status == 0);
  CHECK_THAT(read_bytes(folder / "two.svg"), Catch::Contains("α = 1.00") && Catch::Contains("α = 2.00"));

  const Outcome refused = run_program({program("morphctl"), "plot", name, "-o", name}, folder.path());
  CHECK(refused.status == 1);
  CHECK_THAT(refused.errors, Catch::Contains("would replace"));
}

TEST_CASE("every type that takes models can be drawn") {
  const node::NodeType& type = *GENERATE(from_range(server::model_types().begin(), server::model_types().end()));
  CAPTURE(type.name);
  const TempFolder folder;
  Words command{program("morphctl"), "plot", "--type", std::string(type.name), "--steps", "3", "-o", "out.svg"};
  for (std::size_t index = 0; index < (type.is_morph() ? 2 : 1); ++index) {
    command.push_back(folder / std::to_string(index));
    example_model(type, index, folder.path())->save(command.back());
  }
  REQUIRE(run_program(command, folder.path()).errors.empty());
  CHECK_THAT(read_bytes(folder / "out.svg"),
             Catch::Contains("Frequency (Hz)") && Catch::Contains("<path") && !Catch::Contains("nan"));
}

}  // namespace morph::test
