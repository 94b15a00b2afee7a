#include <catch2/catch.hpp>

#include "engine/dsp/fft.hpp"
#include "engine/nodes/body/body_type.hpp"
#include "tests/engine/nodes/body/measures.hpp"
#include "tests/support/folders.hpp"

namespace morph::body {
namespace {

std::vector<std::vector<Peak>> peaks_on_the_way(test::Rig::Setup setup, int stages) {
  test::Rig rig(node_type(), std::move(setup));
  std::vector<std::vector<Peak>> peaks;
  for (int stage = 0; stage < stages; ++stage) {
    rig.set("alpha", stage / (stages - 1.0F));
    peaks.push_back(low_peaks(ring_of(rig)));
  }
  return peaks;
}

// The built-in guitar and violin, either as they are or fitted again from their sound.
test::Rig::Setup guitar_to_violin(bool from_files, double modes) {
  test::Rig::Setup setup{.models = built_ins({"guitar", "violin"})};
  if (!from_files) setup.settings["modes"] = modes;
  for (node::ModelPtr& model : setup.models) {
    if (from_files) model = load_samples(response_of({.models = {model}}), {{{"modes", modes}}}).model;
  }
  return setup;
}

}  // namespace

TEST_CASE("with two modes, the air mode glides from guitar to violin in even steps") {
  const auto peaks = peaks_on_the_way(guitar_to_violin(GENERATE(false, true), 2), 8);
  CHECK(peaks.front()[0].hz == Approx(104).margin(2));
  CHECK(peaks.front()[1].hz == Approx(205).margin(2));
  CHECK(peaks.back()[0].hz == Approx(270).margin(2));
  CHECK(peaks.back()[1].hz == Approx(490).margin(2));
  for (std::size_t stage = 1; stage < peaks.size(); ++stage) {
    CHECK(peaks[stage][0].hz / peaks[stage - 1][0].hz == Approx(std::pow(270.0 / 104, 1.0 / 7)).epsilon(0.015));
  }
}

TEST_CASE("with no modes, the guitar's air mode fades and its second becomes the violin's first") {
  const auto peaks = peaks_on_the_way(guitar_to_violin(GENERATE(false, true), 0), 8);
  CHECK(peaks[0][0].hz == Approx(104).margin(2));
  for (const std::size_t stage : {1, 2}) {
    CHECK(peaks[stage][0].hz < 120);
    CHECK(peaks[stage][0].db < peaks[stage - 1][0].db - 2);
  }
  for (const std::size_t stage : {5, 6, 7}) CHECK(peaks[stage][0].hz > 220);
  CHECK(peaks[7][0].hz == Approx(270).margin(2));
}

TEST_CASE("the two lowest modes of recorded bodies are found") {
  if (test::skip_without_recordings()) return;
  const auto [file, first, second] = GENERATE(table<const char*, double, double>({{"guitar-tap-high.wav", 105, 188},
                                                                                  {"guitar-tap-low.wav", 87, 164},
                                                                                  {"cello.wav", 96, 172},
                                                                                  {"violin-1.wav", 273, 452},
                                                                                  {"octet-treble.wav", 577, 811},
                                                                                  {"octet-contrabass.wav", 49, 91}}));
  const auto model = load_recording(file, {{{"modes", 2.0}}});
  CHECK_THAT(fact(*model, "modes_hz"), Catch::Approx(std::vector{first, second}).margin(3));
  const Samples response = response_of({.models = {model}});
  const auto power = dsp::power_spectrum(std::vector<double>(response.begin(), response.end()), 48000);  // 1 Hz a bin.
  for (const double hz : {first, second}) {
    const auto peak = std::max_element(power.begin() + std::lround(0.93 * hz), power.begin() + std::lround(1.07 * hz));
    CHECK(peak - power.begin() == Approx(hz).margin(3));
  }
}

TEST_CASE("named modes move to the nearest peak") {
  const Samples guitar = response_of({.models = built_ins({"guitar"})});
  const auto named = load_samples(guitar, {{{"modes_hz", "295, 200"}}});
  CHECK(named.warnings.empty());
  CHECK_THAT(fact(*named.model, "modes_hz"), Catch::Approx(std::vector{205.0, 290.0}).margin(3));

  CHECK_THAT(load_samples(guitar, {{{"modes_hz", "150"}}}).warnings.at(0), Catch::Contains("150 Hz"));
  CHECK_THROWS_WITH(load_samples(guitar, {{{"modes_hz", "104 low"}}}), Catch::Contains("\"low\""));
  CHECK_THROWS_WITH(load_samples(guitar, {{{"modes_hz", "nan"}}}), Catch::Contains("\"nan\""));
}

TEST_CASE("asking for more modes than there are gets a warning") {
  Samples one_mode = sine(300, 0.5);
  for (std::size_t n = 0; n < one_mode.size(); ++n) one_mode[n] *= std::pow(1000, -(n / kRate) / 0.2);
  const auto loaded = load_samples(one_mode, {{{"modes", 3.0}}});
  CHECK_THAT(loaded.warnings.at(0), Catch::Contains("only 1 of the 3"));
  CHECK(fact(*loaded.model, "modes_hz").at(0) == Approx(300).margin(1));
  CHECK(fact(*loaded.model, "mode_decay_seconds").at(0) == Approx(0.2).epsilon(0.05));
}

TEST_CASE("a mode that the other body lacks fades where it is") {
  Samples click(100);
  click[0] = 1;
  const auto peaks = peaks_on_the_way({.models = {built_ins({"guitar"})[0], load_samples(click).model}}, 5);
  for (const std::size_t stage : {1, 2}) {
    CHECK(peaks[stage].at(0).hz == Approx(104).margin(2));
    CHECK(peaks[stage][0].db < peaks[stage - 1][0].db);
  }
  CHECK(peaks[4].empty());
}

TEST_CASE("the modes follow their own offset, and carry on past the ends") {
  const auto lowest_hz = [](float alpha, float offset) {
    return low_peaks(response_of(
        {.models = built_ins({"guitar", "violin"}), .settings = {{"alpha", alpha}, {"alpha_offset_modes", offset}}}))[0]
        .hz;
  };
  CHECK(lowest_hz(1, -1) == Approx(104).margin(2));
  CHECK(lowest_hz(0, -0.5F) == Approx(104 / std::sqrt(270.0 / 104)).margin(2));
}

TEST_CASE("size moves every resonance, and keeps the level") {
  const float size = GENERATE(0.5F, 2.0F);
  node::ModelPtr model = built_ins({"violin"})[0];
  if (GENERATE(false, true)) model = load_samples(response_of({.models = {model}}), {{{"parts", 2.0}}}).model;
  const Samples usual = response_of({.models = {model}});
  const Samples sized = response_of({.models = {model}, .settings = {{"size", size}}});
  CHECK(low_peaks(sized)[0].hz == Approx(270 / size).epsilon(0.01));
  CHECK(pink_gain_db(sized) == Approx(0).margin(1));

  // An octave is three bands. Near half the sample rate, warping is no longer plain scaling.
  const auto smaller = third_octaves_db(size > 1 ? usual : sized), larger = third_octaves_db(size > 1 ? sized : usual);
  CHECK(mismatch_db({smaller.begin() + 3, smaller.begin() + 18}, {larger.begin(), larger.begin() + 15}) < 0.3);
}

}  // namespace morph::body
