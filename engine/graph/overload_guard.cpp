#include "engine/graph/overload_guard.hpp"

#include <algorithm>
#include <cmath>

namespace morph::graph {

float OverloadGuard::note_period(double spent_seconds, double period_seconds) noexcept {
  constexpr double kTooHigh = 0.85;  // JACK and its other clients need the rest of the period.
  constexpr double kAim = 0.75;
  constexpr double kEasy = 0.6;  // So far under the aim that one more voice cannot bring the overload back.
  constexpr double kAveragingSeconds = 0.05;
  constexpr double kMostWeight = 0.25;  // With the cap below, one slow period among easy ones costs no voice.
  constexpr double kCap = 2;

  const double load = std::min(spent_seconds / period_seconds, kCap);
  load_ += std::min(-std::expm1(-period_seconds / kAveragingSeconds), kMostWeight) * (load - load_);
  rest_seconds_ = std::max(rest_seconds_ - period_seconds, 0.0);
  easy_seconds_ = load_ < kEasy ? easy_seconds_ + period_seconds : 0;
  if (load_ < kTooHigh || load < kTooHigh || rest_seconds_ > 0) return 0;

  const double share = 1 - kAim / load_;
  load_ = kAim;
  rest_seconds_ = kAveragingSeconds;
  return static_cast<float>(share);
}

bool OverloadGuard::take_spare_time() noexcept {
  constexpr double kPatienceSeconds = 0.5;
  constexpr double kSecondsPerVoice = 0.02;  // The load must have time to show each one.
  if (easy_seconds_ < kPatienceSeconds) return false;
  easy_seconds_ = kPatienceSeconds - kSecondsPerVoice;
  return true;
}

}  // namespace morph::graph
