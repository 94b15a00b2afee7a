#include "one_node.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/files/audio_file.hpp"
#include "server/host/registry.hpp"

namespace morph::test {
namespace {

// Analysed once for each kind, since that takes longer than most tests.
std::string saved_model(const node::NodeType& type, bool is_bright) {
  static const TempFolder kFolder;
  const std::filesystem::path file = kFolder / fmt::format("{}-{}.model", type.name, is_bright);
  if (std::filesystem::exists(file)) return file;
  Samples note(to_frames(3, kFixtureRate));
  for (std::size_t i = 0; i < note.size(); ++i) {
    const double seconds = static_cast<double>(i) / kFixtureRate;
    const double level = 0.1 * std::min({1.0, seconds / 0.02, (3 - seconds) / 0.05});
    for (int k = 1; k <= 16; ++k) {
      note[i] += level * std::pow(k, is_bright ? -0.5 : -2.5) *
                 std::sin(2 * std::numbers::pi * k * hz_of(60) * seconds + k * k);
    }
  }
  files::write_wav(kFolder / "note.wav", {{note}, kFixtureRate});
  type.load(kFolder / "note.wav", {}).model->save(file);
  return file;
}

}  // namespace

OneNode::OneNode(const std::string& type_name, std::size_t channels, std::size_t period)
    : ServerFixture(period, {}, channels) {
  use_state_folder(state_.path());
  const node::NodeType& type = server::type_named(type_name);
  std::string models;
  if (type.plays_notes && type_name != "string") {
    send({fmt::format("/model/load {} dull {}", type.model_kind, saved_model(type, false))});
    if (type.is_morph()) send({fmt::format("/model/load {} bright {}", type.model_kind, saved_model(type, true))});
    models = type.is_morph() ? "dull bright" : "dull";
  }
  send({fmt::format("/graph/add n {} {}", type_name, models), "/graph/connect n out"});
  if (type.is_morph()) say({fmt::format("channels {}", channels)});
}

OneNode& OneNode::say(const Lines& lines, std::optional<double> time) {
  for (const std::string& line : lines) send({line.starts_with('/') ? line : "/node/n/" + line}, time);
  return *this;
}

OneNode& OneNode::midi(const std::vector<std::array<int, 3>>& messages) {
  for (const auto& [status, first, second] : messages) send_midi(status, first, second);
  return *this;
}

Channels OneNode::play(double seconds) {
  Channels sound = run_all(seconds);
  require_no_errors();
  return sound;
}

Samples OneNode::settled() {
  play(0.05);
  return play_left(0.15);
}

double hz_of(double pitch) { return 440 * std::exp2((pitch - 69) / 12); }

double cents_from(double pitch, std::span<const float> sound) {
  const double hz = hz_of(pitch);
  const double near = levels::strongest_hz(sound, hz_of(pitch - 1), hz_of(pitch + 1), hz / 200);
  return 1200 * std::log2(levels::strongest_hz(sound, near * 0.995, near * 1.005, hz / 4000) / hz);
}

bool sounds(double pitch, std::span<const float> sound) { return levels::level_db(sound, hz_of(pitch)) > -40; }

double brightness_db(double pitch, std::span<const float> sound) {
  return levels::level_db(sound, 5 * hz_of(pitch)) - levels::level_db(sound, hz_of(pitch));
}

double power_db(const Channels& channels, double from_seconds, double to_seconds) {
  double power = 0;
  for (const Samples& channel : channels)
    power += std::pow(10, levels::rms_db(levels::between(channel, from_seconds, to_seconds)) / 10);
  return 10 * std::log10(power);
}

std::size_t first_difference(const Samples& a, const Samples& b) { return std::ranges::mismatch(a, b).in1 - a.begin(); }

}  // namespace morph::test
