#include <jack/jack.h>
#include <catch2/catch.hpp>

#include <csignal>
#include <numeric>

#include "engine/dsp/fft.hpp"
#include "engine/files/audio_file.hpp"
#include "server/host/registry.hpp"
#include "tests/live/stage.hpp"
#include "tests/live/tape.hpp"
#include "tests/support/notes.hpp"
#include "tests/support/random_edits.hpp"

namespace morph::test {
namespace {

constexpr std::size_t kSecond = 48000;

// The third octaves from 100 Hz to 4 kHz, where a guitar has its sound.
std::vector<double> band_levels_db(std::span<const float> samples) {
  constexpr std::size_t kSize = 1 << 18;
  std::vector<double> faded(samples.begin(), samples.end());
  for (std::size_t i = 0; i < kSecond / 4; ++i) {
    const double gain = std::pow(std::sin(M_PI / 2 * static_cast<double>(i) / (kSecond / 4.0)), 2);
    faded[i] *= gain;
    faded[faded.size() - 1 - i] *= gain;
  }
  const std::vector<double> power = dsp::power_spectrum(faded, kSize);
  std::vector<double> levels;
  for (int band = 0; band < 17; ++band) {
    const auto bin = [&](double edge) { return std::lround(100 * std::exp2((band + edge) / 3) * kSize / kSecond); };
    levels.push_back(10 * std::log10(std::accumulate(power.begin() + bin(-0.5), power.begin() + bin(0.5), 0.0)));
  }
  return levels;
}

double worst_band_db(std::span<const float> a, std::span<const float> b) {
  const std::vector<double> first = band_levels_db(a);
  const std::vector<double> second = band_levels_db(b);
  double worst = 0;
  for (std::size_t band = 0; band < first.size(); ++band) worst = std::max(worst, std::abs(first[band] - second[band]));
  return worst;
}

std::vector<float> render_phrase(const std::string& score) {
  const TempFolder folder;
  const Outcome outcome = run_program({program("morphctl"), "render", folder.write("score", score), "-i",
                                       recording("phrases/guitar-di.wav"), "-o", folder / "out.wav"});
  REQUIRE(outcome.errors.empty());
  return files::read_audio(folder / "out.wav").channels.front();
}

}  // namespace

TEST_CASE("a guitar played live, through a path and then a follower, has the spectrum of the offline render") {
  if (skip_without_recordings()) return;
  const JackServer jack;
  Morphd morphd;
  const auto oscsend = [&](Words words) {
    words.insert(words.begin(), {"oscsend", "localhost", std::to_string(morphd.port)});
    REQUIRE(run_program(words).status == 0);
  };
  const std::string cello = recording("bodies/cello.wav");
  const std::string violin = recording("bodies/violin-1.wav");
  oscsend({"/model/load", "sss", "body", "from", cello});
  oscsend({"/model/load", "sss", "body", "to", violin});
  oscsend({"/graph/add", "ssss", "wood", "body", "from", "to"});
  oscsend({"/graph/connect", "ss", "in:1", "wood"});
  oscsend({"/graph/connect", "ssi", "wood", "out", "-6"});
  REQUIRE(morphd.say({"/get /node/wood/models"}) == Words{"/value /node/wood/models from to"});

  std::vector<float> phrase = files::read_audio(recording("phrases/guitar-di.wav")).channels.front();
  phrase.resize(9 * kSecond);
  const Tape tape(phrase, "morphd:in_1", "morphd:out_2");
  tape.wait_for(0.5);
  oscsend({"/node/wood/alpha/path", "ff", "1", "4"});
  const double path_time = tape.seconds();
  tape.wait_for(5);
  oscsend({"/node/wood/alpha/follow", "ssisi", "level", "min", "-45", "max", "-10"});
  const double follow_time = tape.seconds();
  const std::span<const float> live = std::span(tape.recording()).subspan(1024);

  const std::string patch = fmt::format(
      "0 /model/load body from \"{}\"\n0 /model/load body to \"{}\"\n0 /graph/add wood body from to\n"
      "0 /graph/connect in:1 wood\n0 /graph/connect wood out -6\n",
      cello, violin);
  const std::string path = fmt::format("{} /node/wood/alpha/path 1 4\n", path_time);
  const std::string follow = fmt::format("{} /node/wood/alpha/follow level min -45 max -10\n", follow_time);
  const auto gap_db = [&](const std::vector<float>& offline, std::size_t start_second) {
    const std::size_t start = start_second * kSecond;
    return worst_band_db(live.subspan(start, 5 * kSecond / 2), std::span(offline).subspan(start, 5 * kSecond / 2));
  };
  const std::vector<float> offline = render_phrase(patch + path + follow);
  CHECK(gap_db(offline, 2) < 1);
  CHECK(gap_db(offline, 6) < 1);

  // The same measure tells when a mover is missing.
  CHECK(gap_db(render_phrase(patch + follow), 2) > 3);
  CHECK(gap_db(render_phrase(patch + path), 6) > 3);
  CHECK(morphd.process.stop(SIGTERM) == 0);
}

TEST_CASE("the JACK callback neither allocates nor locks while every node type is edited and swapped") {
  const JackServer jack(256);
  const TempFolder folder;
#ifdef MORPH_TRAP_PRELOAD
  Morphd morphd({}, {"LD_PRELOAD=" MORPH_TRAP_PRELOAD});
#else
  Morphd morphd;
#endif
  for (const node::NodeType* type : server::node_types()) {
    RandomEdits edits(*type, folder.path(), 2);
    for (int round = 0; round < 20; ++round) {
      for (const std::string& reply : morphd.say(edits.next_lines(10))) CHECK_FALSE(reply.starts_with("/error"));
    }
    morphd.say({"/graph/clear"});
  }
  CHECK(run_program(morphd.morphctl({"send", "/server/quit"})).status == 0);
  CHECK(morphd.process.wait() == 0);
  CHECK_THAT(morphd.process.errors(), !Catch::Matchers::Contains("was reset"));
#ifdef MORPH_TRAP_PRELOAD
  CHECK_THAT(morphd.process.errors(), Catch::Matchers::Contains("the trap caught nothing in "));
#endif
}

TEST_CASE("a bundle takes effect whole and not before its time, also after the period has changed") {
  const JackServer jack;
  Morphd morphd;
  morphd.say({"/graph/add a body", "/graph/add b body", "/node/*/mix 0 0", "/node/b/gain -120 0",
              "/graph/connect in:1 a", "/graph/connect in:1 b", "/graph/connect a out -6.0206",
              "/graph/connect b out"});
  const Tape tape(std::vector<float>(2 * kSecond, 0.5F), "morphd:in_1", "morphd:out_1");
  REQUIRE(jack_set_buffer_size(tape.client(), 100) == 0);
  const double now = unix_now();
  morphd.connection.send(
      {protocol::TimeTag::from_unix(now + 0.7), {{"/node/a/gain", {-120.0, 0.0}}, {"/node/b/gain", {0.0, 0.0}}}});
  CHECK(morphd.say({"/get /server/period"}) == Words{"/value /server/period 100"});
  CHECK(unix_now() > now + 0.65);

  const std::vector<float>& heard = tape.recording();
  const auto change = std::ranges::find_if(heard, [](float sample) { return sample > 0.3F; });
  REQUIRE(change != heard.end());
  CHECK(*(change - 1) == Approx(0.25));
  CHECK(*change == 0.5F);
}

TEST_CASE("a MIDI note from another JACK client sounds at its sample") {
  const JackServer jack;
  const TempFolder folder;
  files::write_wav(folder / "step.wav", {{{0.5F, 0.25F, -0.5F}}, 48000});
  Morphd morphd;
  morphd.say({"/model/load sound step " + (folder / "step.wav").string(), "/graph/add p player step",
              "/graph/connect p out", "/midi/notes 1 p"});
  const Tape tape(std::vector<float>(kSecond / 2), "morphd:midi_in", "morphd:out_1",
                  {{3000, {0xf8}}, {4000, {0xf0, 0x7e, 0xf7}}, {5001, {0x90, 60, 127}}, {12345, {0x90, 60, 127}}});
  std::vector<std::size_t> onsets;
  for (std::size_t i = 0; i < tape.recording().size(); ++i) {
    if (tape.recording()[i] == 0.5F) onsets.push_back(i - 1024);
  }
  CHECK(onsets == std::vector<std::size_t>{5001, 12345});
}

TEST_CASE("in an MPE chord from another JACK client, each note's bend and alpha land on their samples") {
  const JackServer jack;
  Morphd morphd;
  morphd.say({"/graph/add t string", "/node/t/channels 2", "/graph/connect t out", "/midi/mpe t",
              "/node/t/pan/follow key min 60 max 67"});
  // A string has no noise, so a chord that is played again gives the same samples.
  const auto record = [&](const std::string& port, const std::vector<Tape::MidiCue>& changes) {
    morphd.say({"/server/panic"});
    std::vector<Tape::MidiCue> cues{{4000, {0xe1, 0, 0x41}}, {4000, {0xb1, 74, 20}}, {4000, {0xe2, 0, 0x40}},
                                    {4000, {0xb2, 74, 100}}, {5001, {0x91, 60, 90}}, {5001, {0x92, 67, 90}}};
    cues.insert(cues.end(), changes.begin(), changes.end());
    const Tape tape(std::vector<float>(kSecond / 3), "morphd:midi_in", port, cues);
    return tape.recording();
  };
  const std::vector<Tape::MidiCue> changes{{9003, {0xe1, 0, 0x44}}, {11111, {0xb2, 74, 0}}};
  for (const auto& [port, frame] : {std::pair("morphd:out_1", 9003), std::pair("morphd:out_2", 11111)}) {
    const std::vector<float> plain = record(port, {});
    const std::vector<float> changed = record(port, changes);
    CHECK(std::ranges::find_if(plain, [](float sample) { return sample != 0; }) - plain.begin() - 1024 ==
          Approx(5001).margin(1));
    CHECK(std::ranges::mismatch(plain, changed).in1 - plain.begin() - 1024 == Approx(frame).margin(1));
  }
}

TEST_CASE("with no config it has five ports and no connections, and the demo connects itself") {
  if (skip_without_soundfont()) return;
  const TempFolder state;
  const JackServer jack;
  const Morphd plain;
  Morphd demo({"-c", source_path("configs/demo.yaml"), "--name", "demo", "--state-dir", state.path()});
  const Outcome listing = run_program({"jack_lsp", "-c"});
  CHECK_THAT(listing.output,
             Catch::Matchers::Contains("morphd:in_1\nmorphd:in_2\nmorphd:out_1\nmorphd:out_2\nmorphd:midi_in\n"));
  CHECK_THAT(listing.output, Catch::Matchers::Contains("demo:in_1\n   system:capture_1\n") &&
                                 Catch::Matchers::Contains("demo:out_2\n   system:playback_2\n"));
  CHECK(demo.say({"/node/wood/alpha 1 0", "/get /node/wood/alpha"}) == Words{"/value /node/wood/alpha 1"});
  CHECK(demo.process.stop(SIGINT) == 0);
}

}  // namespace morph::test
