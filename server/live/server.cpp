#include "server/live/server.hpp"

#include <spdlog/spdlog.h>

#include <cstdlib>

#include "engine/base/words.hpp"
#include "protocol/packet.hpp"
#include "server/commands/commands.hpp"
#include "server/host/machine_memory.hpp"
#include "server/host/memory.hpp"
#include "server/live/clocks.hpp"
#include "server/live/jack_supervisor.hpp"
#include "server/live/log.hpp"
#include "server/live/sockets.hpp"
#include "server/live/systemd_notifier.hpp"
#include "server/setup/scene_switcher.hpp"

namespace morph::server {
namespace {

using Failure = std::optional<Error>;

constexpr auto kRoundInterval = std::chrono::milliseconds(50);
constexpr double kLongestStopSeconds = 30;  // For what is being written.
constexpr double kGraceSeconds = 1;         // For a save that waits for a load.

// Joins sockets, signals, timers and JACK to the controller.
class Server {
 public:
  Server(const Config& config, std::function<Config()> read_again, const StateFolder& state_folder)
      : config_(config),
        read_again_(std::move(read_again)),
        controller_(driver_.engine(), driver_, osc_addresses(),
                    {.wake = [this] { asio::post(context_, [this] { poll(); }); }}),
        switcher_(controller_, state_folder, [this](const protocol::Message& reply) { hear_of_own_lines(reply); }) {}

  ~Server() {
    jack_.leave();
    driver_.stop();
  }
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  void run() {
    if (config_.autosave_seconds > 0) switcher_.claim_autosave(config_.osc.port);
    wait_for_signal();
    make_round();
    switcher_.use_config([this] { return config_; }, /*resumes=*/true, [this](const Config& config) { adopt(config); },
                         later([this](const Failure& failure) { become_ready(failure); }));
    poll();
    context_.run();
    if (failure_) throw Error(*failure_);
    if (const std::string tally = tally_of(controller_.state().pending.waiting_messages()); !tally.empty()) {
      spdlog::warn("stopping, and giving up what was waiting for a load: {}", tally);
    }
    if (!controller_.state().is_loading()) return;
    // An analysis cannot be interrupted, and nobody is left to want it.
    spdlog::info("stopping without waiting for the loads that are under way");
    jack_.leave();
    std::quick_exit(EXIT_SUCCESS);
  }

 private:
  Handlers make_handlers() {
    return {
        .on_packet = [this](std::span<const std::byte> packet, const SenderPtr& sender) { receive(packet, sender); },
        .after_burst = [this] { poll(); },
        .on_leave = [this](const SenderPtr& sender) { controller_.forget(*sender); },
        .on_trouble = [this](const std::string& peer, std::string_view text) { warn(std::string(text), peer); }};
  }

  // The controller calls back from within its poll, so what follows waits until that has returned.
  SceneSwitcher::Then later(const SceneSwitcher::Then& then) {
    return [this, then](const Failure& failure) {
      asio::post(context_, [this, then, failure] {
        then(failure);
        poll();
      });
    };
  }

  void warn(const std::string& text, const std::string& about = {}) { warnings_.add(about, text, steady_seconds()); }

  void hear_of_own_lines(const protocol::Message& reply) {
    if (reply.address == "/error" && !is_ready_ && !failure_) failure_ = error_in(reply);
    if (reply.address == "/warning" || (reply.address == "/error" && is_ready_)) warn(text_of(reply));
  }

  // Peers are heard only once the config has taken effect, so that it cannot undo what they ask for.
  void become_ready(const Failure& failure) {
    if (failure) failure_ = failure;
    if (failure_) {
      context_.stop();
      return;
    }
    is_ready_ = true;
    spdlog::info("ready: OSC on {}", sockets_.start(site_));
    SystemdNotifier::tell_ready();
  }

  void adopt(const Config& config) {
    memory_bytes_ = config.memory_bytes;
    set_memory_limit(memory_bytes_);
    if (config.autosave_seconds > 0) switcher_.claim_autosave(config_.osc.port);
    autosave_seconds_ = config.autosave_seconds;
    next_autosave_ = steady_seconds() + autosave_seconds_;
    if (config.osc != config_.osc) spdlog::warn("the changes under osc take effect when morphd is next started");
    if (config.jack != config_.jack) spdlog::warn("the changes under jack take effect when morphd is next started");
  }

  void wait_for_signal() {
    signals_.async_wait([this](const boost::system::error_code& cancelled, int signal) {
      if (cancelled) return;
      if (signal == SIGHUP) {
        reload();
      } else if (stopping_since_) {
        context_.stop();
      } else {
        stop();
      }
      poll();
      wait_for_signal();
    });
  }

  void reload() {
    if (!read_again_) {
      spdlog::info("there is no config to reload, so nothing has changed");
      return;
    }
    switcher_.use_config(
        read_again_, /*resumes=*/false, [this](const Config& config) { adopt(config); },
        later([](const Failure& failure) {
          if (failure) spdlog::error("the config is refused, so nothing has changed: {}", failure->what());
          if (!failure) spdlog::info("the config is reloaded");
        }));
  }

  // What is being saved is finished first.
  void stop() {
    if (stopping_since_) return;
    stopping_since_ = steady_seconds();
    SystemdNotifier::tell_stopping();
    if (!is_ready_) context_.stop();
    asio::post(context_, [this] {
      if (autosave_seconds_ > 0) autosave();
      switcher_.after_saves(later([this](const Failure&) { context_.stop(); }));
      poll();
    });
  }

  [[nodiscard]] bool has_waited_enough(double seconds) const {
    const bool is_writing = open_autosaves_ > 0 || controller_.state().scene_writer.is_busy();
    return seconds > (is_writing ? kLongestStopSeconds : kGraceSeconds);
  }

  void autosave() {
    ++open_autosaves_;
    next_autosave_ = std::numeric_limits<double>::infinity();
    switcher_.autosave(later([this](const Failure& failure) {
      --open_autosaves_;
      if (failure) warn(failure->what(), "autosave");
      next_autosave_ = steady_seconds() + autosave_seconds_;
    }));
  }

  // A rate that the set-up cannot be built for is tried again only after another.
  void follow_rate() {
    const std::optional<double> rate = driver_.wanted_rate();
    if (is_changing_rate_ || std::exchange(tried_rate_, rate) == rate || !rate) return;
    is_changing_rate_ = true;
    switcher_.change_rate(
        *rate, [this, rate] { driver_.switch_rate(*rate); }, later([this, rate](const Failure& failure) {
          is_changing_rate_ = false;
          driver_.finish_switch();
          if (failure) spdlog::error("there is no sound at {} Hz: {}", *rate, failure->what());
        }));
    poll();
  }

  void receive(std::span<const std::byte> packet, const SenderPtr& sender) {
    try {
      for (protocol::Bundle& bundle : protocol::decode_packet(packet)) {
        // Two programs that each answer an error with an error would never stop.
        std::erase_if(bundle.messages, [](const protocol::Message& message) { return message.address == "/error"; });
        const auto time = bundle.time.is_immediate() ? std::nullopt : std::optional(tags_.time_of(bundle.time));
        controller_.receive({std::make_shared<Ticket>(sender), std::move(bundle.messages), time});
      }
    } catch (const protocol::ParseError& error) {
      const ErrorCode code = error.is_limit() ? ErrorCode::kLimit : ErrorCode::kMalformed;
      Ticket(sender).fail(error.address(), Error(code, "{}", error.what()));
    } catch (const std::bad_alloc& failure) {
      Ticket(sender).fail("", error_for(failure));
    }
  }

  void poll() {
    const std::chrono::duration<double> wait(controller_.poll());
    if (controller_.is_quitting()) stop();
    const auto due = std::chrono::steady_clock::now() + std::chrono::ceil<std::chrono::microseconds>(wait);
    if (is_poll_timer_set_ && poll_timer_.expiry() <= due) return;
    is_poll_timer_set_ = true;
    poll_timer_.expires_at(due);
    poll_timer_.async_wait([this](const boost::system::error_code& cancelled) {
      if (cancelled) return;
      is_poll_timer_set_ = false;
      poll();
    });
  }

  void report_health(double now) {
    controller_.traffic().dropped += sockets_.take_drops();
    for (const std::string& name : controller_.take_faults()) {
      warn(fmt::format("node {} ran away or put out NaN, and was reset", in_quotes(name)));
    }
    if (const std::int64_t shed = driver_.engine().voices_shed(); std::exchange(voices_shed_, shed) != shed) {
      warn("the processor cannot keep up, so voices are being ended");
    }
    if (driver_.is_stuck() || jack_.is_stuck()) {
      warn("the audio thread or the JACK server is stuck");
      systemd_.tell_status("Stuck in JACK or the audio thread");
    } else {
      systemd_.tell_alive(now);
      systemd_.tell_status(driver_.status().jack ? "Playing" : "Waiting for JACK");
    }
    warnings_.flush(now);
  }

  void make_round() {
    const double now = steady_seconds();
    follow_rate();
    report_health(now);
    if (is_ready_ && !stopping_since_ && autosave_seconds_ > 0 && now >= next_autosave_) {
      autosave();
      poll();
    }
    if (stopping_since_ && has_waited_enough(now - *stopping_since_)) context_.stop();
    // Under such a cap, what JACK and the threads have mapped decides how much is left.
    if (is_address_space_capped()) set_memory_limit(memory_bytes_);
    round_timer_.expires_after(kRoundInterval);
    round_timer_.async_wait([this](const boost::system::error_code& cancelled) {
      if (!cancelled) make_round();
    });
  }

  asio::io_context context_{1};
  asio::signal_set signals_{context_, SIGINT, SIGTERM, SIGHUP};
  asio::steady_timer poll_timer_{context_};
  asio::steady_timer round_timer_{context_};
  const Config& config_;  // As it was at the start.
  const std::function<Config()> read_again_;
  WarningLog warnings_{[](const std::string& line) { spdlog::warn("{}", line); }};
  SystemdNotifier systemd_;
  TagClock tags_;
  Sockets sockets_{context_, config_.osc, make_handlers()};
  LiveDriver driver_{{.inputs = config_.jack.inputs, .outputs = config_.jack.outputs}, config_.jack.compensate};
  JackSupervisor jack_{config_.jack, driver_};
  Controller controller_;
  SceneSwitcher switcher_;
  Site site_{context_, controller_.state(), config_.osc, jack_.name()};

  bool is_poll_timer_set_ = false;
  bool is_ready_ = false;
  bool is_changing_rate_ = false;
  std::optional<double> tried_rate_;
  std::optional<double> stopping_since_;
  double autosave_seconds_ = 0;
  double next_autosave_ = 0;
  int open_autosaves_ = 0;
  std::optional<std::size_t> memory_bytes_ = config_.memory_bytes;
  std::int64_t voices_shed_ = 0;
  Failure failure_;
};

}  // namespace

void serve(const Config& config, const std::function<Config()>& read_again, const StateFolder& state_folder) {
  set_memory_limit(config.memory_bytes);
  Server(config, read_again, state_folder).run();
}

}  // namespace morph::server
