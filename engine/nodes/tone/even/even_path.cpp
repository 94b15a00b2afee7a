#include "engine/nodes/tone/even/even_path.hpp"

#include <limits>
#include <numeric>
#include <tuple>

#include "engine/dsp/flush_denormals.hpp"
#include "engine/modulation/time.hpp"
#include "engine/nodes/tone/analysis/descriptors.hpp"
#include "engine/nodes/tone/even/audition.hpp"
#include "engine/nodes/tone/even/corrective_eq.hpp"
#include "engine/nodes/tone/even/hearing.hpp"
#include "engine/nodes/tone/model/scales.hpp"
#include "engine/nodes/tone/parameters.hpp"
#include "engine/nodes/tone/tone_type.hpp"

namespace morph::tone {
namespace {

constexpr double kStrideTolerance = 0.02;

class PathFinder {
 public:
  PathFinder(Morph& morph, std::size_t first) : morph_(morph), first_(first) {
    constexpr double kMostSeconds = 2;
    seconds_ = std::min(kMostSeconds, std::max(mix_at(0).seconds(), mix_at(kPathSteps).seconds()));
  }

  void run() {
    constexpr int kRounds = 5;
    constexpr double kSameSoundDb = 0.5;
    for (const std::size_t end : {std::size_t{0}, kPathSteps}) probes_[end] = probe(end);
    if (distance(0, kPathSteps) < kSameSoundDb) return;

    Path best{};
    double least = std::numeric_limits<double>::infinity();
    for (int round = 0; round < kRounds; ++round) {
      morph_.set_path(first_, path_);
      for (std::size_t step = 1; step < kPathSteps; ++step) probes_[step] = probe(step);
      if (const double now = fault(); now < least) std::tie(least, best) = std::pair(now, path_);
      if (round + 1 < kRounds) improve();
    }
    morph_.set_path(first_, best);
  }

 private:
  static double fraction_at(std::size_t step) { return static_cast<double>(step) / kPathSteps; }

  [[nodiscard]] Mix mix_at(std::size_t step) const {
    return morph_.mix_at({first_, static_cast<float>(fraction_at(step))}, 1);
  }

  [[nodiscard]] Probe probe(std::size_t step) const {
    // This pair lies at 0 and 1, so that alpha is the fraction.
    std::vector<float> positions(morph_.size());
    std::iota(positions.begin(), positions.end(), -static_cast<float>(first_));
    std::vector<float> settings = node_type().default_settings();
    settings[kAlpha] = static_cast<float>(fraction_at(step));
    const auto [sound, hz] = audition(morph_, std::move(positions), std::move(settings), seconds_);
    Probe probe{.excitation = excitation_of(sound, to_frames(seconds_, kAnalysisRate))};
    probe.sensation = sensation_of(probe.excitation);
    probe.envelope = heard_envelope(sound, hz);
    return probe;
  }

  [[nodiscard]] double distance(std::size_t a, std::size_t b) const {
    return difference_db(probes_[a].sensation, probes_[b].sensation);
  }

  [[nodiscard]] Features wanted_at(std::size_t step) const {
    Features wanted{};
    std::ranges::transform(features_of(probes_.front()), features_of(probes_.back()), wanted.begin(),
                           [&](double from, double to) { return std::lerp(from, to, fraction_at(step)); });
    return wanted;
  }

  // How far along the path each step is heard to be, from 0 to 1.
  [[nodiscard]] std::array<double, kPathSteps + 1> heard_fractions() const {
    std::array<double, kPathSteps + 1> heard{};
    for (std::size_t step = 1; step <= kPathSteps; ++step)
      heard[step] = heard[step - 1] + distance(step - 1, step) + 1e-6;
    const double total = heard.back();
    for (double& fraction : heard) fraction /= total;
    // On a curved path the middle by steps is not quite as far from one end as from the other. Both matter.
    const std::size_t half = kPathSteps / 2;
    const double bias = distance(0, half) / (distance(0, half) + distance(half, kPathSteps)) - heard[half];
    for (double& fraction : heard) fraction += 0.5 * std::clamp(bias, -0.2, 0.2) * 4 * fraction * (1 - fraction);
    return heard;
  }

  [[nodiscard]] double fault() const {
    const auto heard = heard_fractions();
    double sum = 0;
    for (std::size_t step = 1; step <= kPathSteps; ++step) {
      const double stride = ((heard[step] - heard[step - 1]) * kPathSteps - 1) / kStrideTolerance;
      sum += stride * stride;
      const Features wanted = wanted_at(step);
      const Features now = features_of(probes_[step]);
      for (std::size_t i = 0; i < now.size(); ++i) sum += (now[i] - wanted[i]) * (now[i] - wanted[i]);
    }
    return sum / kPathSteps;
  }

  // Slides every step to where it belongs, and equalises it for the features that it will have there.
  void improve() {
    // Part of any step is chance difference, which does not shrink with it, so a step must move further than it seems.
    auto heard = heard_fractions();
    for (std::size_t step = 1; step < kPathSteps; ++step) {
      const double further = heard[step] + 0.5 * (heard[step] - fraction_at(step));
      heard[step] = std::min(std::max(further, heard[step - 1] + 1e-6), 1 - 1e-3 * (1 - fraction_at(step)));
    }
    std::array<CorrectiveEq, kPathSteps + 1> eqs{};
    Path path{};
    for (std::size_t step = 1; step < kPathSteps; ++step) {
      const auto above = static_cast<std::size_t>(std::ranges::upper_bound(heard, fraction_at(step)) - heard.begin());
      const double share = (fraction_at(step) - heard[above - 1]) / (heard[above] - heard[above - 1]);
      const auto weight_at = [&](std::size_t at) { return fraction_at(at) + path_[at].shift; };
      path[step].shift =
          static_cast<float>(std::lerp(weight_at(above - 1), weight_at(above), share) - fraction_at(step));

      const Features below_features = features_of(probes_[above - 1]);
      const Features above_features = features_of(probes_[above]);
      const Features here = features_of(probes_[step]);
      Features wanted = wanted_at(step);
      for (std::size_t i = 0; i < wanted.size(); ++i)
        wanted[i] += here[i] - std::lerp(below_features[i], above_features[i], share);
      CorrectiveEq eq{};
      for (std::size_t n = 0; n < kEqTerms; ++n) eq[n] = std::lerp(eqs_[above - 1][n], eqs_[above][n], share);
      eqs[step] = improve_eq(probes_[step], wanted, eq);
      path[step].colour = colour_of(eqs[step]);
    }
    eqs_ = eqs;
    path_ = path;
  }

  Morph& morph_;
  std::size_t first_;
  double seconds_ = 0;
  Path path_{};
  std::array<CorrectiveEq, kPathSteps + 1> eqs_{};
  std::array<Probe, kPathSteps + 1> probes_;
};

}  // namespace

void even_out(Morph& morph) {
  const dsp::FlushDenormals flush;
  for (std::size_t first = 0; first + 1 < morph.size(); ++first) PathFinder(morph, first).run();
}

Morph even_morph(std::span<const node::ModelPtr> models, Form form) {
  Morph morph(models, form);
  even_out(morph);
  return morph;
}

}  // namespace morph::tone
