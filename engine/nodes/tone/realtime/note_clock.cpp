#include "engine/nodes/tone/realtime/note_clock.hpp"

#include "engine/modulation/curve.hpp"
#include "engine/nodes/tone/model/scales.hpp"

namespace morph::tone {
namespace {

// The stages between which a held note wanders: clear of what is left of the attack, and of the start of the release.
constexpr double kWanderLow = 1.2;
constexpr double kWanderHigh = 1.9;

constexpr double kQuickestRelease = 0.01;  // A few frames, or it would click.
constexpr double kSettleSeconds = 0.1;     // After an attack, until its knock and scrape have gone.

double seconds_at(const Timing& timing, double stage) noexcept {
  if (stage < 1) return stage * timing.attack_end;
  if (stage < 2) return timing.attack_end + (stage - 1) * (timing.release_start - timing.attack_end);
  return timing.release_start + (stage - 2) * (timing.length - timing.release_start);
}

float level_at(const Source& source, double seconds) noexcept {
  const Table& curves = source.curves.steady;
  return curves.at(curves.locate(seconds * source.frames_per_second), kLevelCurve);
}

}  // namespace

void NoteClock::start(bool has_key, double attack_seconds, unsigned seed) noexcept {
  *this = {};
  has_key_ = has_key;
  attack_seconds_ = attack_seconds;
  swell_ = attack_seconds > 0 ? 0 : 1;
  random_.seed(seed);
}

node::Progress NoteClock::progress() const noexcept {
  return {static_cast<float>(stage_), static_cast<float>(wandering_stage_), static_cast<float>(overtime_seconds_)};
}

void NoteClock::go_to(const node::Progress& progress) noexcept {
  stage_ = std::clamp<double>(progress[0], 0, has_key_ ? 2 : 3);
  wandering_stage_ = turning_stage_ = progress[1] > 0 ? std::min<double>(progress[1], stage_) : stage_;
  overtime_seconds_ = std::max(progress[2], 0.0F);
  if (stage_ >= 1) swell_ = 1;
  wanders_ = has_key_ && stage_ >= kWanderHigh;
}

void NoteClock::advance(double seconds, const Mix& mix, double release_seconds) noexcept {
  if (ending_seconds_ == 0) release_seconds_ = release_seconds;
  if (let_go_) {
    ending_ += seconds / (release_seconds_ > 0 ? std::max(release_seconds_, kQuickestRelease) : mix.let_go_seconds);
    ending_seconds_ += seconds;
  } else if (swell_ < 1) {
    swell_ = std::min(swell_ + seconds / attack_seconds_, 1.0);
  }
  std::array stage_seconds = mix.stage_seconds;
  if (attack_seconds_ > 0) stage_seconds[0] = std::min(stage_seconds[0], attack_seconds_);
  // A sound that would be over before it had swelled waits, just past its own attack.
  const bool waits = swell_ < 1 && !let_go_ && (mix.decays || !has_key_);
  const double settled = 1 + std::min(kSettleSeconds / stage_seconds[1], 0.5);
  if (waits && stage_ >= settled) return;
  // A note that starts under `hold` still gets through its attack, or it would never be heard.
  const double last_stage = mix.hold ? 1 : has_key_ ? 2 : 3;
  double left = seconds;
  while (left > 0 && stage_ < last_stage) {
    const auto stage = static_cast<std::size_t>(stage_);
    const double rest = (static_cast<double>(stage + 1) - stage_) * stage_seconds[stage];
    stage_ = left < rest ? stage_ + left / stage_seconds[stage] : static_cast<double>(stage + 1);
    left -= rest;
  }
  if (mix.hold && left > 0) return;
  if (has_key_ && left > 0) overtime_seconds_ += left;
  if (!let_go_ || release_seconds_ > 0) wander(seconds, mix);
}

void NoteClock::wander(double seconds, const Mix& mix) noexcept {
  constexpr double kQuickestCrossing = 0.5;
  if (!wanders_) {
    wanders_ = has_key_ && stage_ >= kWanderHigh;
    wandering_stage_ = turning_stage_ = stage_;
    return;
  }
  const double step = seconds / std::max(mix.stage_seconds[1], kQuickestCrossing);
  if (std::abs(turning_stage_ - wandering_stage_) <= step) {
    const double middle = (kWanderLow + kWanderHigh) / 2;
    const double far_end = wandering_stage_ > middle ? kWanderLow : kWanderHigh;
    turning_stage_ = std::lerp(middle, far_end, std::uniform_real_distribution(0.1, 1.0)(random_));
  }
  wandering_stage_ += std::copysign(step, turning_stage_ - wandering_stage_);
}

// With an attack of its own, a note's level rises evenly in place of the way that the source's does.
NoteClock::Moment NoteClock::moment_at(const Source& source, double stage) const noexcept {
  Moment moment{seconds_at(source.timing, stage)};
  if (swell_ < 1) moment.gain = static_cast<float>(std::log(std::max(swell_, 1e-6)));
  if (attack_seconds_ > 0 && stage < 1) {
    moment.gain += level_at(source, source.timing.attack_end) - level_at(source, moment.seconds);
  }
  return moment;
}

NoteClock::Moments NoteClock::locate(const Source& source) const noexcept {
  constexpr double kDampedDb = 60;
  constexpr double kCrossSeconds = 0.04;
  const Timing& timing = source.timing;
  Moment here = moment_at(source, source.decays() ? stage_ : wandering_stage_);
  if (source.decays() || release_seconds_ > 0) {
    const double fall_db = timing.decay_db_per_second * overtime_seconds_ + kDampedDb * ending_;
    here.gain += static_cast<float>(-fall_db) * kDecibel;
    return {here};
  }
  if (!let_go_) return {here};
  // The recorded release, from the level that the note has got to.
  const Moment release{seconds_at(timing, 2 + std::min(ending_, 1.0)),
                       level_at(source, here.seconds) + here.gain - level_at(source, timing.release_start)};
  return {here, release, static_cast<float>(std::min(1.0, ending_seconds_ / kCrossSeconds))};
}

float NoteClock::fade() const noexcept {
  return modulation::smooth_fade(static_cast<float>(std::clamp(3 * (1 - ending_), 0.0, 1.0)));
}

}  // namespace morph::tone
