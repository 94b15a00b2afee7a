#include "server/web/responses.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "engine/dsp/fft.hpp"
#include "engine/node/offline_node.hpp"
#include "server/host/patch.hpp"

namespace morph::server {
namespace {

constexpr double kImpulseSeconds = 0.15;  // Enough to part a body's lowest modes.
constexpr std::size_t kMaxMeasurements = 32;

// Everything that moves a response.
struct Controls {
  std::vector<float> values;
  std::vector<float> weights;

  bool operator==(const Controls&) const = default;
};

Controls controls_of(const PatchNode& node) {
  Controls controls{.weights = node.weights()};
  for (std::size_t i = 0; i < node.type().parameters.size(); ++i) {
    const node::ParameterSpec& spec = node.type().parameters[i];
    controls.values.push_back(spec.role == node::Role::kGain ? 0
                              : spec.rebuilds                ? node.spec.settings[i]
                                                             : node.slot->value(i));
  }
  return controls;
}

// Every channel has the same response, and each would cost as much again.
node::Recipe mono_recipe(const NodeSpec& spec, double sample_rate) {
  node::Recipe recipe = spec.recipe(sample_rate, nullptr);
  if (const auto channels = spec.type->row_of(node::Role::kChannels)) recipe.settings[*channels] = 1;
  return recipe;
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

struct Responses::Measurement {
  NodeSpec spec;
  double sample_rate = 0;
  Controls controls;
  std::vector<float> levels_db;
  bool is_busy = false;  // The loader reads what is above, and owns what follows `is_used`.
  bool is_used = true;

  std::optional<node::OfflineNode> offline;
  std::optional<dsp::RealFft<float>> fft;
  std::vector<float> measured_db;

  void measure() {
    const std::size_t frames = std::bit_ceil(static_cast<std::size_t>(kImpulseSeconds * sample_rate));
    if (!offline) offline.emplace(*spec.type, mono_recipe(spec, sample_rate));
    if (!fft || fft->size() != 2 * frames) fft.emplace(2 * frames);
    offline->use_weights(controls.weights);
    for (std::size_t row = 0; row < controls.values.size(); ++row) offline->set(row, controls.values[row]);

    // Silence first, in which the node ends any glides of its own.
    offline->node().reset();
    std::ignore = offline->run(frames / 2);
    const std::vector<float> response = offline->run(frames, std::array{1.0F});
    measured_db = at_log_frequencies(fft->forward(response), sample_rate / static_cast<double>(fft->size()));
  }
};

bool Responses::suits(const PatchNode& node) noexcept { return node.slot->layout().inputs == 1; }

std::vector<float> Responses::of(const PatchNode& node, double sample_rate) {
  loader_.collect();
  if (!measurements_.contains(node.name)) {
    if (measurements_.size() >= kMaxMeasurements) return {};
    measurements_[node.name] = std::make_shared<Measurement>();
  }
  const std::shared_ptr<Measurement> entry = measurements_[node.name];
  entry->is_used = true;
  if (entry->is_busy) return entry->levels_db;

  const NodeSpec& spec = node.spec;
  const bool is_same_build = entry->spec == spec && entry->sample_rate == sample_rate;
  Controls controls = controls_of(node);
  if (is_same_build && controls == entry->controls) return entry->levels_db;
  if (!is_same_build) entry->offline.reset();
  entry->spec = spec;
  entry->sample_rate = sample_rate;
  entry->controls = std::move(controls);
  entry->is_busy = true;
  loader_.start([entry] { entry->measure(); },
                [entry](const std::exception_ptr&) {
                  entry->levels_db = std::exchange(entry->measured_db, {});
                  entry->is_busy = false;
                });
  return entry->levels_db;
}

void Responses::forget_unused() {
  loader_.collect();
  // One that is busy stays, so that no more than kMaxMeasurements jobs can wait.
  std::erase_if(measurements_, [](const auto& named) {
    return !std::exchange(named.second->is_used, false) && !named.second->is_busy;
  });
}

}  // namespace morph::server
