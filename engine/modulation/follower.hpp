#pragma once

#include <vector>

#include "engine/modulation/curve.hpp"
#include "engine/modulation/feature.hpp"
#include "engine/modulation/mover.hpp"

namespace morph::modulation {

// Moves with a feature of a signal, such as how hard someone plays (Penttinen 2001, section 6).
class Follower final : public Mover {
 public:
  struct Settings {
    Feature feature = Feature::kLevel;
    double min = 0;  // The feature at `min` gives `low`, and at `max`, which differs from it, `high`.
    double max = 1;
    float low = 0;
    float high = 1;
    double attack_seconds = 0.01;  // The time constants while the feature rises and falls.
    double release_seconds = 0.3;
    Curve curve;
  };

  // It listens to the mean of `sources`: buffers that hold the present slice by the time that `fill` is called.
  Follower(const Settings& settings, std::vector<const float*> sources, double sample_rate);

  // The same with buffers whose number may change from slice to slice.
  Follower(const Settings& settings, const std::span<float* const>* sources, double sample_rate);

  void start(float present, Frame now, const Mover* previous) noexcept override;
  bool fill(Frame first, std::span<float> values) noexcept override;

 private:
  void aim() noexcept;

  Settings settings_;
  std::vector<const float*> sources_;
  const std::span<float* const>* changing_sources_ = nullptr;
  FeatureMeter meter_;
  double attack_;
  double release_;
  double value_ = 0;
  double target_ = 0;
  double rate_ = 0;
};

}  // namespace morph::modulation
