#include "server/live/live_driver.hpp"

#include <pthread.h>

#include <algorithm>
#include <ctime>

#include "server/live/clocks.hpp"

namespace morph::server {
namespace {

// What the control thread may be late by, in releasing a bundle, without the bundle being late.
constexpr double kSafetySeconds = 0.010;

// Longer than any period.
constexpr double kStallSeconds = 2;

constexpr auto kStandInPeriod = std::chrono::milliseconds(5);
constexpr auto kStandByPeriod = std::chrono::milliseconds(50);

// Not the wall's: shedding voices does not help a thread that others keep waiting.
double thread_seconds() noexcept {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

LiveDriver::LiveDriver(const graph::Format& format, bool compensates)
    : engine_(std::make_unique<graph::Engine>(format)),
      compensates_(compensates),
      playable_rate_(format.sample_rate),
      engine_ran_at_(steady_seconds()),
      origin_seconds_(steady_seconds()),
      stand_in_([this](const std::stop_token& stop) { stand_in(stop); }) {}

bool LiveDriver::play(const Cycle& cycle) noexcept {
  jack_called_at_ = steady_seconds();
  if (!take_turn()) return false;
  const bool may_play = cycle.sample_rate == playable_rate_;
  if (may_play) {
    if (std::exchange(was_unheard_, false)) engine_->fade_in();
    mark_time(cycle.start_seconds);
    const double before = thread_seconds();
    engine_->process(cycle.inputs, cycle.outputs, cycle.frames, cycle.midi);
    const float share =
        guard_.note_period(thread_seconds() - before, static_cast<double>(cycle.frames) / cycle.sample_rate);
    if (share > 0 && !cycle.is_freewheeling) engine_->shed_voices(share);
    if (guard_.take_spare_time()) engine_->resume_drone();
    // After the cycle, which may still have had that source's last notes.
    if (has_lost_midi_.exchange(false)) engine_->release_midi();
  }
  end_turn();
  return may_play;
}

void LiveDriver::mark_time(double start_seconds) noexcept {
  origin_seconds_ = start_seconds - static_cast<double>(engine_->frames_done()) / engine_->format().sample_rate;
  engine_ran_at_ = steady_seconds();
}

void LiveDriver::stand_in(const std::stop_token& stop) {
  constexpr double kMostOwedSeconds = 0.1;  // A machine that is too slow falls behind, and does not try to catch up.
  pthread_setname_np(pthread_self(), "morphd-stand-in");
  const graph::Buffer silence{};
  graph::Buffer unheard{};
  const std::vector<const float*> inputs(engine_->format().inputs, silence.data());
  const std::vector<float*> outputs(engine_->format().outputs, unheard.data());

  for (double next = steady_seconds(); !stop.stop_requested();) {
    const double now = steady_seconds();
    const bool is_needed = !does_jack_play();
    next = std::max(next, is_needed ? now - kMostOwedSeconds : now);
    if (is_needed && next <= now && take_turn()) {
      // MIDI that is sent while JACK is away is lost.
      if (!std::exchange(was_unheard_, true)) engine_->release_midi();
      mark_time(next);
      engine_->process(inputs, outputs, kMaxSlice);
      next += kMaxSlice / engine_->format().sample_rate;
      end_turn();
    } else {
      std::this_thread::sleep_for(is_needed ? kStandInPeriod : kStandByPeriod);
    }
  }
}

void LiveDriver::note_jack(const Jack& jack) noexcept {
  if (jack_rate_ == 0) jack_called_at_ = steady_seconds();
  load_percent_ = jack.load_percent;
  playback_frames_ = jack.playback_frames;
  jack_rate_ = jack.sample_rate;
}

std::optional<double> LiveDriver::wanted_rate() const noexcept {
  const double rate = jack_rate_;
  return rate > 0 && rate != playable_rate_ ? std::optional(rate) : std::nullopt;
}

// The stand-in may never let go of the turn on a machine that is too slow, so it is ended and started again.
void LiveDriver::switch_rate(double sample_rate) {
  playable_rate_ = -1;
  stop();
  while (!take_turn()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  engine_->set_sample_rate(sample_rate);
  mark_time(steady_seconds());
  end_turn();
  stand_in_ = std::jthread([this](const std::stop_token& stop) { stand_in(stop); });
}

bool LiveDriver::has_jack_stalled() const noexcept {
  return jack_rate_ > 0 && steady_seconds() - jack_called_at_ > kStallSeconds;
}

bool LiveDriver::does_jack_play() const noexcept { return jack_rate_ == playable_rate_ && !has_jack_stalled(); }

bool LiveDriver::is_stuck() const noexcept {
  return has_jack_stalled() || steady_seconds() - engine_ran_at_ > kStallSeconds;
}

double LiveDriver::now() const { return steady_seconds(); }

double LiveDriver::lookahead() const {
  return static_cast<double>(std::max(period_.load(), kMaxSlice)) / engine_->format().sample_rate + kSafetySeconds;
}

double LiveDriver::output_latency() const {
  const Frame frames = static_cast<Frame>(playback_frames_) + engine_->latency();
  return compensates_ ? static_cast<double>(frames) / engine_->format().sample_rate : 0;
}

Frame LiveDriver::frame_at(double time) const {
  const double sample_rate = engine_->format().sample_rate;
  // If JACK has stalled, the origin is out of date, and a frame far ahead would hold up every command behind it.
  const Frame latest = engine_->frames_done() + 4 * to_frames(lookahead(), sample_rate);
  return std::min(to_frames(time - origin_seconds_, sample_rate), latest);
}

Driver::Status LiveDriver::status() const {
  return {.jack = does_jack_play(), .period = period_, .load_percent = load_percent_, .xruns = xruns_};
}

}  // namespace morph::server
