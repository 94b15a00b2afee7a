#include <catch2/catch.hpp>

#include "engine/files/sdif.hpp"
#include "tests/server/fixture/server_fixture.hpp"

namespace morph::test {
namespace {

// Every `stride`th harmonic of 200 Hz, a letter each: L is loud and long, l loud and short, and S and s are softer.
std::string write_harmonics(const TempFolder& folder, const std::string& name, int stride, std::string_view kinds) {
  std::vector<files::SdifTrack> tracks;
  for (const char kind : kinds) {
    const auto hz = static_cast<float>(200 * (1 + stride * tracks.size()));
    const float amplitude = kind == 'L' || kind == 'l' ? 0.02F : 0.005F;
    files::SdifTrack& track = tracks.emplace_back();
    for (int frame = 0; frame <= (kind < 'a' ? 100 : 25); ++frame) track.push_back({0.01 * frame, hz, amplitude});
  }
  files::write_sdif(folder / name, tracks);
  return folder / name;
}

}  // namespace

TEST_CASE("a graph search that runs out answers with a warning, and the node pairs by number") {
  // All lie in one range of level, so every rising choice of 16 among 24 fits, and many of them about as well.
  const TempFolder folder;
  const Lines models{"/model/load partials odd " + write_harmonics(folder, "odd", 2, "LSllLSLLSsSSllLL"),
                     "/model/load partials full " + write_harmonics(folder, "full", 1, "LLLLLLLLlLLLLSSLSLllSlLs"),
                     "/graph/add lead partials odd full", "/graph/connect lead out", "/node/lead/alpha 0.5 0"};
  const auto count_warnings = [](const Lines& replies) {
    return std::ranges::count_if(replies, [](const std::string& reply) {
      return reply.starts_with("/warning") && reply.find("paired by number") != std::string::npos;
    });
  };
  ServerFixture by_graph, by_number;
  for (ServerFixture* fixture : {&by_graph, &by_number}) fixture->send(models);
  CHECK(count_warnings(by_number.inbox->take()) == 0);
  CHECK(count_warnings(by_number.ask("/node/lead/match number")) == 0);
  CHECK(count_warnings(by_graph.ask("/node/lead/match graph")) == 1);

  for (ServerFixture* fixture : {&by_graph, &by_number}) fixture->send({"/node/lead/play"});
  const Samples sound = by_number.run(0.2);
  CHECK(peak(sound) > 0.01);
  CHECK(difference_db(sound, by_graph.run(0.2)) < -100);

  // A node is also built again when its chain changes, and when one of its models is loaded anew.
  CHECK(count_warnings(by_graph.ask("/node/lead/models full odd")) == 1);
  CHECK(count_warnings(by_graph.ask(models[0])) == 1);
}

}  // namespace morph::test
