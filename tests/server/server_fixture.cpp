#include "tests/server/server_fixture.hpp"

#include <numbers>

#include "engine/files/audio_file.hpp"
#include "protocol/score.hpp"

namespace morph::test {

protocol::Message message_of(std::string_view text) {
  return protocol::parse_score_line("0 " + std::string(text), 1).value().message;
}

Input steady(float on_first, float on_second) {
  return [=](Frame, std::size_t channel) { return channel == 0 ? on_first : on_second; };
}

Input sine_wave(double hz, double amplitude) {
  return [=](Frame frame, std::size_t) {
    return static_cast<float>(amplitude *
                              std::sin(2 * std::numbers::pi * hz * static_cast<double>(frame) / kFixtureRate));
  };
}

std::string write_ring(const TempFolder& folder, std::string_view name, double hz, double seconds) {
  Samples samples(to_frames(seconds, kFixtureRate));
  for (std::size_t i = 0; i < samples.size(); ++i) {
    samples[i] = sine_wave(hz, 0.5 * std::exp(-9.0 * i / samples.size()))(static_cast<Frame>(i), 0);
  }
  const std::filesystem::path file = folder.write(name, "");
  files::write_wav(file, {{samples}, kFixtureRate});
  return file;
}

float largest_step(const Samples& samples) {
  float largest = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) largest = std::max(largest, std::abs(samples[i] - samples[i - 1]));
  return largest;
}

float peak(std::span<const float> samples) {
  float largest = 0;
  for (const float sample : samples) largest = std::isfinite(sample) ? std::max(largest, std::abs(sample)) : INFINITY;
  return largest;
}

double difference_db(const Samples& a, const Samples& b) {
  double signal = 0;
  double error = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    signal += std::pow(a[i], 2);
    error += std::pow(a[i] - b.at(i), 2);
  }
  return 10 * std::log10(error / signal);
}

void ServerFixture::send(const Lines& lines, std::optional<double> time) {
  for (const std::string& line : lines) send_bundle({line}, time);
}

void ServerFixture::send_bundle(const Lines& lines, std::optional<double> time) {
  server::Request request{.ticket = std::make_shared<server::Ticket>(inbox), .time = time};
  for (const std::string& line : lines) request.messages.push_back(message_of(line));
  session_.controller().receive(std::move(request));
}

Lines ServerFixture::ask(const std::string& line) {
  inbox->lines.clear();
  send({line});
  run(1 / kFixtureRate);
  return inbox->take();
}

void ServerFixture::add_wire(const std::string& name) {
  send({"/graph/add " + name + " body guitar", "/node/" + name + "/mix 0"});
}

Samples ServerFixture::run(double seconds, const Input& input, std::size_t channel) {
  const auto frames = static_cast<std::size_t>(to_frames(seconds, kFixtureRate));
  Samples result;
  while (result.size() < frames) {
    Samples in(2 * std::min(block_, frames - result.size()));
    Samples out(in.size());
    const Frame now = session_.engine().frames_done();
    for (std::size_t i = 0; i < in.size(); ++i) in[i] = input(now + static_cast<Frame>(i / 2), i % 2);
    session_.process(in, out);
    for (std::size_t i = channel; i < out.size(); i += 2) result.push_back(out[i]);
  }
  return result;
}

}  // namespace morph::test
