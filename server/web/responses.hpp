#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/host/loader.hpp"

namespace morph::server {

struct PatchNode;

// The frequency response of nodes that filter their input, which shows even while nothing plays. It is measured, by
// sending an impulse through a copy of the node on a loader, so the audio thread has no part in it. Control thread.
class Responses {
 public:
  // In dB, before the node's gain, evenly spaced in log frequency.
  static constexpr std::size_t kPoints = 192;
  static constexpr double kLowestHz = 40;
  static constexpr double kHighestHz = 16000;

  [[nodiscard]] static bool suits(const PatchNode& node) noexcept;

  // The last that was measured, which at first is none. Starts a new measurement if the node has moved since.
  [[nodiscard]] std::vector<float> of(const PatchNode& node, double sample_rate);

  // Frees the copies of nodes that were not asked about since the last call.
  void forget_unused();
  [[nodiscard]] bool is_empty() const noexcept { return measurements_.empty(); }

 private:
  struct Measurement;

  std::map<std::string, std::shared_ptr<Measurement>> measurements_;
  Loader loader_{1, [] {}};
};

}  // namespace morph::server
