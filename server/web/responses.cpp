#include "server/web/responses.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "engine/dsp/fft.hpp"
#include "engine/dsp/flush_denormals.hpp"
#include "server/host/patch.hpp"

namespace morph::server {
namespace {

constexpr double kImpulseSeconds = 0.15;  // Enough to part a body's lowest modes.
constexpr std::size_t kMaxTwins = 32;

// Everything that moves a response.
struct Pose {
  std::vector<float> values;
  std::vector<float> weights;

  bool operator==(const Pose&) const = default;
};

Pose pose_of(const PatchNode& node) {
  Pose pose{.values = {0}, .weights = node.weights};  // The engine applies the gain, not the node.
  for (std::size_t i = 1; i < node.type().parameters.size(); ++i) pose.values.push_back(node.slot->value(i));
  return pose;
}

// The mean power around each point, so that a peak between two of them is not missed.
std::vector<float> at_log_frequencies(std::span<const std::complex<float>> bins, double hz_per_bin) {
  const double ratio = std::pow(Responses::kHighestHz / Responses::kLowestHz, 1.0 / (Responses::kPoints - 1));
  const auto power_at = [&](double bin) {
    return std::norm(bins[std::min<std::size_t>(std::lround(bin), bins.size() - 1)]);
  };
  std::vector<float> levels_db;
  for (double low = Responses::kLowestHz / std::sqrt(ratio) / hz_per_bin; levels_db.size() < Responses::kPoints;
       low *= ratio) {
    const double width = low * (ratio - 1);
    const int steps = std::max(4, static_cast<int>(width));
    double power = 0;
    for (int step = 0; step < steps; ++step) power += power_at(low + width * (step + 0.5) / steps);
    levels_db.push_back(static_cast<float>(10 * std::log10(std::isfinite(power) ? power / steps + 1e-12 : 1e-12)));
  }
  return levels_db;
}

}  // namespace

struct Responses::Twin {
  NodeSpec spec;
  double sample_rate = 0;
  Pose pose;
  std::vector<float> levels_db;
  bool is_busy = false;  // The loader reads what is above, and owns what follows `is_used`.
  bool is_used = true;

  std::shared_ptr<graph::Build> instance;
  std::optional<dsp::RealFft<float>> fft;
  Frame now = 0;
  std::vector<float> measured_db;

  void measure() {
    const std::size_t frames = std::bit_ceil(static_cast<std::size_t>(kImpulseSeconds * sample_rate));
    if (!instance) instance = spec.build(sample_rate);
    if (!fft || fft->size() != 2 * frames) fft.emplace(2 * frames);
    if (pose.weights.empty()) {
      instance->chain.use_alpha(now, 0);
    } else {
      instance->chain.use_weights(pose.weights, now, 0);
    }
    std::vector<modulation::Signal> signals;
    signals.reserve(pose.values.size());
    for (const float& value : pose.values) signals.push_back({.values = &value});

    const dsp::FlushDenormals flush;
    const auto run_slice = [&](float first_sample, std::span<float> output, bool jumped) {
      const std::array<float, kMaxSlice> input{first_sample};
      std::array<float, kMaxSlice> second_output{};
      for (modulation::Signal& signal : signals) signal.jumped = jumped;
      instance->node->process({now, kMaxSlice, input, {output, second_output}, signals, instance->chain});
      now += kMaxSlice;
    };
    // Silence first, in which the node ends any glides of its own.
    instance->node->reset();
    for (std::size_t done = 0; done < frames / 2; done += kMaxSlice) {
      std::array<float, kMaxSlice> unheard{};
      run_slice(0, unheard, done == 0);
    }
    std::vector<float> response(frames);
    for (std::size_t done = 0; done < frames; done += kMaxSlice) {
      run_slice(done == 0 ? 1 : 0, std::span(response).subspan(done, kMaxSlice), done == 0);
    }
    measured_db = at_log_frequencies(fft->forward(response), sample_rate / static_cast<double>(fft->size()));
  }
};

bool Responses::suits(const PatchNode& node) noexcept { return node.type().has_input; }

std::vector<float> Responses::of(const PatchNode& node, double sample_rate) {
  loader_.collect();
  if (!twins_.contains(node.name)) {
    if (twins_.size() >= kMaxTwins) return {};
    twins_[node.name] = std::make_shared<Twin>();
  }
  const std::shared_ptr<Twin> twin = twins_[node.name];
  twin->is_used = true;
  if (twin->is_busy) return twin->levels_db;

  const NodeSpec& spec = node.spec;
  const bool is_same_build = twin->spec.models == spec.models && twin->spec.positions == spec.positions &&
                             twin->spec.settings == spec.settings && twin->sample_rate == sample_rate;
  Pose pose = pose_of(node);
  if (is_same_build && pose == twin->pose) return twin->levels_db;
  if (!is_same_build) twin->instance.reset();
  twin->spec = spec;
  twin->sample_rate = sample_rate;
  twin->pose = std::move(pose);
  twin->is_busy = true;
  loader_.start([twin] { twin->measure(); },
                [twin](const std::exception_ptr&) {
                  twin->levels_db = std::exchange(twin->measured_db, {});
                  twin->is_busy = false;
                });
  return twin->levels_db;
}

void Responses::forget_unused() {
  loader_.collect();
  // One that is busy stays, so that no more than kMaxTwins jobs can wait.
  std::erase_if(
      twins_, [](const auto& entry) { return !std::exchange(entry.second->is_used, false) && !entry.second->is_busy; });
}

}  // namespace morph::server
