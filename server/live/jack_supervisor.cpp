#include "server/live/jack_supervisor.hpp"

#include <pthread.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cstdlib>

#include "engine/base/words.hpp"
#include "server/live/clocks.hpp"

namespace morph::server {
namespace {

constexpr double kLookSeconds = 0.02;
constexpr double kRetrySeconds = 0.1;
constexpr double kRefusedRetrySeconds = 1;

// libjack's threads go on for a moment after they have reported the server's death, and closing would cut them off.
constexpr double kMourningSeconds = 0.3;

constexpr auto kPatience = std::chrono::seconds(10);

void warn_of_missing_devices(const JackGraph& graph, const JackSettings& settings) {
  const auto check = [&](JackGraph::Port::Kind kind, std::size_t wanted, std::string_view what) {
    const auto is_one = [&](const JackGraph::Port& port) { return port.is_device && port.kind == kind; };
    const auto found = static_cast<std::size_t>(std::ranges::count_if(graph.ports, is_one));
    if (found < wanted) spdlog::warn("the sound card has ports for {} of the {} {}", found, wanted, what);
  };
  check(JackGraph::Port::Kind::kAudioSource, settings.inputs, "inputs");
  check(JackGraph::Port::Kind::kAudioSink, settings.outputs, "outputs");
}

}  // namespace

JackSupervisor::JackSupervisor(JackSettings settings, LiveDriver& driver)
    : settings_(std::move(settings)),
      patchbay_(settings_.connect, settings_.inputs, settings_.outputs),
      driver_(driver),
      name_(settings_.name.value_or("morphd")),
      alive_at_(steady_seconds()) {
  std::future<std::string> first_try = first_try_->get_future();
  thread_ = std::jthread([this](const std::stop_token& stop) {
    pthread_setname_np(pthread_self(), "morphd-jack");
    keep(stop);
    ended_.set_value();
  });
  if (first_try.wait_for(kPatience) == std::future_status::ready) {
    name_ = first_try.get();
  } else {
    spdlog::warn("the JACK server does not answer; going on without it until it does");
  }
}

void JackSupervisor::leave() {
  if (!thread_.joinable()) return;
  thread_.request_stop();
  if (ended_.get_future().wait_for(kPatience) != std::future_status::ready) {
    spdlog::error("the JACK server does not answer, so morphd exits without leaving it");
    std::quick_exit(EXIT_FAILURE);
  }
  thread_.join();
}

bool JackSupervisor::is_stuck() const noexcept { return steady_seconds() - alive_at_ > kPatience.count(); }

void JackSupervisor::rest(double seconds) {
  std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
  alive_at_ = steady_seconds();
}

void JackSupervisor::end_first_try(const std::string& name) {
  if (first_try_) first_try_->set_value(name);
  first_try_.reset();
}

void JackSupervisor::keep(const std::stop_token& stop) {
  std::string told;
  const auto tell_once = [&told](const std::string& cause) {
    if (std::exchange(told, cause) != cause) spdlog::warn("waiting for JACK: {}", cause);
  };
  while (!stop.stop_requested()) {
    try {
      JackClient client(settings_, driver_);
      settings_.name = client.name();  // Others know our ports by it.
      told.clear();
      stay(client, stop);
    } catch (const NoJackServer& error) {
      tell_once(error.what());
      end_first_try(settings_.name.value_or("morphd"));
      rest(kRetrySeconds);
    } catch (const std::exception& error) {
      driver_.note_jack({});
      if (first_try_) {
        first_try_->set_exception(std::current_exception());
        first_try_.reset();
      } else {
        tell_once(error.what());
      }
      rest(kRefusedRetrySeconds);
    }
  }
}

void JackSupervisor::stay(JackClient& client, const std::stop_token& stop) {
  spdlog::info("joined JACK as {}, at {} Hz with a period of {}", in_quotes(*settings_.name),
               client.state().sample_rate, driver_.status().period);
  double changed_at = 0;
  for (; !stop.stop_requested() && !client.is_lost(); rest(kLookSeconds)) {
    driver_.note_jack(client.state());
    client.follow_latency();
    const double now = steady_seconds();
    if (client.take_news()) changed_at = now;
    if (now - changed_at > Patchbay::kSettlingSeconds) continue;
    for (const Cable& cable : patchbay_.review(client.graph(), now)) {
      if (client.connect(cable)) spdlog::debug("connected {} and {}", cable.ours, printable(cable.theirs));
    }
    if (first_try_ && settings_.connect) warn_of_missing_devices(client.graph(), settings_);
    end_first_try(*settings_.name);
  }
  driver_.note_jack({});
  end_first_try(*settings_.name);
  if (!client.is_lost()) return;
  patchbay_.note_server_lost();
  spdlog::warn("the JACK server has stopped; the set-up is kept until it is back");
  rest(kMourningSeconds);
}

}  // namespace morph::server
