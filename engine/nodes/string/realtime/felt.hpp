#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "engine/nodes/string/realtime/keyboard.hpp"

namespace morph::string {

// The felt between a hammer and its string, a frame at a time. Audio thread.
//
// Its force is taken as the slope of its energy between the squeeze a frame ago and the squeeze a frame ahead. That
// conserves energy however hard the felt is, where the force at the present squeeze would create it.
class Felt {
 public:
  // `metres_per_newton` is how much a force takes from the next squeeze.
  Felt(const Hammer& hammer, double metres_per_newton) noexcept
      : stiffness_(hammer.stiffness), exponent_(hammer.exponent), give_(metres_per_newton) {
    double term = 1;
    for (std::size_t n = 0; n < series_.size(); ++n) {
      series_[n] = term *= (exponent_ - static_cast<double>(n)) / static_cast<double>(n + 2);
    }
  }

  // `unforced` is what the next squeeze would be with no force.
  double next_force(double unforced) noexcept {
    if (unforced <= 0 && before_.metres <= 0) return take({{unforced}, 0});
    const std::optional<Step> step = small_step(unforced);
    return take(step ? *step : any_step(unforced));
  }

  // If the felt comes free between this frame and the next, the share of the frame that has passed by then.
  [[nodiscard]] std::optional<double> parting() const noexcept {
    if (before_.metres <= 0 || now_.metres > 0) return std::nullopt;
    return before_.metres / (before_.metres - now_.metres);
  }

  [[nodiscard]] bool touches() const noexcept { return now_.metres > 0; }

 private:
  struct Squeeze {
    double metres = 0;
    double energy = 0;
    double force = 0;
  };

  struct Step {
    Squeeze next;
    double force;
  };

  double take(const Step& step) noexcept {
    before_ = std::exchange(now_, step.next);
    force_before_ = std::exchange(force_, step.force);
    return force_;
  }

  // In all but the ends of a long contact, the squeeze grows by a small share r. The force is then that of a frame ago
  // times a binomial series in r, which is solved without a power and several times sooner.
  [[nodiscard]] std::optional<Step> small_step(double unforced) const noexcept {
    constexpr double kMostGrowth = 0.2;
    constexpr double kMostYield = 0.25;
    const double yield = give_ * before_.force;
    if (before_.metres <= 0 || yield * exponent_ > kMostYield * before_.metres) return std::nullopt;
    const double per_metre = 1 / (before_.metres + yield * series_[0]);
    const double first_guess = (unforced - (before_.metres + yield)) * per_metre;
    if (std::abs(first_guess) > kMostGrowth) return std::nullopt;

    const double growth = first_guess - yield * per_metre * series_[1] * first_guess * first_guess;
    const double square = growth * growth;
    const double force = before_.force * (1 + series_[0] * growth + square * (series_[1] + series_[2] * growth) +
                                          square * square * (series_[3] + series_[4] * growth));
    const double metres = unforced - give_ * force;
    const double energy = before_.energy + force * (metres - before_.metres);
    return Step{{metres, energy, (exponent_ + 1) * energy / metres}, force};
  }

  // The force is convex in the squeeze, so Newton's method converges from anywhere.
  [[nodiscard]] Step any_step(double unforced) const noexcept {
    Step step{};
    double metres = unforced - give_ * std::max(2 * force_ - force_before_, 0.0);
    for (int tries = 0; tries < 50; ++tries) {
      const Squeeze next = at(metres);
      const double span = metres - before_.metres;
      const bool apart = std::abs(span) > 1e-6 * std::abs(metres);
      step = {next, apart ? (next.energy - before_.energy) / span : next.force};
      const double slope = apart ? (next.force - step.force) / span : 0;
      const double change = (unforced - metres - give_ * step.force) / (1 + give_ * slope);
      metres += change;
      if (std::abs(change) <= 1e-4 * std::abs(span)) {
        const double force = next.force > 0 ? next.force * (1 + exponent_ * change / next.metres) : 0;
        return {{metres, next.energy + next.force * change, force}, std::max(step.force + slope * change, 0.0)};
      }
    }
    return step;
  }

  [[nodiscard]] Squeeze at(double metres) const noexcept {
    if (metres <= 0) return {metres};
    const double force = stiffness_ * std::pow(metres, exponent_);
    return {metres, force * metres / (exponent_ + 1), force};
  }

  double stiffness_;
  double exponent_;
  double give_;
  std::array<double, 5> series_{};  // The terms in r to r⁵ of ((1 + r)^(p + 1) - 1) / ((p + 1) r).
  Squeeze before_;
  Squeeze now_;
  double force_ = 0;
  double force_before_ = 0;
};

}  // namespace morph::string
