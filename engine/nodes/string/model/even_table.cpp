#include "engine/nodes/string/model/even_table.hpp"

#include <algorithm>
#include <memory>
#include <optional>

#include "engine/analysis/subband_centroid.hpp"
#include "engine/dsp/flush_denormals.hpp"
#include "engine/nodes/string/realtime/string_voice.hpp"

namespace morph::string {
namespace {

constexpr node::Note kTestNote{.pitch = 64, .velocity = 80};
constexpr double kStepsInChain = 18;  // A multiple of 9, so that the paper's ten tones are among them.
constexpr double kAim = 0.002;
constexpr double kThreshold = 0.005;  // The paper's: a centroid that is further off has not reached the line.
constexpr double kMostLogFactor = 5;
constexpr double kUsualSlope = -0.04;  // Of the centroid against log b3: a first guess.
constexpr int kMostTries = 10;

void scale_b3(Wire& wire, double log_factor) noexcept { wire.b3_s *= std::exp(log_factor); }

// Plays the test note and measures it.
class Listener {
 public:
  explicit Listener(const Board& board) : plate_(board, kRate) {}

  double centroid(Physics physics, double log_factor) {
    scale_b3(physics.string, log_factor);
    const Setting setting{physics.exciter, physics.string};
    plate_.tune(physics.plate);
    plate_.reset();
    voice_.start(kTestNote, setting, plate_);
    for (std::size_t done = 0; done < sound_.size(); done += kControlFrames) {
      const std::span<float> part = std::span(sound_).subspan(done, kControlFrames);
      dsp::Strand force;
      voice_.render(setting, plate_, static_cast<Frame>(done), part.size(), {&force, 1});
      std::copy_n(force.begin(), part.size(), part.begin());
      plate_.process(part);
    }
    return measure_(sound_);
  }

 private:
  static constexpr double kRate = analysis::SubbandCentroid::kSampleRate;
  Plate plate_;
  StringVoice voice_{kRate};
  analysis::SubbandCentroid measure_;
  std::vector<float> sound_ = std::vector<float>(analysis::SubbandCentroid::kFrames);
};

struct Try {
  double log_factor = 0;
  double excess = 0;  // Of the centroid over its target.
};

// More damping gives a lower centroid. Secant steps, kept between the nearest tries on either side.
Try search_b3(Listener& listener, const Physics& physics, double target, double guess) {
  const auto attempt = [&](double log_factor) {
    return Try{log_factor, listener.centroid(physics, log_factor) - target};
  };
  std::optional<double> too_bright;
  std::optional<double> too_dull;
  double slope = kUsualSlope;
  Try last = attempt(guess);
  Try best = last;
  for (int tries = 1; tries < kMostTries && std::abs(best.excess) > kAim; ++tries) {
    (last.excess > 0 ? too_bright : too_dull) = last.log_factor;
    double next = std::clamp(last.log_factor - last.excess / slope, -kMostLogFactor, kMostLogFactor);
    if (too_bright && too_dull && (next <= *too_bright || next >= *too_dull)) next = (*too_bright + *too_dull) / 2;
    if (next == last.log_factor) break;
    const Try now = attempt(next);
    slope = std::min((now.excess - last.excess) / (now.log_factor - last.log_factor), kUsualSlope / 20);
    last = now;
    if (std::abs(now.excess) < std::abs(best.excess)) best = now;
  }
  return best;
}

// The candidate that is nearest to `index` and lies strictly between `first` and `last`.
std::optional<std::size_t> nearest_between(std::span<const std::size_t> candidates, std::size_t index,
                                           std::size_t first, std::size_t last) {
  const auto distance = [&](std::size_t other) { return std::max(other, index) - std::min(other, index); };
  std::optional<std::size_t> nearest;
  for (const std::size_t other : candidates) {
    if (other > first && other < last && (!nearest || distance(other) < distance(*nearest))) nearest = other;
  }
  return nearest;
}

}  // namespace

std::vector<std::size_t> EvenTable::lay_out(std::span<const float> positions) {
  std::vector<std::size_t> model_points{0};
  points_.push_back({positions.front(), 0});
  for (std::size_t model = 1; model < positions.size(); ++model) {
    const double share = (positions[model] - positions[model - 1]) / (positions.back() - positions.front());
    const int steps = std::max(static_cast<int>(std::ceil(share * kStepsInChain - 0.01)), 1);
    for (int step = 1; step <= steps; ++step) {
      const float fraction = static_cast<float>(step) / static_cast<float>(steps);
      points_.push_back({std::lerp(positions[model - 1], positions[model], fraction), 0});
    }
    model_points.push_back(points_.size() - 1);
  }
  return model_points;
}

EvenTable::EvenTable(std::span<const float> positions, std::span<const double> log_factors) {
  lay_out(positions);
  for (std::size_t index = 0; index < log_factors.size(); ++index) points_.at(index).log_factor = log_factors[index];
}

std::vector<double> EvenTable::log_factors() const {
  std::vector<double> factors(points_.size());
  std::ranges::transform(points_, factors.begin(), &Point::log_factor);
  return factors;
}

EvenTable::EvenTable(const StringMorph& morph) {
  const std::span<const float> positions = morph.positions();
  const std::vector<std::size_t> model_points = lay_out(positions);
  if (positions.size() < 2) return;

  const dsp::FlushDenormals flush;
  const auto listener = std::make_unique<Listener>(morph.at(positions.front()).plate);
  std::vector<std::pair<std::size_t, std::size_t>> lines{{0, points_.size() - 1}};
  while (!lines.empty()) {
    const auto [first, last] = lines.back();
    lines.pop_back();
    points_[first].log_factor = points_[last].log_factor = 0;
    const double from = listener->centroid(morph.at(points_[first].alpha), 0);
    const double to = listener->centroid(morph.at(points_[last].alpha), 0);

    for (std::size_t index = first + 1; index < last; ++index) {
      Point& point = points_[index];
      const double share = (point.alpha - points_[first].alpha) / (points_[last].alpha - points_[first].alpha);
      const Try found =
          search_b3(*listener, morph.at(point.alpha), std::lerp(from, to, share), points_[index - 1].log_factor);
      point.log_factor = found.log_factor;
      if (std::abs(found.excess) <= kThreshold) continue;
      if (const auto bend = nearest_between(model_points, index, first, last)) {
        lines.insert(lines.end(), {{first, *bend}, {*bend, last}});
        break;
      }
    }
  }
}

void EvenTable::correct(Wire& wire, float alpha, float amount) const noexcept {
  const auto next = std::ranges::upper_bound(points_, alpha, {}, &Point::alpha);
  if (next == points_.begin() || next == points_.end()) return;
  const Point& before = *(next - 1);
  const double share = (alpha - before.alpha) / (next->alpha - before.alpha);
  scale_b3(wire, amount * std::lerp(before.log_factor, next->log_factor, share));
}

}  // namespace morph::string
