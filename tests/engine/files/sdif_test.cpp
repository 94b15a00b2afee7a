#include "engine/files/sdif.hpp"

#include <rapidcheck.h>

#include <algorithm>
#include <bit>
#include <catch2/catch.hpp>
#include <cmath>
#include <cstdint>

#include "engine/base/error.hpp"

namespace morph::files {
namespace {

// The layout of the specification, spelt out apart from the writer.
template <typename Word>
std::string big(Word word) {
  std::string bytes;
  for (std::size_t i = sizeof(Word); i-- > 0;) bytes += static_cast<char>(static_cast<std::uint64_t>(word) >> 8 * i);
  return bytes;
}

template <typename Real>
std::string sdif_matrix(const std::string& type, int columns, const std::vector<Real>& values) {
  using Word = std::conditional_t<sizeof(Real) == 4, std::uint32_t, std::uint64_t>;
  std::string bytes = type + big(int{sizeof(Real)}) + big(static_cast<int>(values.size()) / columns) + big(columns);
  for (const Real value : values) bytes += big(std::bit_cast<Word>(value));
  return bytes + std::string(bytes.size() % 8, '\0');
}

std::string sdif_frame(double seconds, const std::string& matrix, int stream = 1, int size_error = 0) {
  return matrix.substr(0, 4) + big(16 + static_cast<int>(matrix.size()) + size_error) +
         big(std::bit_cast<std::uint64_t>(seconds)) + big(stream) + big(1) + matrix;
}

std::string track_frame(double seconds, const std::vector<float>& rows, int stream = 1) {
  return sdif_frame(seconds, sdif_matrix("1TRC", 4, rows), stream);
}

std::string sdif_opening() { return "SDIF" + big(8) + big(3) + big(1); }
SdifContent parse_frames(const std::string& frames) { return parse_sdif(sdif_opening() + frames, "\"a.sdif\""); }

TEST_CASE("SDIF is written as the specification lays it out, and an index rests before it is used again") {
  const std::vector<SdifTrack> tracks{
      {{0, 100, 0.5F, 1}}, {{0.5, 200, 0.25F, 2}, {1, 201, 0.125F, 3}}, {{1, 300, 0.75F, -1}}};
  CHECK(sdif_bytes(tracks) == sdif_opening() + track_frame(0, {1, 100, 0.5, 1}) + track_frame(0.5, {2, 200, 0.25, 2}) +
                                  track_frame(1, {1, 300, 0.75, -1, 2, 201, 0.125, 3}));
  CHECK(parse_sdif(sdif_bytes(tracks), "a").tracks == tracks);
}

TEST_CASE("1HRM, RBEP, short rows and several streams are read") {
  CHECK(parse_frames(sdif_frame(1, sdif_matrix<float>("1HRM", 3, {2, 440, 0.5}))).tracks[0] ==
        SdifTrack{{1, 440, 0.5F}});
  CHECK(parse_frames(track_frame(1, {1, 50, 1, 0}, 7) + track_frame(0, {1, 60, 1, 0}, 8)).tracks.size() == 2);

  // As Loris writes: sizes that are too small, times as offsets, and tracks that miss frames.
  const auto loris = [](double seconds, double index) {
    return sdif_frame(seconds, sdif_matrix<double>("RBEP", 6, {index, 440, 0.5, 1, 0.25, 0.125}), 1, -24);
  };
  CHECK(parse_frames(loris(0, 0) + loris(1, 1) + loris(2, 0)).tracks[0] ==
        SdifTrack{{0.125, 440, 0.5F, 1, 0.25F}, {2.125, 440, 0.5F, 1, 0.25F}});
}

TEST_CASE("tracks are read from a frame of any type, beside other matrices") {
  const auto frame = [](double seconds, float hz) {
    const std::string matrices =
        sdif_matrix<float>("1FQ0", 1, {hz}) + sdif_matrix<float>("1TRC", 5, {1, hz, 0.5, 0, 9});
    return sdif_frame(seconds, matrices).replace(0, 4, "XOWN").replace(20, 4, big(2));
  };
  const SdifContent content = parse_frames(frame(0, 440) + frame(1, 450));
  CHECK(content.tracks == std::vector<SdifTrack>{{{0, 440, 0.5F}, {1, 450, 0.5F}}});
  CHECK(content.warnings.empty());
}

std::string marker_frame(double seconds, const std::vector<std::string>& matrices, int stream = 1) {
  std::string all;
  for (const std::string& matrix : matrices) all += matrix;
  return sdif_frame(seconds, all, stream).replace(0, 4, "1MRK").replace(20, 4, big(static_cast<int>(matrices.size())));
}

std::string begins(const std::vector<float>& indices) { return sdif_matrix("1BEG", 1, indices); }
std::string ends(const std::vector<float>& indices) { return sdif_matrix("1END", 1, indices); }
std::string note_rows(const std::vector<float>& rows) { return sdif_matrix("1TRC", 3, rows); }

TEST_CASE("notes in marker frames last from their 1BEG to their 1END, whatever begins in between") {
  const SdifContent content = parse_frames(
      marker_frame(0, {begins({0, 1}), note_rows({0, 200, 0.5, 1, 300, 0.25})}) +
      marker_frame(0.5, {note_rows({2, 400, 0.5}), begins({2})}) + marker_frame(0.75, {ends({0})}, 2) +
      marker_frame(1, {begins({1}), note_rows({1, 500, 0.5}), ends({1})}) + marker_frame(2, {ends({0, 2, 9})}) +
      marker_frame(3, {"1END" + big(0x104) + big(1) + big(1) + big(1) + big(0)}));
  CHECK(content.tracks == std::vector<SdifTrack>{{{0, 200, 0.5F}, {2, 200, 0.5F}},
                                                 {{0, 300, 0.25F}, {1, 300, 0.25F}},
                                                 {{0.5, 400, 0.5F}, {2, 400, 0.5F}},
                                                 {{1, 500, 0.5F}, {3, 500, 0.5F}}});
  CHECK(content.warnings.empty());
}

TEST_CASE("a note with no 1END lasts until the last frame, with a warning") {
  const SdifContent content = parse_frames(marker_frame(0, {begins({1, 2}), note_rows({1, 200, 0.5, 2, 300, 0.5})}) +
                                           marker_frame(2, {ends({2})}));
  CHECK(content.tracks.at(0) == SdifTrack{{0, 200, 0.5F}, {2, 200, 0.5F}});
  CHECK_THAT(content.warnings.at(0), Catch::Contains("no 1END for 1 of its notes"));
}

TEST_CASE("markers of transients leave the tracks beside them alone") {
  const SdifContent content = parse_frames(marker_frame(0, {begins({1})}) + track_frame(0, {1, 440, 0.5, 0}) +
                                           track_frame(1, {1, 450, 0.5, 0}) + marker_frame(2, {ends({1})}));
  CHECK(content.tracks == std::vector<SdifTrack>{{{0, 440, 0.5F}, {1, 450, 0.5F}}});
  CHECK(content.warnings.empty());
}

TEST_CASE("the headers that IRCAM's library writes are passed over") {
  // Text in a frame that has no matrices, and a frame whose size is given as unknown.
  const std::string types =
      "1TYP" + big(24) + big(std::bit_cast<std::uint64_t>(-1.7e308)) + big(-2) + big(0) + "{ }     ";
  const SdifContent content = parse_frames(types + track_frame(0, {1, 440, 0.5, 0}).replace(4, 4, big(-1)));
  CHECK(content.tracks == std::vector<SdifTrack>{{{0, 440, 0.5F}}});
  CHECK(content.warnings.empty());
}

TEST_CASE("unknown SDIF frames are skipped by name, and damage is refused by its cause") {
  using Catch::Contains;
  const std::string good = track_frame(1, {1, 440, 0.5, 0});
  const std::string other = sdif_frame(0, sdif_matrix<float>("1FQ0", 1, {440}));
  CHECK_THAT(parse_frames(other + good).warnings.at(0), Contains("1FQ0"));
  CHECK_THAT(parse_frames(sdif_frame(0, sdif_matrix<float>("1TRC", 2, {1, 440}))).warnings.at(0),
             Contains("no amplitudes"));
  CHECK_THROWS_WITH(parse_frames(other), Contains("no sinusoidal tracks") && Contains("1FQ0"));
  CHECK_THROWS_WITH(parse_frames(good + track_frame(0.5, {})), Contains("time runs backwards"));
  CHECK_THROWS_WITH(parse_frames(track_frame(0, {1, NAN, 1, 0})), Contains("not a number"));
  CHECK_THROWS_WITH(parse_frames(std::string(good).replace(32, 4, big(0x7FFFFFFF))), Contains("2147483647 rows"));
  CHECK_THROWS_WITH(parse_frames(std::string(good).replace(20, 4, big(-1))), Contains("cut off or damaged"));
  CHECK_THROWS_WITH(parse_frames(std::string(good).replace(28, 4, big(0x104))), Contains("data type 0x104"));
  for (std::size_t size = 1; size < good.size(); ++size) {
    CHECK_THROWS_WITH(parse_frames(good + good.substr(0, size)), Contains("cut off"));
  }
}

TEST_CASE("SDIF that is all births is refused at the limit on tracks") {
  std::vector<float> rows;
  for (int index = 1; index <= 100; ++index) rows.insert(rows.end(), {static_cast<float>(index), 440});
  const std::string births = sdif_matrix("1TRC", 2, rows);
  std::string frames;
  for (int second = 0; second <= 20'000; ++second) frames += sdif_frame(second, births) + track_frame(second + 0.5, {});
  CHECK_THROWS_WITH(parse_frames(frames), Catch::Contains("the limit for an SDIF file is 2000000 tracks"));
}

TEST_CASE("damaged SDIF is either refused or gives tracks that run forward") {
  const std::string good = track_frame(0, {1, 440, 0.5, 0, 2, 880, 0.5, 0}) + track_frame(1, {1, 440, 0.5, 0}) +
                           sdif_frame(2, sdif_matrix<double>("RBEP", 6, {1, 440, 0.5, 1, 0, 0, 1, 440, 0.5, 1, 0, 1})) +
                           marker_frame(3, {begins({1}), note_rows({1, 200, 0.5})}) + marker_frame(4, {ends({1})});
  CHECK(rc::check([&](std::uint64_t seed) {
    for (std::size_t place = 0; place < good.size(); ++place) {
      std::string bytes = good;
      bytes[place] = static_cast<char>(seed * (place + 1) >> 3);
      try {
        for (const SdifTrack& track : parse_frames(bytes).tracks) {
          RC_ASSERT(!track.empty() && std::ranges::is_sorted(track, {}, &SdifPoint::seconds));
        }
      } catch (const Error& error) {
        RC_ASSERT(error.code() == ErrorCode::kBadFile);
      }
    }
  }));
}

}  // namespace
}  // namespace morph::files
