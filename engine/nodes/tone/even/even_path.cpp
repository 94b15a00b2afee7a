#include "engine/nodes/tone/even/even_path.hpp"

#include <cmath>

#include "engine/dsp/flush_denormals.hpp"
#include "engine/nodes/tone/even/corrective_eq.hpp"
#include "engine/nodes/tone/even/excitation.hpp"
#include "engine/nodes/tone/even/hearing.hpp"
#include "engine/nodes/tone/even/least_squares.hpp"

namespace morph::tone {
namespace {

using Values = LeastSquares::Values;

// Each step between the ends has these unknowns: the terms of its equaliser, and then its shift.
constexpr std::size_t kShiftTerm = kEqTerms;
constexpr std::size_t kStepTerms = kEqTerms + 1;
constexpr std::size_t kUnknowns = (kPathSteps - 1) * kStepTerms;

// How far each thing may stray for the same cost.
constexpr Distances kStrideTolerances{0.03, 0.04};  // As shares of the mean stride.
constexpr Features kDescriptorTolerances{20, 2, 30, 0.2, 1, 2};
constexpr double kShareOfTravel = 0.02;  // A descriptor that goes far may stray by this much of the way instead.

struct Restraint {
  double bend;  // From the mean of its neighbours, twice over.
  double move;  // In one round, since slopes hold only so far.
};
constexpr Restraint kShiftRestraint{0.03, 0.2};
constexpr Restraint kEqRestraint{0.7 * kDecibel, 1.5 * kDecibel};
constexpr double kEqTolerance = 3 * kDecibel;

double fraction_at(std::size_t step) { return static_cast<double>(step) / kPathSteps; }
bool is_end(std::size_t step) { return step == 0 || step == kPathSteps; }
std::size_t unknown_at(std::size_t step, std::size_t term) { return (step - 1) * kStepTerms + term; }

// Slopes for an error that grows by `slope` with one unknown.
Values along(std::size_t step, std::size_t term, double slope = 1) {
  Values slopes(kUnknowns);
  if (!is_end(step)) slopes[unknown_at(step, term)] = slope;
  return slopes;
}

// Every step is heard on one key, as a player would hear it. Noise has no say in which.
float common_pitch(const Source& from, const Source& to) {
  if (from.is_pitched == to.is_pitched) return (from.pitch + to.pitch) / 2;
  return from.is_pitched ? from.pitch : to.pitch;
}

// Listens to every step of a path, and corrects them all together by the method of Gauss and Newton.
class PathFinder {
 public:
  PathFinder(const Source& from, const Source& to, Form form)
      : from_(from),
        to_(to),
        form_(form),
        pitch_(common_pitch(from, to)),
        seconds_(std::min(kMostSeconds, std::max(from.timing.length, to.timing.length))) {}

  Path run() {
    constexpr int kRounds = 3;
    constexpr double kSameSoundDb = 0.5;
    listen(0);
    listen(kPathSteps);
    if (distances_between(heard_.front().plain, heard_.back().plain)[kLevelDistance] < kSameSoundDb) return {};
    for (int round = 0; round < kRounds; ++round) {
      for (std::size_t step = 1; step < kPathSteps; ++step) listen(step);
      LeastSquares problem(kUnknowns);
      ask_for_equal_strides(problem);
      ask_for_straight_descriptors(problem);
      ask_for_gentle_corrections(problem);
      move_by(problem.solve());
    }
    Path path{};
    for (std::size_t step = 1; step < kPathSteps; ++step)
      path[step] = {static_cast<float>(value_at(step, kShiftTerm)), colour_of(eq_at(step))};
    return path;
  }

 private:
  static constexpr double kMostSeconds = 1.5;
  static constexpr double kNudge = 0.05 * kDecibel;

  struct Heard {
    Sensation plain;
    std::array<Sensation, kEqTerms> nudged;  // With kNudge more of each term of the equaliser. Empty at the ends.
  };

  [[nodiscard]] double value_at(std::size_t step, std::size_t term) const {
    return is_end(step) ? 0 : values_[unknown_at(step, term)];
  }
  [[nodiscard]] double weight_at(std::size_t step) const { return fraction_at(step) + value_at(step, kShiftTerm); }

  [[nodiscard]] CorrectiveEq eq_at(std::size_t step) const {
    CorrectiveEq eq{};
    for (std::size_t term = 0; term < kEqTerms; ++term) eq[term] = value_at(step, term);
    return eq;
  }

  [[nodiscard]] Mix mix_at(std::size_t step) const {
    Mix mix{.size = 2, .form = form_, .own_pitch = pitch_};
    mix.room[0].source = &from_;
    mix.room[1].source = &to_;
    mix.room[0].weights.fill(static_cast<float>(1 - weight_at(step)));
    mix.room[1].weights.fill(static_cast<float>(weight_at(step)));
    sum_up(mix);
    return mix;
  }

  void listen(std::size_t step) {
    const Table excitation = excitation_of(mix_at(step), seconds_);
    const auto hear = [&](const CorrectiveEq& eq) { return sensation_of(equalised(excitation, eq), std::exp(pitch_)); };
    heard_[step].plain = hear(eq_at(step));
    for (std::size_t term = 0; term < kEqTerms && !is_end(step); ++term) {
      CorrectiveEq eq = eq_at(step);
      eq[term] += kNudge;
      heard_[step].nudged[term] = hear(eq);
    }
  }

  // The logarithm of the distance from one step to the next by each measure, and how the unknowns change it.
  struct Stride {
    double log_length = 0;
    Values slopes;
  };
  using Strides = std::array<Stride, kDistances>;

  [[nodiscard]] Strides strides_after(std::size_t first) const {
    const Distances lengths = distances_between(heard_[first].plain, heard_[first + 1].plain);
    // Part of any stride is chance difference, which does not shrink with it.
    const double per_weight = 0.9 / (weight_at(first + 1) - weight_at(first));
    Strides strides;
    std::ranges::transform(lengths, strides.begin(), [&](double length) {
      return Stride{std::log(length), along(first + 1, kShiftTerm, per_weight) - along(first, kShiftTerm, per_weight)};
    });
    for (const auto& [step, other] : {std::pair(first, first + 1), std::pair(first + 1, first)}) {
      for (std::size_t term = 0; term < kEqTerms && !is_end(step); ++term) {
        const Distances nudged = distances_between(heard_[step].nudged[term], heard_[other].plain);
        for (std::size_t measure = 0; measure < kDistances; ++measure)
          strides[measure].slopes[unknown_at(step, term)] = std::log(nudged[measure] / lengths[measure]) / kNudge;
      }
    }
    return strides;
  }

  void ask_for_equal_strides(LeastSquares& problem) const {
    std::array<Strides, kPathSteps> all;
    for (std::size_t first = 0; first < kPathSteps; ++first) all[first] = strides_after(first);
    for (std::size_t measure = 0; measure < kDistances; ++measure) {
      Stride mean{0, Values(kUnknowns)};
      for (const Strides& strides : all) {
        mean.log_length += strides[measure].log_length / kPathSteps;
        mean.slopes += strides[measure].slopes / double{kPathSteps};
      }
      for (const Strides& strides : all) {
        problem.add(strides[measure].log_length - mean.log_length, strides[measure].slopes - mean.slopes,
                    kStrideTolerances[measure]);
      }
    }
  }

  void ask_for_straight_descriptors(LeastSquares& problem) const {
    for (std::size_t descriptor = 0; descriptor < kDescriptorTolerances.size(); ++descriptor) {
      const auto at = [&](std::size_t step) { return heard_[step].plain.descriptors[descriptor]; };
      const double tolerance =
          std::max(kDescriptorTolerances[descriptor], kShareOfTravel * std::abs(at(kPathSteps) - at(0)));
      for (std::size_t step = 1; step < kPathSteps; ++step) {
        Values slopes =
            along(step, kShiftTerm, (at(step + 1) - at(step - 1)) / (weight_at(step + 1) - weight_at(step - 1)));
        for (std::size_t term = 0; term < kEqTerms; ++term)
          slopes[unknown_at(step, term)] = (heard_[step].nudged[term].descriptors[descriptor] - at(step)) / kNudge;
        problem.add(at(step) - std::lerp(at(0), at(kPathSteps), fraction_at(step)), slopes, tolerance);
      }
    }
  }

  // A path that zigzags could make any strides equal, but only at the steps that were heard.
  void ask_for_gentle_corrections(LeastSquares& problem) const {
    const auto keep_small = [&](const Values& slopes, double usual) {
      problem.add((slopes * values_).sum(), slopes, usual);
    };
    for (std::size_t step = 1; step < kPathSteps; ++step) {
      for (std::size_t term = 0; term < kStepTerms; ++term) {
        const Values bend = along(step - 1, term) + along(step, term, -2) + along(step + 1, term);
        const Restraint& restraint = term == kShiftTerm ? kShiftRestraint : kEqRestraint;
        keep_small(bend, restraint.bend);
        if (term != kShiftTerm) keep_small(along(step, term), kEqTolerance);
        problem.add(0, along(step, term), restraint.move);
      }
    }
  }

  // Goes only so far that the steps stay in their order, and well apart.
  void move_by(const Values& changes) {
    constexpr double kMostEqTerm = 6 * kDecibel;
    constexpr double kMostClosing = 0.6;
    if (!std::isfinite(changes.sum())) return;
    double share = 1;
    for (std::size_t step = 0; step < kPathSteps; ++step) {
      const double closing = ((along(step, kShiftTerm) - along(step + 1, kShiftTerm)) * changes).sum();
      if (closing > 0) share = std::min(share, kMostClosing * (weight_at(step + 1) - weight_at(step)) / closing);
    }
    values_ += share * changes;
    for (std::size_t i = 0; i < kUnknowns; ++i) {
      if (i % kStepTerms != kShiftTerm) values_[i] = std::clamp(values_[i], -kMostEqTerm, kMostEqTerm);
    }
  }

  const Source& from_;
  const Source& to_;
  Form form_;
  float pitch_;
  double seconds_;
  Values values_ = Values(kUnknowns);
  std::array<Heard, kPathSteps + 1> heard_;
};

}  // namespace

Path find_even_path(const Source& from, const Source& to, Form form) {
  const dsp::FlushDenormals flush;
  return PathFinder(from, to, form).run();
}

Morph even_morph(std::span<const node::ModelPtr> models, Form form) {
  Morph morph(models, form);
  for (std::size_t first = 0; first + 1 < morph.size(); ++first)
    morph.set_path(first, find_even_path(morph.source(first), morph.source(first + 1), form));
  return morph;
}

}  // namespace morph::tone
