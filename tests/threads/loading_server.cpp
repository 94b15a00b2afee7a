#include "tests/threads/loading_server.hpp"

#include <thread>

namespace morph::test {
namespace {

void pause() { std::this_thread::sleep_for(std::chrono::microseconds(200)); }

}  // namespace

LoadingServer::LoadingServer() {
  send({"/graph/add free body"});
  settle();
}

void LoadingServer::send_bundle(const Lines& lines, std::optional<double> time, const Client& from) {
  server::Request request{.ticket = std::make_shared<server::Ticket>(from ? from : inbox_), .time = time};
  for (const std::string& line : lines) request.messages.push_back(message_of(line));
  controller_.receive(std::move(request));
}

Lines LoadingServer::send(const Lines& lines) {
  for (const std::string& line : lines) send_bundle({line});
  return inbox_->take();
}

Lines LoadingServer::send_as_other(const Lines& lines) {
  for (const std::string& line : lines) send_bundle({line}, std::nullopt, other);
  return other->take();
}

void LoadingServer::stall(server::Loader server::State::*loader) {
  *is_stalled_ = true;
  const auto occupy = [loader, is_stalled = is_stalled_](server::Call& call) {
    for (std::size_t thread = 0; thread < server::State::kLoaderThreads; ++thread) {
      (call.state.*loader)
          .start(
              [is_stalled] {
                while (*is_stalled) pause();
              },
              [](const std::exception_ptr&) {});
    }
  };
  controller_.receive(server::request_for({{}, occupy}, std::make_shared<server::Ticket>(other), "a stall"));
}

float LoadingServer::run(double seconds) {
  float loudest = 0;
  for (const double end = now() + std::max(seconds, 1 / kFixtureRate); now() < end;) {
    controller_.poll();
    engine_.process({}, outputs_, kPeriod);
    loudest = std::max(loudest, peak(samples_));
  }
  return loudest;
}

void LoadingServer::finish_loads() {
  resume();
  for (controller_.poll(); state().is_loading() || state().pending.has_ready(); controller_.poll()) pause();
}

Lines LoadingServer::settle() {
  int open = 2;
  for (const Client& client : {inbox_, other}) controller_.sync(client, [&open] { --open; });
  while (open > 0) {
    finish_loads();
    run();
  }
  return inbox_->take();
}

std::string LoadingServer::load(const std::string& name, double hz) const {
  const std::string file = fmt::format("{}.wav", hz);
  if (!exists(folder / file)) write_ring(folder, file, hz);
  return fmt::format("/model/load sound {} {}", name, (folder / file).string());
}

float LoadingServer::value(std::string_view name, std::string_view parameter) const {
  const auto specs = node(name)->type().parameters;
  return node(name)->slot->value(std::ranges::find(specs, parameter, &node::ParameterSpec::name) - specs.begin());
}

}  // namespace morph::test
